// The server. Addresses are relative, so each carries the token that the page's own has.

/**
 * @typedef {[number, number]} Point
 * @typedef {[number, number, number, number]} Bounds Least x and y, then greatest x and y.
 * @typedef {{bounds: Bounds, size: number[]}} Window A part of the plane, and its pixels.
 * @typedef {{x: string, y: string, value: string | null}} Choice
 * @typedef {Choice & {name: string, columns: string[], has_zones: boolean}} About
 * @typedef {Choice & {id: number, filter: string | null, points: number, bounds: Bounds}} Scene
 * @typedef {(string | null)[]} Values Those of STATISTICS, as the command prints them.
 * @typedef {{count: number, corners: number[]}} Cells Eight pixel coordinates for each cell in view.
 * @typedef {{values: Values, seconds: number, window: Window | null, cells: {whole: Cells, crossed: Cells} | null}} Answer
 * @typedef {{name: string, polygons: Point[][][], expression: string | null}} Zone
 */

export const STATISTICS = ["count", "sum", "mean", "std", "min", "max"];

/** The page cannot go on as it is: the server is gone, or has moved to other columns. */
export class Lost extends Error {}

/** @param {string} path @param {object} [question] */
export async function request(path, question = {}) {
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(question) };
  const response = await fetch(path, options).catch(() => {
    throw new Lost("The explorer does not answer. It may have been stopped.");
  });
  if (response.ok) return response;
  throw new ([403, 409].includes(response.status) ? Lost : Error)(await response.text());
}

/** @param {string} path @param {object} [question] */
export const ask = async (path, question) => (await request(path, question)).json();

/** Returns a function that runs `work`, never twice at once. Calls that come meanwhile become one more run.
 * @param {() => Promise<void>} work */
export function oneAtATime(work) {
  let [running, wanted] = [false, false];
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    try {
      while (wanted) {
        wanted = false;
        await work();
      }
    } finally {
      running = false;
    }
  };
}
