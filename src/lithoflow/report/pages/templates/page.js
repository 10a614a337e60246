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

// Where stations overlap on a map, a click offers all of them.
function setUpMap(image) {
  const markers = [...image.querySelectorAll(":scope > a")];
  image.addEventListener("click", event => {
    const isPointerOnMarker = markers.includes(event.target) && event.detail > 0;
    if (event.target.closest(".chooser")) return;
    image.querySelector(".chooser")?.remove();
    if (!isPointerOnMarker) return;
    const near = markers.filter(marker => {
      const box = marker.getBoundingClientRect();
      return Math.hypot(box.x + box.width / 2 - event.clientX, box.y + box.height / 2 - event.clientY) <= box.width / 2 + 2;
    });
    if (near.length < 2) return;
    event.preventDefault();
    const chooser = image.appendChild(Object.assign(document.createElement("div"), {className: "chooser"}));
    for (const marker of near) {
      chooser.append(Object.assign(document.createElement("a"), {href: marker.href, textContent: marker.title}));
    }
    const frame = image.getBoundingClientRect();
    chooser.style.top = `${event.clientY - frame.y + 8}px`;
    chooser.style.left = `${Math.max(Math.min(event.clientX - frame.x, frame.width - chooser.offsetWidth), 0)}px`;
    chooser.firstChild.focus({preventScroll: true});
    chooser.addEventListener("keydown", key => key.key === "Escape" && chooser.remove());
  });
}

for (const heading of document.querySelectorAll("th")) heading.addEventListener("click", () => sortBy(heading));
if (document.getElementById("filter")) setUpFilter(document.getElementById("filter"), document.getElementById("filtered"));
document.querySelectorAll(".map .image").forEach(setUpMap);
