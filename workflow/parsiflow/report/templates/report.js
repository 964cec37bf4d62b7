const TALLEST = 720; // pixels; a taller figure starts at its top, and pans
const WIDE = 760;
const collator = new Intl.Collator("en", { numeric: true });

function sortBy(heading) {
  const descending = heading.getAttribute("aria-sort") === "ascending";
  for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
  const body = heading.closest("table").tBodies[0];
  const keyed = [...body.rows].map((row) => [row.cells[heading.cellIndex].textContent, row]);
  const isBlank = (text) => text === "" || text === "NA";
  keyed.sort(([a], [b]) => {
    if (isBlank(a) || isBlank(b)) return isBlank(a) - isBlank(b);
    const order = Number.isNaN(a - b) ? collator.compare(a, b) : a - b;
    return descending ? -order : order;
  });
  body.append(...keyed.map(([, row]) => row));
}

function filterRows(input) {
  const wanted = input.value.toLowerCase();
  for (const row of input.parentNode.querySelector("tbody").rows) {
    row.hidden = ![...row.cells].some((cell) => cell.textContent.toLowerCase().includes(wanted));
  }
}

function findSections(input) {
  const wanted = input.value.toLowerCase();
  for (const summary of document.querySelectorAll(".summary")) {
    summary.hidden = !summary.textContent.toLowerCase().includes(wanted);
    document.getElementById(`section-${summary.dataset.section}`).hidden = summary.hidden;
  }
}

function makeMovable(svg) {
  const figure = svg.closest("figure");
  const box = svg.viewBox.baseVal;
  const isTall = box.height > 1.5 * box.width && box.height > TALLEST;
  figure.classList.toggle("wide", svg.width.baseVal.value > WIDE && (isTall || box.width > 1.7 * box.height));
  if (isTall) {
    box.height = TALLEST;
    svg.setAttribute("height", TALLEST);
  }
  const home = svg.getAttribute("viewBox");
  const pointAt = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  const zoom = (factor, centre = { x: box.x + box.width / 2, y: box.y + box.height / 2 }) => {
    box.x = centre.x - (centre.x - box.x) / factor;
    box.y = centre.y - (centre.y - box.y) / factor;
    box.width /= factor;
    box.height /= factor;
  };
  const buttons = [
    ["↺", "Reset", () => svg.setAttribute("viewBox", home)],
    ["−", "Zoom out", () => zoom(1 / 1.5)],
    ["+", "Zoom in", () => zoom(1.5)],
  ];
  for (const [textContent, title, onclick] of buttons.reverse()) {
    figure.firstElementChild.prepend(Object.assign(document.createElement("button"), { textContent, title, onclick }));
  }
  svg.addEventListener("wheel", (event) => {
    if (event.ctrlKey || event.metaKey) {
      event.preventDefault();
      zoom(Math.exp(-event.deltaY / 400), pointAt(event));
    }
  }, { passive: false });
  svg.addEventListener("pointerdown", (down) => {
    const held = pointAt(down);
    svg.setPointerCapture(down.pointerId);
    svg.onpointermove = (move) => {
      const now = pointAt(move);
      box.x += held.x - now.x;
      box.y += held.y - now.y;
    };
  });
  svg.addEventListener("lostpointercapture", () => (svg.onpointermove = null));
}

function activate(section) {
  const template = section.querySelector(":scope > template");
  template?.replaceWith(template.content);
  if (section.dataset.active) return;
  section.querySelectorAll(".view > svg").forEach(makeMovable);
  for (const layout of section.querySelectorAll("metadata.layout")) new NetworkEditor(layout.parentNode);
  section.dataset.active = "yes";
}

document.addEventListener("click", (event) => {
  const heading = event.target.closest("th");
  if (heading) sortBy(heading);
  const link = event.target.closest("a[href^='#section-']");
  if (link) document.querySelector(link.getAttribute("href")).open = true;
});
document.addEventListener("input", ({ target }) => {
  if (target.id === "find") findSections(target);
  else if (target.matches(".table > input")) filterRows(target);
});
document.addEventListener("toggle", ({ target }) => target.matches(".section[open]") && activate(target), true);
document.querySelectorAll(".section[open]").forEach(activate);
