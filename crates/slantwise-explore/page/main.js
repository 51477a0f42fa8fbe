// Starts the page, and loads the columns that are chosen.

/** @import {About, Scene} from "./api.js" */
/** @import {Region} from "./region.js" */
import { ask, oneAtATime } from "./api.js";
import { find, part, readable } from "./dom.js";
import { fit } from "./input.js";
import "./panel.js";
import { spell } from "./shapes.js";
import { changed, fail, painters, select, state, viewChanged } from "./state.js";
import { loadZones } from "./zones.js";

const menus = ["#x", "#y", "#value"].map((selector) => find(selector, HTMLSelectElement));
/** The regions of the pairs of columns that are not shown. @type {Map<string, Region[]>} */
const putAside = new Map();
/** @type {About | null} */ let about = null;
let [shownAxes, hasFitted] = ["", false];

async function introduce() {
  /** @type {About} */ const { name, columns, x, y, value } = (about = await ask("about"));
  document.title = `${name} – Slantwise`;
  part("#name").textContent = name;
  menus.forEach((menu, at) => menu.replaceChildren(...columns.map((column) => new Option(column, column, false, column === [x, y, value][at]))));
  menus[2].add(new Option("count only", "", false, value === null));
  return /** @type {About} */ (about);
}

const load = oneAtATime(async () => {
  try {
    const known = about ?? (await introduce());
    const [x, y, value] = menus.map((menu) => menu.value);
    const axes = JSON.stringify([x, y]);
    const hasMoved = axes !== shownAxes;
    Object.assign(state, { scene: null, indexed: false, notice: { title: "Reading the points…" } });
    if (hasMoved) {
      putAside.set(shownAxes, state.regions);
      state.regions = putAside.get(axes) ?? [];
      select(null);
    }
    state.regions.forEach((region) => region.forget());
    shownAxes = axes;
    /** @type {Scene} */ const scene = await ask("scene", { x, y, value: value || null });
    Object.assign(state, { scene, notice: scene.points ? null : { title: "No points", detail: "The data has no records to show." } });
    find("#expression", HTMLInputElement).placeholder = `${spell(y)} - 0.5*${spell(x)} > 10`;
    (hasMoved || !hasFitted ? fit : viewChanged)();
    hasFitted = true;
    scene.points = await ask("index", { scene: scene.id });
    state.indexed = true;
    state.regions.forEach((region) => region.measure());
    changed();
    await loadZones(known);
  } catch (error) {
    hasFitted &&= state.scene !== null;
    fail(error);
  }
});

painters.push(() => {
  const { scene, notice, indexed } = state;
  const texts = {
    "#status": scene ? `${readable(scene.points)} points${indexed || notice ? "" : ", indexing…"}` : "",
    "#notice h2": notice?.title ?? "",
    "#notice p": notice?.detail ?? "",
  };
  // A screen reader speaks these whenever they are set.
  for (const [selector, text] of Object.entries(texts)) if (part(selector).textContent !== text) part(selector).textContent = text;
  part("#notice").hidden = !notice;
  part("#notice button").hidden = !notice?.retry;
});

/** @param {boolean} dark */
function setTheme(dark) {
  document.documentElement.dataset.theme = dark ? "dark" : "light";
  part("#theme").ariaPressed = String(dark);
  viewChanged();
}
const system = matchMedia("(prefers-color-scheme: dark)");
system.onchange = () => setTheme(system.matches);
part("#theme").onclick = () => setTheme(document.documentElement.dataset.theme !== "dark");
setTheme(system.matches);

const cells = find("#cells", HTMLInputElement);
cells.onchange = () => {
  state.showsCells = cells.checked;
  select(state.selected ?? state.regions.at(-1) ?? null);
};

/** A frame that was hidden at first, as in a notebook, gets its view when it gets a size. */
function resize() {
  const [frame, wasHidden] = [part("#frame"), Math.min(...state.view.size) === 1];
  state.view.size = [Math.max(1, frame.clientWidth), Math.max(1, frame.clientHeight)];
  (wasHidden ? fit : viewChanged)();
}
new ResizeObserver(resize).observe(part("#frame"));

// Choosing the other axis's column swaps the two.
menus.forEach((menu, at) => (menu.onchange = () => {
  if (at < 2 && menus[0].value === menus[1].value) menus[1 - at].value = JSON.parse(shownAxes)[at];
  load();
}));
part("#notice button").onclick = load;
load();
