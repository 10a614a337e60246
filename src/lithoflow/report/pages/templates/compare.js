const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const CHARTS = {
  isotropic: {title: "Isotropic P receiver function", x: "Time after P (s)", y: "Amplitude"},
  srf: {title: "S stack, flipped in sign", x: "Depth (km)", y: "Amplitude"},
  moho: {title: "Probability of the Moho's depth", x: "Depth (km)", y: "Density (1/km)"},
  vs: {title: "Vs from the inversion", x: "Depth (km)", y: "Vs (km/s)"},
};
const PLOT = {left: 56, right: 404, top: 10, bottom: 190}; // in a drawing of 420 by 230
const boxes = [...document.querySelectorAll("#choices input")];

// Once the colours are used up, the lines are dashed too.
function lineStyle(index) {
  return {stroke: COLOURS[index % COLOURS.length], "stroke-dasharray": index < COLOURS.length ? "none" : "5 3"};
}

function roundValues(least, greatest) {
  const rough = (greatest - least) / 5, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find(factor => factor * power >= rough), values = [];
  for (let count = Math.ceil(least / step); count * step <= greatest; count++) values.push(Number((count * step).toPrecision(6)));
  return values;
}

function drawAxes(drawing, labels, xRange, yRange, toX, toY) {
  const text = (x, y, anchor, words) => svgElement("text", {x, y, "text-anchor": anchor}, `${words}`);
  for (const value of roundValues(...xRange)) {
    drawing.append(svgElement("path", {d: `M${toX(value)} ${PLOT.top}V${PLOT.bottom}`, stroke: "#e3e3e3"}), text(toX(value), 206, "middle", value));
  }
  for (const value of roundValues(...yRange)) {
    drawing.append(svgElement("path", {d: `M${PLOT.left} ${toY(value)}H${PLOT.right}`, stroke: "#e3e3e3"}), text(PLOT.left - 4, toY(value) + 4, "end", value));
  }
  drawing.append(text(233, 225, "middle", labels.x), svgElement("g", {transform: "rotate(-90)"}, text(-100, 12, "middle", labels.y)));
}

// `curves` has one for each chosen station, or nothing where a station lacks it.
function chart(labels, curves) {
  const present = curves.filter(Boolean);
  const heights = present.flatMap(curve => [...curve.values, ...curve.lower ?? [], ...curve.upper ?? []]).filter(value => value !== null);
  if (!heights.length) return "";
  const extent = values => [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b)) + 1e-9];
  const xRange = extent(present.flatMap(curve => curve.range)), yRange = extent(heights);
  const toX = value => PLOT.left + (PLOT.right - PLOT.left) * (value - xRange[0]) / (xRange[1] - xRange[0]);
  const toY = value => PLOT.bottom - (PLOT.bottom - PLOT.top) * (value - yRange[0]) / (yRange[1] - yRange[0]);
  const drawing = svgElement("svg", {viewBox: "0 0 420 230", role: "img", "aria-label": labels.title});
  drawAxes(drawing, labels, xRange, yRange, toX, toY);
  curves.forEach((curve, index) => {
    if (!curve) return;
    const [first, last] = curve.range, style = lineStyle(index);
    const points = values => values.flatMap((value, at) =>
      value === null ? [] : [`${toX(first + (last - first) * at / (values.length - 1)).toFixed(1)},${toY(value).toFixed(1)}`]);
    if (curve.lower) {
      const outline = [...points(curve.lower), ...points(curve.upper).reverse()];
      drawing.append(svgElement("polygon", {points: outline.join(" "), fill: style.stroke, opacity: 0.15}));
    }
    drawing.append(svgElement("polyline", {points: points(curve.values).join(" "), fill: "none", "stroke-width": 1.4, ...style}));
  });
  return element("div", {}, element("h3", {}, labels.title), drawing);
}

function numbersTable(names) {
  const key = index => svgElement("svg", {width: 22, height: 10}, svgElement("path", {d: "M0 5H20", "stroke-width": 3, ...lineStyle(index)}));
  const link = name => element("a", {href: `stations/${name}/index.html`}, name);
  const head = element("tr", {}, element("th"), ...names.map((name, index) => element("th", {}, key(index), link(name))));
  const rows = project.headings.map((heading, column) =>
    element("tr", {}, element("td", {}, heading), ...names.map(name => element("td", {}, project.numbers[name][column]))));
  return names.length ? [head, ...rows] : [];
}

const chosenNames = () => boxes.filter(box => box.checked).map(box => box.value);

async function compare() {
  const names = chosenNames();
  history.replaceState(null, "", `#${names.join(",")}`);
  const stations = await Promise.all(names.map(loadStation));
  if (names.join() !== chosenNames().join()) return; // the user has moved on
  for (const box of boxes) box.parentNode.style.color = box.checked ? lineStyle(names.indexOf(box.value)).stroke : "";
  const charts = Object.entries(CHARTS).map(([kind, labels]) => chart(labels, stations.map(station => station.curves[kind])));
  document.getElementById("charts").replaceChildren(...charts);
  document.getElementById("numbers").replaceChildren(...numbersTable(names));
}

const linked = decodeURIComponent(location.hash.slice(1)).split(",").filter(name => name in project.numbers);
boxes.forEach((box, index) => box.checked = linked.length ? linked.includes(box.value) : index < 2);
document.getElementById("choices").addEventListener("change", compare);
document.getElementById("find").addEventListener("input", event => {
  const wanted = event.target.value.trim().toUpperCase();
  for (const box of boxes) box.parentNode.style.display = box.checked || box.value.includes(wanted) ? "" : "none";
});
compare();
