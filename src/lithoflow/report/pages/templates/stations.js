// What the pages for reviewing and comparing share: loading a station's data, and making elements.
const project = JSON.parse(document.getElementById("project").textContent);
const loading = new Map(), waiting = new Map();

// Each station's data.js calls this.
function stationLoaded(data) {
  waiting.get(data.name)(data);
}

function loadStation(name) {
  if (!loading.has(name)) {
    loading.set(name, new Promise(resolve => {
      waiting.set(name, resolve);
      const onerror = () => resolve({name, gathers: [], curves: {}});
      document.head.append(element("script", {src: `stations/${name}/data.js`, onerror}));
    }));
  }
  return loading.get(name);
}

// Children that are strings become text, and never markup.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function svgElement(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}
