// The pointer and the keys, on the picture.

/** @import {Point} from "./api.js" */
/** @import {Tool} from "./state.js" */
import { context, part } from "./dom.js";
import { canvas } from "./plot.js";
import { Region } from "./region.js";
import { moved, outline, standard } from "./shapes.js";
import { changed, painters, select, state, viewChanged } from "./state.js";
import { hover } from "./zones.js";

/** @type {Record<Tool, string>} */
const HINTS = {
  move: "Drag a region or its corners. Drag elsewhere to pan, and scroll to zoom.",
  lasso: "Drag around some points. Scroll to zoom, and drag with Shift to pan.",
  polygon: "Click each corner. Click the first or the last again, or press Enter, to finish.",
  halfplane: "Drag along the boundary. The region is on your left.",
  circle: "Drag from the centre to the rim.",
};
/** How near, in pixels, the pointer must come to a corner. */
const REACH = 8;
const { view } = state;

/** The region that is being drawn. @type {Region | null} */ let draft = null;
/** What moving the pressed pointer does. @type {((pixel: Point) => void) | null} */ let drag = null;

/** @param {MouseEvent} event @returns {Point} */
const pixelOf = (event) => [event.offsetX, event.offsetY];
/** @param {Point} pixel */
const pointAt = (pixel) => view.snap(view.toData(pixel));
/** @param {Point} point @param {Point} pixel */
const distance = (point, pixel) => Math.hypot(...view.toPixel(point).map((value, axis) => value - pixel[axis]));

/** Also drops a shape that is not finished. @param {Tool} tool */
function choose(tool) {
  draft?.remove();
  [draft, drag, state.tool] = [null, null, tool];
  changed();
}

/** Keeps the draft, unless it is only a click. */
function finish() {
  if (!draft) return;
  const { kind } = draft.shape;
  // A polygon's last corner is the one that follows the pointer.
  const points = draft.shape.points.slice(0, kind === "polygon" ? -1 : undefined);
  const isRing = kind === "polygon" || kind === "lasso";
  if (isRing ? points.length < 3 : distance(points[0], view.toPixel(points[1])) < 3) return choose(state.tool);
  draft.reshape({ ...draft.shape, points });
  draft = null;
  choose("move");
}

/** Moves the draft's last corner to a pixel, or with `adds` puts a new one there. @param {Point} pixel @param {boolean} adds */
function extend(pixel, adds) {
  draft?.reshape({ ...draft.shape, points: [...draft.shape.points.slice(0, adds ? undefined : -1), pointAt(pixel)] });
}

/** The region at a pixel, and its corner there or -1. @param {Point} pixel */
function hit(pixel) {
  const distances = state.selected?.shape.points.map((point) => distance(point, pixel)) ?? [];
  const nearest = Math.min(...distances);
  if (nearest < REACH) return { region: state.selected, corner: distances.indexOf(nearest) };
  const [pen, x, y] = [context(canvas), pixel[0] * devicePixelRatio, pixel[1] * devicePixelRatio];
  const holds = (/** @type {Region} */ { shape }) => pen.isPointInPath(outline(shape, view), x, y, "evenodd");
  // A halfplane covers so much that all else must lie above it.
  const region = state.regions.findLast((region) => region.shape.kind !== "halfplane" && holds(region));
  return { region: region ?? state.regions.findLast(holds) ?? null, corner: -1 };
}

/** @param {Point} from @returns {(to: Point) => void} */
const panning = (from) => (to) => {
  view.pan([to[0] - from[0], to[1] - from[1]]);
  from = to;
  viewChanged();
};

