// Draws the axes, the density, the zones, the cells and the regions.

/** @import {Cells, Window} from "./api.js" */
/** @import {Region} from "./region.js" */
import { blank, colour, find, part } from "./dom.js";
import { density, drawLayer } from "./picture.js";
import { outline } from "./shapes.js";
import { painters, state } from "./state.js";
import { drawHovered, zoneLayer } from "./zones.js";

export const canvas = find("#plot", HTMLCanvasElement);
const { view } = state;

/** @param {number} value */
const label = (value) => (Math.abs(value) >= 1e9 || Math.abs(value) < 1e-4) && value.toExponential().length < String(value).length ? value.toExponential() : String(value);

function drawAxes() {
  const [axes, frame] = [find("#axes", HTMLCanvasElement), part("#frame")];
  const pen = blank(axes, [axes.clientWidth, axes.clientHeight]);
  if (!state.scene || state.notice) return;
  const [width, height] = view.size;
  pen.translate(frame.offsetLeft, frame.offsetTop);
  Object.assign(pen, { fillStyle: colour("faint"), font: "12px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  for (const { value, pixel } of view.ticks(0)) pen.fillText(label(value), pixel, height + 13, 86);
  pen.textAlign = "right";
  for (const { value, pixel } of view.ticks(1)) if (pixel > 4) pen.fillText(label(value), -7, pixel, 50);
  Object.assign(pen, { fillStyle: colour("ink"), font: "600 13px system-ui, sans-serif", textAlign: "center" });
  pen.fillText(state.scene.x, width / 2, height + 32, width);
  pen.rotate(-Math.PI / 2);
  pen.fillText(state.scene.y, -height / 2, 14 - frame.offsetLeft, height);
}

/** @param {CanvasRenderingContext2D} pen @param {Cells} cells @param {Window} window @param {string} paint */
function drawCells(pen, { corners }, window, paint) {
  const [left, top, width, height] = view.place(window);
  const [across, down] = [width / window.size[0], height / window.size[1]];
  Object.assign(pen, { fillStyle: `${paint}26`, strokeStyle: paint, lineWidth: 0.7 });
  for (let cell = 0; cell < corners.length; cell += 8) {
    pen.beginPath();
    for (let at = cell; at < cell + 8; at += 2) pen.lineTo(left + corners[at] * across, top + corners[at + 1] * down);
    pen.closePath();
    pen.fill();
    pen.stroke();
  }
}

/** @param {CanvasRenderingContext2D} pen @param {Region} region */
function drawRegion(pen, region) {
  const [{ shape, answer }, paint, isSelected] = [region.shown, region.colour, region === state.selected];
  const cells = isSelected && state.showsCells && answer?.cells;
  if (cells && answer.window) {
    drawCells(pen, cells.whole, answer.window, colour("whole"));
    drawCells(pen, cells.crossed, answer.window, colour("crossed"));
  }
  if (shape.kind === "typed") return drawLayer(pen, region.mask);
  const path = outline(shape, view);
  Object.assign(pen, { fillStyle: `${paint}1c`, strokeStyle: paint, lineWidth: isSelected && !cells ? 2.25 : 1.25, lineJoin: "round" });
  if (!cells) pen.fill(path, "evenodd");
  pen.stroke(path);
  const corners = shape.points.map((point) => view.toPixel(point));
  corners.forEach((corner, at) => {
    if (!isSelected || (shape.kind === "lasso" && at !== state.corner)) return;
    pen.beginPath();
    pen.arc(...corner, 4.5, 0, 2 * Math.PI);
    pen.fillStyle = at === state.corner ? paint : colour("plot");
    pen.fill();
    pen.stroke();
  });
  let [x, y] = corners.reduce((highest, corner) => (corner[1] < highest[1] ? corner : highest));
  if (shape.kind === "circle") [x, y] = [corners[0][0], corners[0][1] - Math.hypot(corners[1][0] - corners[0][0], corners[1][1] - corners[0][1])];
  Object.assign(pen, { fillStyle: paint, strokeStyle: colour("plot"), lineWidth: 4, font: "600 13px system-ui, sans-serif", textAlign: "center" });
  pen.strokeText(region.name, x, y - 11);
  pen.fillText(region.name, x, y - 11);
}

painters.push(drawAxes, () => {
  const pen = blank(canvas, view.size);
  if (!state.scene) return;
  pen.fillStyle = colour("grid");
  for (const { pixel } of view.ticks(0)) pen.fillRect(Math.round(pixel), 0, 1, view.size[1]);
  for (const { pixel } of view.ticks(1)) pen.fillRect(0, Math.round(pixel), view.size[0], 1);
  drawLayer(pen, zoneLayer);
  // Points stay sharp, and let the colours of zones through.
  Object.assign(pen, { imageSmoothingEnabled: false, globalAlpha: zoneLayer ? 0.4 : 1 });
  drawLayer(pen, density);
  Object.assign(pen, { imageSmoothingEnabled: true, globalAlpha: 1 });
  drawHovered(pen);
  state.regions.forEach((region) => drawRegion(pen, region));
});
