// Small helpers for the document. Text from the data only ever goes into `textContent`.

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} [within]
 */
export function find(selector, type, within = document) {
  const element = within.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`the page lacks ${selector}`);
  return element;
}

/** @param {string} selector @param {ParentNode} [within] */
export const part = (selector, within) => find(selector, HTMLElement, within);

/** @param {string} tag @param {string} text */
export const element = (tag, text) => Object.assign(document.createElement(tag), { textContent: text });

/** A colour of the theme. @param {string} name */
export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/** @param {string} name */
export const palette = (name) => colour(name).split(/\s+/);

/** @param {HTMLCanvasElement} canvas */
export const context = (canvas) => /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));

/** Clears a canvas, gives it the screen's resolution, and returns a pen that works in CSS pixels.
 * @param {HTMLCanvasElement} canvas @param {number[]} size */
export function blank(canvas, size) {
  const [width, height] = size.map((side) => Math.max(1, Math.round(side * devicePixelRatio)));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = context(canvas);
  pen.reset();
  pen.scale(devicePixelRatio, devicePixelRatio);
  return pen;
}

/** An integer in full, however long, and any other number to seven digits.
 * @param {string | number | null | undefined} value */
export function readable(value) {
  const text = String(value ?? "–");
  if (/^-?\d+$/.test(text)) return BigInt(text).toLocaleString("en");
  const size = Math.abs(Number(text));
  if (Number.isNaN(size)) return text;
  const notation = size < 1e-5 || size >= 1e15 ? "scientific" : "standard";
  return Number(text).toLocaleString("en", { maximumSignificantDigits: size < 1e6 || size >= 1e15 ? 7 : 15, notation });
}

/** Fills a list with names and numbers. Each number has all its digits as its title.
 * @param {HTMLElement} list @param {[string, string | null][]} pairs */
export function tabulate(list, pairs) {
  const number = (/** @type {string | null} */ value) => Object.assign(element("dd", readable(value)), { title: value ?? "" });
  list.replaceChildren(...pairs.flatMap(([name, value]) => [element("dt", name), number(value)]));
}

/** @param {string} name @param {Blob} content */
export function download(name, content) {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {unknown} error */
export const message = (error) => (error instanceof Error ? error.message : String(error));
