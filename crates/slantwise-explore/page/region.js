// A named region, and the numbers that belong to the shape on the screen.
//
// An edit is sent at once, and drawn together with its answer. If that takes too long, the newest
// shape is drawn without numbers, and every reply about an older shape is dropped.

/** @import {Answer} from "./api.js" */
/** @import {Layer} from "./picture.js" */
/** @import {Shape} from "./shapes.js" */
import { Lost, ask, oneAtATime } from "./api.js";
import { message, palette } from "./dom.js";
import { fetchMask } from "./picture.js";
import { text } from "./shapes.js";
import { changed, fail, followers, select, state } from "./state.js";

/** How many milliseconds the drawing may wait for its numbers. */
const PATIENCE = 70;
let made = 0;

export class Region {
  #edits = 0;
  #timer = 0;
  /** The picture of a typed shape, which only the server can make. @type {Layer | null} */
  mask = null;

  /** Adds a region to the page, and selects it. @param {Shape} shape @param {string} [name] */
  constructor(shape, name) {
    this.number = made++;
    this.name = name ?? `Region ${made}`;
    /** The newest shape. */
    this.shape = shape;
    /** What is on the screen. @type {{shape: Shape, edit: number, answer?: Answer, error?: string, milliseconds?: number}} */
    this.shown = { shape, edit: 0 };
    state.regions.push(this);
    select(this);
    this.reshape(shape);
  }

  get colour() {
    const colours = palette("regions");
    return colours[this.number % colours.length];
  }

  /** @param {Shape} shape */
  reshape(shape) {
    this.shape = shape;
    this.#edits++;
    this.#timer ||= setTimeout(() => this.forget(), PATIENCE);
    this.measure();
    this.fetchMask();
  }

  /** Shows the newest shape without numbers. */
  forget() {
    this.#timer = 0;
    this.shown = { shape: this.shape, edit: this.#edits };
    changed();
  }

  remove() {
    state.regions = state.regions.filter((other) => other !== this);
    select(state.selected === this ? null : state.selected);
  }

  measure = oneAtATime(async () => {
    const [{ scene, indexed, view }, shape, edit, start] = [state, this.shape, this.#edits, performance.now()];
    if (!scene || !indexed || !state.regions.includes(this)) return;
    const window = state.showsCells && state.selected === this ? view.window() : null;
    const outcome = await ask("measure", { scene: scene.id, range: text(shape, scene), window }).then(
      (/** @type {Answer} */ answer) => ({ answer: { ...answer, window } }),
      (error) => {
        if (error instanceof Lost && scene === state.scene) fail(error);
        return { error: message(error) };
      },
    );
    if (edit < this.shown.edit || scene !== state.scene) return;
    this.shown = { shape, edit, ...outcome, milliseconds: performance.now() - start };
    clearTimeout(this.#timer);
    this.#timer = edit === this.#edits ? 0 : setTimeout(() => this.forget(), PATIENCE);
    changed();
  });

  fetchMask = oneAtATime(async () => {
    const { shape } = this;
    if (shape.kind !== "typed") return;
    // `measure` gets the same error, and shows it.
    const mask = await fetchMask(shape.text ?? "", this.colour).catch(() => null);
    this.mask = shape === this.shape ? mask : null;
    changed();
  });
}

followers.push(() => {
  state.regions.forEach((region) => region.fetchMask());
  if (state.showsCells) state.selected?.measure();
});
