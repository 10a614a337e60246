function sortBy(heading) {
  const body = heading.closest("table").tBodies[0], column = heading.cellIndex;
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  const compare = (one, other) => {
    if (one.dataset.value === undefined) return direction * one.textContent.localeCompare(other.textContent);
    const first = Number(one.dataset.value), second = Number(other.dataset.value);
    // Missing values stay last in both directions.
    return isNaN(first) || isNaN(second) ? isNaN(first) - isNaN(second) : direction * (first - second);
  };
  body.replaceChildren(...[...body.rows].sort((a, b) => compare(a.cells[column], b.cells[column])));
}

function setUpFilter(controls, table) {
  const name = controls.querySelector("input"), menu = controls.querySelector("select");
  function filter() {
    const rows = [...table.tBodies[0].rows], wanted = name.value.trim().toLowerCase();
    for (const row of rows) {
      const hasName = row.cells[0].textContent.toLowerCase().includes(wanted);
      row.hidden = !hasName || (menu.value !== "" && !row.dataset.tags.split(" ").includes(menu.value));
    }
    controls.querySelector("output").value = `${rows.filter(row => !row.hidden).length} of ${rows.length}`;
  }
  controls.addEventListener("input", filter);
  for (const link of document.querySelectorAll("[data-tag]")) {
    link.addEventListener("click", () => {
      name.value = "";
      menu.value = link.dataset.tag;
      filter();
    });
  }
  window.addEventListener("pageshow", filter); // a browser refills the controls on going back
}

// A JSON string is one in YAML too, but for these characters, which YAML does not take as they are.
function quoted(text) {
  const escaped = character => "\\u" + character.charCodeAt(0).toString(16).padStart(4, "0");
  return JSON.stringify(text).replace(/[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g, escaped);
}

function setUpExclusions(traces) {
  const box = traces.querySelector("textarea");
  function writeLines() {
    const byPhase = {};
    for (const marked of traces.querySelectorAll("input:checked")) {
      (byPhase[marked.dataset.phase] ??= []).push(quoted(marked.value));
    }
    const lines = Object.entries(byPhase).map(([phase, ids]) => `    ${phase}: [${ids.join(", ")}]\n`);
    box.value = lines.length ? `exclude:\n  ${quoted(traces.dataset.station)}:\n${lines.join("")}` : "";
  }
  traces.addEventListener("change", writeLines);
  window.addEventListener("pageshow", writeLines);
  traces.querySelector("button").addEventListener("click", () => {
    box.select(); // where the clipboard is closed to a page, the lines are at least selected
    navigator.clipboard?.writeText(box.value).catch(() => {});
  });
}

for (const heading of document.querySelectorAll("th")) heading.addEventListener("click", () => sortBy(heading));
if (document.getElementById("filter")) setUpFilter(document.getElementById("filter"), document.getElementById("filtered"));
if (document.getElementById("traces")) setUpExclusions(document.getElementById("traces"));
