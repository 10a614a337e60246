const HEIGHT = 45; // of a drawing, from its zero line to its edge
const STORAGE_KEY = `lithoflow marks ${location.pathname}`;
const menu = document.getElementById("station"), yamlPanel = document.getElementById("yaml");

// The user's changes to the configuration: true drops a record, and false takes it back.
// Each key is [station, phase, event id] as JSON.
const marks = new Map(readMarks().filter(([key, isDropped]) => isDropped !== isInConfiguration(...JSON.parse(key))));

function isInConfiguration(station, phase, id) {
  return (project.excluded[`${station} ${phase}`] ?? []).includes(id);
}

// Where a browser refuses storage, the marks stay in the page's history, which outlasts a reload.
function readMarks() {
  try {
    return JSON.parse(localStorage.getItem(STORAGE_KEY)) ?? [];
  } catch {
    return history.state ?? [];
  }
}

function saveMarks() {
  try {
    localStorage.setItem(STORAGE_KEY, JSON.stringify([...marks]));
  } catch {
    history.replaceState([...marks], "");
  }
  document.getElementById("mark-count").value = marks.size ? `${marks.size} changed by you` : "";
  yamlPanel.querySelector("textarea").value = excludeSection();
}

// A JSON string is one in YAML too, but for these characters, which YAML does not take as they are.
function quoted(text) {
  const escaped = character => "\\u" + character.charCodeAt(0).toString(16).padStart(4, "0");
  return JSON.stringify(text).replace(/[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g, escaped);
}

function excludeSection() {
  const lists = new Map(Object.entries(project.excluded).map(([key, ids]) => [key, new Set(ids)]));
  for (const [key, isDropped] of marks) {
    const [station, phase, id] = JSON.parse(key), name = `${station} ${phase}`;
    if (!lists.has(name)) lists.set(name, new Set());
    if (isDropped) lists.get(name).add(id);
    else lists.get(name).delete(id);
  }
  const lines = [];
  let lastStation = "";
  for (const name of [...lists.keys()].sort().filter(name => lists.get(name).size)) {
    const [phase, station] = name.split(" ").reverse();
    if (station && station !== lastStation) lines.push(`  ${quoted(station)}:`);
    lines.push(`${station ? "    " : "  "}${phase}: [${[...lists.get(name)].map(quoted).join(", ")}]`);
    lastStation = station;
  }
  return lines.length ? `exclude:\n${lines.join("\n")}\n` : "exclude: []\n";
}

function checkbox(station, phase, id, afterChange) {
  const key = JSON.stringify([station, phase, id]), wasDropped = isInConfiguration(station, phase, id);
  const box = element("input", {type: "checkbox", value: id, checked: marks.get(key) ?? wasDropped});
  box.dataset.phase = phase;
  box.addEventListener("change", () => {
    if (box.checked === wasDropped) marks.delete(key);
    else marks.set(key, box.checked);
    saveMarks();
    afterChange?.();
  });
  return box;
}

// From the zero line and back to it, so that the area between can be filled.
function drawing(values) {
  const points = Array.from(values, (value, index) => `${index} ${-Math.max(-HEIGHT, Math.min(value, HEIGHT)).toFixed(1)}`);
  const frame = {viewBox: `0 ${-HEIGHT} ${values.length - 1} ${2 * HEIGHT}`, preserveAspectRatio: "none"};
  return svgElement("svg", frame, svgElement("path", {d: `M0 0L${points.join(" ")}V0`}));
}

// For each record, its samples in each component.
function samplesOf(gather) {
  const integers = Int8Array.from(atob(gather.samples), character => character.charCodeAt(0));
  const length = gather.total[0].length;
  return gather.factors.map((factor, record) => gather.components.map((_, component) => {
    const start = (record * gather.components.length + component) * length;
    return Float32Array.from(integers.subarray(start, start + length), value => value * factor);
  }));
}

function ruler(gather) {
  const [first, last] = gather.time;
  const scales = gather.components.map(name => {
    const scale = element("div", {}, element("b", {}, name));
    for (let time = Math.ceil(first / 10) * 10; time < last - 4; time += 10) {
      scale.append(element("i", {style: `left:${100 * (time - first) / (last - first)}%`}, time ? `${time}` : "0 s"));
    }
    return scale;
  });
  return element("div", {className: "trace ruler"}, element("span"), ...scales);
}

function gatherPanel(station, gather) {
  const samples = samplesOf(gather), stack = element("div", {className: "trace stack"}), list = element("div");
  const measures = Object.entries(gather.measures);
  const rows = gather.ids.map((id, record) => {
    const numbers = measures.map(([label, values]) => `${label} ${values[record] ?? "–"}`.replace(/\(°\) (.*)/, "$1°")).join(", ");
    const name = `${id}, ${gather.phases[record]}, ${gather.dates[record]}`;
    const label = element("span", {}, checkbox(station, gather.phases[record], id, drawStack), ` ${name}`, element("small", {}, numbers));
    return element("label", {className: "trace"}, label, ...samples[record].map(drawing));
  });

  function drawStack() {
    const dropped = samples.filter((_, record) => rows[record].querySelector("input").checked);
    const kept = gather.count - dropped.length;
    const means = gather.total.map((total, component) => total.map((sum, index) =>
      kept ? dropped.reduce((rest, record) => rest - record[component][index], sum) / kept : 0));
    stack.replaceChildren(element("span", {}, element("b", {}, `Mean of ${kept}, without moveout`)), ...means.map(drawing));
  }

  const order = element("select", {}, ...measures.flatMap(([label]) => [
    new Option(`${label}, rising`, `1 ${label}`), new Option(`${label}, falling`, `-1 ${label}`)]));
  function sort() {
    const [, direction, label] = order.value.match(/^(\S+) (.*)/) ?? [], values = gather.measures[label] ?? [];
    list.replaceChildren(...[...rows.keys()].sort((one, other) => direction * (values[one] - values[other])).map(record => rows[record]));
  }
  order.addEventListener("change", sort);
  sort();
  drawStack();
  const shown = gather.count > rows.length ? `; the ${rows.length} that differ most from the median are shown` : "";
  return element("div", {className: "gather"},
    element("div", {className: "controls"}, element("b", {}, `${gather.title} (${gather.count}${shown})`), element("label", {}, "Sort by ", order)),
    element("div", {className: "scroll"}, element("div", {className: "heading"}, ruler(gather), stack), list));
}

function excludedPanel(station) {
  const rows = Object.entries(project.excluded).filter(([key]) => key.startsWith(`${station} `)).flatMap(([key, ids]) => {
    const phase = key.split(" ")[1];
    return ids.map(id => element("label", {className: "trace"}, element("span", {}, checkbox(station, phase, id), ` ${id}, ${phase}`)));
  });
  return rows.length ? element("div", {}, element("b", {}, "Excluded already"), ...rows) : "";
}

async function showStation() {
  const wanted = decodeURIComponent(location.hash.slice(1));
  const station = menu.value = project.stations.includes(wanted) ? wanted : project.stations[0];
  if (!station) return;
  document.getElementById("station-page").href = `stations/${station}/index.html`;
  const data = await loadStation(station), panels = data.gathers.map(gather => gatherPanel(station, gather));
  if (menu.value !== station) return; // the user has moved on
  const gathers = document.getElementById("gathers");
  gathers.replaceChildren(...(panels.length ? panels : ["This station has no usable record."]), excludedPanel(station));
  gathers.dataset.station = station;
}

document.getElementById("gathers").addEventListener("keydown", event => {
  const row = event.target.closest("label.trace");
  const neighbour = {ArrowDown: row?.nextElementSibling, ArrowUp: row?.previousElementSibling}[event.key];
  if (!neighbour) return;
  event.preventDefault();
  neighbour.querySelector("input")?.focus();
});
menu.addEventListener("change", () => {
  history.replaceState(history.state, "", `#${menu.value}`);
  showStation();
});
document.getElementById("show-yaml").addEventListener("click", () => {
  yamlPanel.hidden = false;
  yamlPanel.querySelector("textarea").select();
});
document.getElementById("copy").addEventListener("click", () => {
  yamlPanel.querySelector("textarea").select(); // where the clipboard is closed to a page, the lines are at least selected
  navigator.clipboard?.writeText(excludeSection()).catch(() => {});
});
document.getElementById("save").addEventListener("click", () => {
  const href = URL.createObjectURL(new Blob([excludeSection()], {type: "text/yaml"}));
  element("a", {href, download: "exclude.yaml"}).click();
});
document.getElementById("forget").addEventListener("click", () => {
  marks.clear();
  saveMarks();
  showStation();
});
// The page may be open in another tab too.
window.addEventListener("storage", event => event.key === STORAGE_KEY && reloadMarks());
window.addEventListener("hashchange", showStation);

function reloadMarks() {
  marks.clear();
  for (const [key, isDropped] of readMarks()) marks.set(key, isDropped);
  saveMarks();
  showStation();
}

saveMarks();
showStation();
