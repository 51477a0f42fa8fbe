// Shapes: their text, which is all that the server and a saved file get, and their outlines.

/** @import {Choice, Point} from "./api.js" */
/** @import {View} from "./view.js" */
import { tidy } from "./view.js";

/**
 * A shape never changes; an edit makes a new one.
 * @typedef {object} Shape
 * @property {"lasso" | "polygon" | "halfplane" | "circle" | "typed"} kind
 * @property {Point[]} points The corners; two points with the halfplane on their left; or a centre and a point of the rim.
 * @property {number} [stretch] How much of x looked as long as one of y when the circle was drawn.
 * @property {string} [text] What was typed.
 */

/** A column's name in an expression. @param {string} name */
export const spell = (name) =>
  /^[a-z_]\w*$/i.test(name) && !/^(and|or|not)$/i.test(name) ? name : `"${name.replaceAll('"', '""')}"`;

/** @param {number} value */
const signed = (value) => `${value < 0 ? "-" : "+"} ${Math.abs(value)}`;

/** @param {Shape} circle */
const radius = ({ points: [a, b], stretch = 1 }) => Math.hypot(b[0] - a[0], stretch * (b[1] - a[1]));

/** The shape as a line of a query file. @param {Shape} shape @param {Choice} columns */
export function text(shape, columns) {
  const [x, y, [a, b]] = [spell(columns.x), spell(columns.y), shape.points];
  switch (shape.kind) {
    case "typed":
      return shape.text ?? "";
    case "halfplane": {
      const [p, q] = [b[1] - a[1], a[0] - b[0]].map((value) => Number(value.toPrecision(8)));
      return `${p}*${x} ${signed(q)}*${y} <= ${tidy(p * a[0] + q * a[1])}`;
    }
    case "circle": {
      const factor = shape.stretch === 1 ? "" : `${Number(((shape.stretch ?? 1) ** 2).toPrecision(8))}*`;
      return `(${x} ${signed(-a[0])})^2 + ${factor}(${y} ${signed(-a[1])})^2 <= ${Number(radius(shape).toPrecision(7))}^2`;
    }
    default: {
      const ring = [...shape.points, ...Array(Math.max(1, 4 - shape.points.length)).fill(a)];
      return `POLYGON ((${ring.map((point) => point.join(" ")).join(", ")}))`;
    }
  }
}

/** Its outline in pixels, to be filled by the even-odd rule. @param {Shape} shape @param {View} view */
export function outline(shape, view) {
  const path = new Path2D();
  let corners = shape.points.map((point) => view.toPixel(point));
  const [a, b] = corners;
  if (shape.kind === "circle") {
    const across = radius(shape);
    path.ellipse(...a, across / view.unit[0], across / (shape.stretch ?? 1) / view.unit[1], 0, 0, 2 * Math.PI);
    return path;
  }
  if (shape.kind === "halfplane") {
    const far = 2 * (Math.hypot(...a) + Math.hypot(...view.size)) / Math.hypot(b[0] - a[0], b[1] - a[1]);
    const [x, y] = [(b[0] - a[0]) * far, (b[1] - a[1]) * far];
    corners = [[a[0] - x, a[1] - y], [a[0] + x, a[1] + y], [a[0] + x + y, a[1] + y - x], [a[0] - x + y, a[1] - y - x]];
  }
  corners.forEach((corner) => path.lineTo(...corner));
  path.closePath();
  return path;
}

/** Moves one corner by some pixels, or with a `corner` of -1 all of them.
 * @param {Shape} shape @param {number} corner @param {Point} pixels @param {View} view @returns {Shape} */
export function moved(shape, corner, pixels, view) {
  const [dx, dy] = view.snap([pixels[0] * view.unit[0], -pixels[1] * view.unit[1]]);
  const whole = corner < 0 || (shape.kind === "circle" && corner === 0);
  const points = shape.points.map(([x, y], at) => /** @type {Point} */ (whole || at === corner ? view.snap([x + dx, y + dy]) : [x, y]));
  return { ...shape, points };
}

/** A shape in the middle of the view, for those who do not draw.
 * @param {Shape["kind"]} kind @param {View} view @returns {Shape} */
export function standard(kind, view) {
  const reach = Math.min(...view.size) / 5;
  const at = (/** @type {number} */ turn, length = reach) =>
    view.snap(view.toData([view.size[0] / 2 + length * Math.cos(2 * Math.PI * turn), view.size[1] / 2 + length * Math.sin(2 * Math.PI * turn)]));
  const corners = kind === "lasso" ? 12 : kind === "polygon" ? 5 : 2;
  const points = kind === "circle" ? [at(0, 0), at(0)] : Array.from({ length: corners }, (_, corner) => at(corner / corners + 0.45));
  return { kind, points, stretch: view.unit[0] / view.unit[1] };
}
