// Pictures that the server draws: the density of the points, and the inside of a typed shape.

/** @import {Window} from "./api.js" */
import { oneAtATime, request } from "./api.js";
import { context, find, palette, part, readable } from "./dom.js";
import { changed, fail, followers, state } from "./state.js";

/** An image of a window. It moves with the view until a new one comes.
 * @typedef {{image: HTMLCanvasElement, window: Window, scene: number}} Layer */

/** @type {Layer | null} */
export let density = null;

/** @param {CanvasRenderingContext2D} pen @param {Layer | null} layer */
export function drawLayer(pen, layer) {
  if (layer && layer.scene === state.scene?.id) pen.drawImage(layer.image, ...state.view.place(layer.window));
}

/** The pixel for each of the levels 1 to 255, read off a strip that runs through the colours.
 * @param {HTMLCanvasElement} strip @param {string[]} colours */
function ramp(strip, colours) {
  const pen = /** @type {CanvasRenderingContext2D} */ (strip.getContext("2d", { willReadFrequently: true }));
  const gradient = pen.createLinearGradient(0, 0, 255, 0);
  colours.forEach((colour, at) => gradient.addColorStop(at / (colours.length - 1), colour));
  pen.fillStyle = gradient;
  pen.fillRect(0, 0, 255, 1);
  return new Uint32Array(pen.getImageData(0, 0, 255, 1).data.buffer);
}

/** @param {Uint8Array} levels @param {Window} window @param {Uint32Array} colours */
function paint(levels, { size: [width, height] }, colours) {
  const pixels = new ImageData(width, height);
  const words = new Uint32Array(pixels.data.buffer);
  for (let at = 0; at < words.length; at++) if (levels[at]) words[at] = colours[levels[at] - 1];
  const image = Object.assign(document.createElement("canvas"), { width, height });
  context(image).putImageData(pixels, 0, 0);
  return image;
}

/** @param {string} range @param {string} colour @returns {Promise<Layer | null>} */
export async function fetchMask(range, colour) {
  const [scene, window] = [state.scene?.id, state.view.window()];
  if (scene === undefined) return null;
  const levels = new Uint8Array(await (await request("mask", { scene, range, window })).arrayBuffer());
  const strip = Object.assign(document.createElement("canvas"), { width: 255, height: 1 });
  return { image: paint(levels, window, ramp(strip, [`${colour}1c`, colour])), window, scene };
}

followers.push(oneAtATime(async () => {
  const [scene, window] = [state.scene?.id, state.view.window()];
  if (scene === undefined) return;
  try {
    const bytes = await (await request("picture", { scene, window })).arrayBuffer();
    const colours = ramp(find("#scale canvas", HTMLCanvasElement), palette("density"));
    density = { image: paint(new Uint8Array(bytes, 4), window, colours), window, scene };
    const most = new DataView(bytes).getUint32(0, true);
    part("#scale span").textContent = `${readable(most)} points a pixel`;
    part("#scale").hidden = most < 2;
    changed();
  } catch (error) {
    if (scene === state.scene?.id) fail(error);
  }
}));