canvas.onpointerdown = (event) => {
  const [start, { tool }] = [pixelOf(event), state];
  if (event.button > 1 || !event.isPrimary) return;
  canvas.setPointerCapture(event.pointerId);
  hover(null);
  if (event.shiftKey || event.button === 1) {
    drag = panning(start);
  } else if (tool === "move") {
    const { region, corner } = hit(start);
    const shape = region?.shape;
    select(region, corner);
    drag = shape ? (to) => region.reshape(moved(shape, corner, [to[0] - start[0], to[1] - start[1]], view)) : panning(start);
  } else if (draft) {
    const fixed = draft.shape.points.slice(0, -1);
    if ([fixed[0], fixed[fixed.length - 1]].some((corner) => distance(corner, start) < REACH)) return finish();
    extend(start, false);
    extend(start, true);
  } else {
    const points = Array(tool === "lasso" ? 1 : 2).fill(pointAt(start));
    const region = (draft = new Region({ kind: tool, points, stretch: view.unit[0] / view.unit[1] }));
    const hasMoved = (/** @type {Point} */ to) => distance(region.shape.points[region.shape.points.length - 1], to) >= 3;
    if (tool !== "polygon") drag = (to) => (tool !== "lasso" || hasMoved(to)) && extend(to, tool === "lasso");
  }
};

canvas.onpointermove = (event) => {
  const pixel = pixelOf(event);
  if (!event.isPrimary) return;
  if (drag) return drag(pixel);
  if (draft) return extend(pixel, false);
  const { region, corner } = hit(pixel);
  canvas.style.cursor = state.tool !== "move" ? "crosshair" : corner >= 0 ? "pointer" : region ? "move" : "grab";
  hover(pixel);
};

canvas.onpointerup = canvas.onpointercancel = () => {
  drag = null;
  if (state.tool !== "polygon") finish();
};
canvas.onpointerleave = canvas.onblur = () => hover(null);

/** @param {number} factor @param {Point} [pixel] */
function zoom(factor, pixel) {
  view.zoom(factor, pixel);
  viewChanged();
}

export function fit() {
  if (state.scene) view.fit(state.scene.bounds);
  viewChanged();
}

canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(2 ** (-event.deltaY / (event.deltaMode ? 10 : event.ctrlKey ? 100 : 300)), pixelOf(event));
}, { passive: false });

/** @param {Point} direction @param {boolean} fine */
function nudge([x, y], fine) {
  const [{ selected, corner }, step] = [state, fine ? 1 : 10];
  if (selected?.shape.points.length) return selected.reshape(moved(selected.shape, corner, [x * step, y * step], view));
  view.pan([-4 * x * step, -4 * y * step]);
  viewChanged();
  hover([view.size[0] / 2, view.size[1] / 2]);
}

/** Steps through the corners, and between the last and the first through the whole shape. @param {number} step */
function nextCorner(step) {
  const stops = (state.selected?.shape.points.length ?? 0) + 1;
  select(state.selected, ((state.corner + 1 + step + stops) % stops) - 1);
}

function place() {
  if (draft) return finish();
  if (state.tool !== "move") new Region(standard(state.tool, view));
  choose("move");
}

const remove = () => (draft ? choose(state.tool) : state.selected?.remove());

/** @type {Record<string, (shift: boolean) => void>} */
const KEYS = {
  arrowleft: (fine) => nudge([-1, 0], fine),
  arrowright: (fine) => nudge([1, 0], fine),
  arrowup: (fine) => nudge([0, -1], fine),
  arrowdown: (fine) => nudge([0, 1], fine),
  "[": () => nextCorner(-1),
  "]": () => nextCorner(1),
  "+": () => zoom(1.5),
  "=": () => zoom(1.5),
  "-": () => zoom(1 / 1.5),
  0: fit,
  n: () => select(state.regions[state.regions.findIndex((region) => region === state.selected) + 1] ?? null),
  enter: place,
  delete: remove,
  backspace: remove,
  escape: () => (choose("move"), select(null)),
};

for (const tool of /** @type {Tool[]} */ (Object.keys(HINTS))) {
  const button = part(`[data-tool=${tool}]`);
  button.onclick = KEYS[tool[0]] = () => (choose(tool), canvas.focus());
  painters.push(() => (button.ariaPressed = String(state.tool === tool)));
}
painters.push(() => (part("#hint").textContent = HINTS[state.tool]));

canvas.onkeydown = (event) => {
  const action = KEYS[event.key.toLowerCase()];
  if (!action || event.metaKey || (event.ctrlKey && !event.altKey)) return;
  event.preventDefault();
  action(event.shiftKey);
};
part("#zoom-in").onclick = () => zoom(1.5);
part("#zoom-out").onclick = () => zoom(1 / 1.5);
part("#fit").onclick = fit;
