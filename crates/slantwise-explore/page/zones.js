// The zones of a query file: a choropleth, and each zone's statistics under the pointer.

/** @import {About, Bounds, Point, Values, Zone} from "./api.js" */
/** @import {Layer} from "./picture.js" */
import { STATISTICS, ask } from "./api.js";
import { blank, colour, element, find, message, palette, part, readable, tabulate } from "./dom.js";
import { Region } from "./region.js";
import { changed, followers, select, state, viewChanged } from "./state.js";

/** An expression has no outline to colour, so this many become regions. */
const MOST_EXPRESSIONS = 12;
const [shows, colourBy] = [find("#show-zones", HTMLInputElement), find("#colour-by", HTMLSelectElement)];
const { view } = state;

/** @type {(Zone & {bounds: Bounds})[] | null} */ let zones = null;
/** The statistics of each zone, in the scene of this number. @type {{scene: number, rows: Values[]}} */
let measured = { scene: -1, rows: [] };
/** @type {Layer | null} */ export let zoneLayer = null;
let [hovered, timer] = [-1, 0];

const areShown = () => shows.checked && measured.scene === state.scene?.id;

/** @param {Zone} zone */
function withBounds(zone) {
  /** @type {Bounds} */ let bounds = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of zone.polygons.flat(2)) {
    bounds = [Math.min(bounds[0], x), Math.min(bounds[1], y), Math.max(bounds[2], x), Math.max(bounds[3], y)];
  }
  return { ...zone, bounds };
}

/** Measures the zones in the present scene, if it has the columns that they lie in. @param {About} about */
export async function loadZones(about) {
  const [{ scene }, note] = [state, part("#zones-note")];
  if (!about.has_zones || !scene) return;
  part("#zones").hidden = false;
  note.textContent = `The zones lie in ${about.x} and ${about.y}.`;
  if (scene.x !== about.x || scene.y !== about.y) return;
  try {
    if (!zones) {
      zones = /** @type {Zone[]} */ (await ask("zones")).map(withBounds);
      const typed = zones.filter((zone) => zone.expression).slice(0, MOST_EXPRESSIONS);
      typed.forEach((zone) => new Region({ kind: "typed", points: [], text: zone.expression ?? "" }, zone.name));
      select(null);
    }
    measured = { scene: scene.id, rows: await ask("zone-statistics", { scene: scene.id }) };
    const [names, chosen] = [scene.value === null ? ["count"] : STATISTICS, colourBy.value];
    colourBy.replaceChildren(...names.map((name) => new Option(name, name, false, name === chosen)));
    const left = zones.filter((zone) => zone.expression).length - MOST_EXPRESSIONS;
    note.textContent = left > 0 ? `${readable(left)} more expressions are not shown.` : "Point at a zone for its statistics.";
  } catch (error) {
    note.textContent = message(error);
  }
  viewChanged();
}

/** @param {Point[][]} rings */
function trace(rings) {
  const path = new Path2D();
  for (const ring of rings.filter((ring) => ring.length)) {
    let last = view.toPixel(ring[0]);
    path.moveTo(...last);
    for (const point of ring) {
      const pixel = view.toPixel(point);
      if (Math.abs(pixel[0] - last[0]) + Math.abs(pixel[1] - last[1]) > 0.7) path.lineTo(...(last = pixel));
    }
    path.closePath();
  }
  return path;
}

/** Draws the zones in classes of equal size, and the legend. */
function redraw() {
  zoneLayer = null;
  part("#classes").replaceChildren();
  if (!zones || !areShown()) return changed();
  const values = measured.rows.map((row, at) => Number((zones?.[at].expression ? null : row[STATISTICS.indexOf(colourBy.value)]) ?? NaN));
  const sorted = Float64Array.from(values.filter((value) => !Number.isNaN(value))).sort();
  const [colours, window, image] = [palette("zones"), view.window(), document.createElement("canvas")];
  const lows = sorted.length ? [...new Set(colours.map((_, at) => sorted[Math.floor((at * sorted.length) / colours.length)]))] : [];
  const paints = lows.map((_, at) => colours[Math.round((at * (colours.length - 1)) / Math.max(1, lows.length - 1))]);
  lows.forEach((low, at) => {
    const high = sorted.findLast((value) => !(value >= lows[at + 1]));
    const entry = element("li", high === low ? readable(low) : `${readable(low)} – ${readable(high)}`);
    entry.style.setProperty("--swatch", paints[at]);
    part("#classes").prepend(entry);
  });
  const [pen, [x0, y0, x1, y1]] = [blank(image, view.size), window.bounds];
  Object.assign(pen, { strokeStyle: colour("faint"), lineWidth: zones.length > 1000 ? 0.2 : 0.5 });
  zones.forEach(({ polygons, bounds }, at) => {
    if (bounds[0] > x1 || bounds[1] > y1 || bounds[2] < x0 || bounds[3] < y0) return;
    pen.fillStyle = paints[lows.findLastIndex((low) => low <= values[at])] ?? "transparent";
    for (const path of polygons.map(trace)) {
      pen.fill(path, "evenodd");
      pen.stroke(path);
    }
  });
  zoneLayer = { image, window, scene: measured.scene };
  changed();
}

/** By the even-odd rule. It only picks the zone to describe; the server does the counting.
 * @param {Point[][]} rings @param {Point} point */
function holds(rings, [x, y]) {
  let inside = false;
  for (const ring of rings) {
    ring.forEach(([ax, ay], at) => {
      const [bx, by] = ring[(at + 1) % ring.length];
      if (ay > y !== by > y && x < ax + ((y - ay) / (by - ay)) * (bx - ax)) inside = !inside;
    });
  }
  return inside;
}

/** Describes the zone at a pixel, or none. @param {Point | null} pixel */
export function hover(pixel) {
  const [tip, before, [x, y]] = [part("#tip"), hovered, view.toData(pixel ?? [NaN, NaN])];
  hovered = (areShown() && zones ? zones : []).findIndex(({ bounds, polygons }) =>
    bounds[0] <= x && x <= bounds[2] && bounds[1] <= y && y <= bounds[3] && polygons.some((rings) => holds(rings, [x, y])));
  tip.hidden = hovered < 0;
  if (hovered !== before) changed();
  if (!zones || !pixel || hovered < 0) return;
  part("h3", tip).textContent = zones[hovered].name;
  tabulate(part("dl", tip), measured.rows[hovered].map((value, at) => [STATISTICS[at], value]));
  const [left, top] = [tip.offsetWidth, tip.offsetHeight].map((side, axis) =>
    pixel[axis] + side + 16 < view.size[axis] ? pixel[axis] + 16 : pixel[axis] - side - 16);
  Object.assign(tip.style, { left: `${left}px`, top: `${top}px` });
}

/** @param {CanvasRenderingContext2D} pen */
export function drawHovered(pen) {
  Object.assign(pen, { strokeStyle: colour("ink"), lineWidth: 1.5, lineJoin: "round" });
  if (areShown()) zones?.[hovered]?.polygons.forEach((rings) => pen.stroke(trace(rings)));
}

shows.onchange = colourBy.onchange = redraw;
// Many zones take longer than a frame, so their old image moves until the view rests.
followers.push(() => {
  clearTimeout(timer);
  timer = setTimeout(redraw, 80);
});
