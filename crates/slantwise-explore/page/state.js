// What the parts of the page share. Each changes it and calls `changed`; all are then drawn in one frame.

/** @import {Scene} from "./api.js" */
/** @import {Region} from "./region.js" */
/** @import {Shape} from "./shapes.js" */
import { Lost } from "./api.js";
import { message } from "./dom.js";
import { View } from "./view.js";

/** @typedef {"move" | Exclude<Shape["kind"], "typed">} Tool */

export const state = {
  view: new View(),
  /** @type {Scene | null} */ scene: null,
  /** Whether the scene's index is built, so that regions can be measured. */
  indexed: false,
  /** @type {Region[]} */ regions: [],
  /** @type {Region | null} */ selected: null,
  /** The corner of the selected region that the arrow keys move, or -1. */
  corner: -1,
  /** @type {Tool} */ tool: "lasso",
  showsCells: false,
  /** What covers the picture. @type {{title: string, detail?: string, retry?: boolean} | null} */
  notice: { title: "Reading the points…" },
};

/** @type {(() => void)[]} */ export const painters = [];
/** Those who must ask the server again for a new view, scene or theme. @type {(() => void)[]} */
export const followers = [];
let frame = 0;

export function changed() {
  frame ||= requestAnimationFrame(() => {
    frame = 0;
    painters.forEach((paint) => paint());
  });
}

export function viewChanged() {
  followers.forEach((follow) => follow());
  changed();
}

/** @param {Region | null} region */
export function select(region, corner = -1) {
  Object.assign(state, { selected: region, corner });
  if (state.showsCells) region?.measure();
  changed();
}

/** Covers the picture with an error that concerns more than one region. @param {unknown} error */
export function fail(error) {
  const title = error instanceof Lost ? "Not connected" : "These columns cannot be shown";
  state.notice = { title, detail: message(error), retry: true };
  changed();
}
