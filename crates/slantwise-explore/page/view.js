// The map between the data's coordinates and pixels.

/** @import {Bounds, Point, Window} from "./api.js" */

/** Drops the noise that binary arithmetic leaves in a decimal. @param {number} value */
export const tidy = (value) => Number(value.toPrecision(15));

export class View {
  /** @type {Point} */ centre = [0, 0];
  /** The length of a pixel on each axis. @type {Point} */ unit = [1, 1];
  /** @type {Point} */ size = [1, 1];

  /** @param {Point} point @returns {Point} */
  toPixel([x, y]) {
    const { centre, unit, size } = this;
    return [size[0] / 2 + (x - centre[0]) / unit[0], size[1] / 2 - (y - centre[1]) / unit[1]];
  }

  /** @param {Point} pixel @returns {Point} */
  toData([x, y]) {
    const { centre, unit, size } = this;
    return [centre[0] + (x - size[0] / 2) * unit[0], centre[1] - (y - size[1] / 2) * unit[1]];
  }

  /** With no more digits than a pixel can tell apart, so that saved regions are easy to read.
   * @param {Point} point @returns {Point} */
  snap(point) {
    const [x, y] = point.map((value, axis) => {
      const step = 10 ** Math.floor(Math.log10(this.unit[axis] / 2));
      return tidy(Math.round(value / step) * step);
    });
    return [x, y];
  }

  /** What is in view, with `scale` of the window's pixels to one of the page. @returns {Window} */
  window(scale = 1) {
    const bounds = /** @type {Bounds} */ ([...this.toData([0, this.size[1]]), ...this.toData([this.size[0], 0])]);
    const allowed = Math.min(scale, Math.sqrt(4e6 / (this.size[0] * this.size[1])));
    return { bounds, size: this.size.map((side) => Math.max(1, Math.floor(side * allowed))) };
  }

  /** Where a window that was drawn earlier lies now: left, top, width and height.
   * @param {Window} window @returns {Bounds} */
  place({ bounds: [x0, y0, x1, y1] }) {
    return [...this.toPixel([x0, y1]), (x1 - x0) / this.unit[0], (y1 - y0) / this.unit[1]];
  }

  /** The axes share a scale unless that would leave a sliver, as columns in different units would.
   * @param {Bounds} bounds */
  fit([x0, y0, x1, y1]) {
    this.centre = [x0 / 2 + x1 / 2, y0 / 2 + y1 / 2];
    const [x, y] = [x1 / 2 - x0 / 2, y1 / 2 - y0 / 2].map((half, axis) => {
      const reach = Math.max(half, Math.abs(this.centre[axis]) * 1e-11) || 1;
      return Math.min(reach, 8e307) / (0.47 * this.size[axis]);
    });
    const [least, most] = [Math.min(x, y), Math.max(x, y)];
    this.unit = most < 4 * least ? [most, most] : [x, y];
  }

  /** Keeps the point under `pixel` in place. Stops where doubles run out. @param {number} factor @param {Point} [pixel] */
  zoom(factor, pixel = [this.size[0] / 2, this.size[1] / 2]) {
    const fixed = this.toData(pixel);
    const [x, y] = this.unit.map((unit) => unit / factor);
    const fits = (/** @type {number} */ unit, /** @type {number} */ axis) =>
      factor < 1 ? unit < 1e303 : unit > Math.max(Math.abs(fixed[axis]) * 1e-14, 1e-300);
    if (![x, y].every(fits)) return;
    this.unit = [x, y];
    const moved = this.toPixel(fixed);
    this.pan([pixel[0] - moved[0], pixel[1] - moved[1]]);
  }

  /** @param {Point} pixels */
  pan([x, y]) {
    this.centre = [this.centre[0] - x * this.unit[0], this.centre[1] + y * this.unit[1]];
  }

  /** Round values along an axis, each with its pixel. @param {number} axis */
  ticks(axis) {
    const rough = this.unit[axis] * (axis ? 60 : 90);
    const decade = 10 ** Math.floor(Math.log10(rough));
    const step = decade * ([1, 2, 5].find((digit) => digit * decade >= rough) ?? 10);
    const { bounds } = this.window();
    const first = Math.ceil(bounds[axis] / step);
    const values = Array.from({ length: 60 }, (_, at) => tidy((first + at) * step));
    return values.filter((value) => value <= bounds[axis + 2]).map((value) => ({ value, pixel: this.toPixel([value, value])[axis] }));
  }
}
