// The list of regions with their numbers, and saving them.

/** @import {Scene} from "./api.js" */
import { STATISTICS, ask, request } from "./api.js";
import { download, find, message, part, readable, tabulate } from "./dom.js";
import { canvas } from "./plot.js";
import { Region } from "./region.js";
import { text } from "./shapes.js";
import { changed, painters, select, state } from "./state.js";

const [list, save] = [part("#regions"), find("#save", HTMLButtonElement)];
/** @type {Map<Region, HTMLElement>} */
const cards = new Map();

/** @param {Region} region */
function makeCard(region) {
  const card = part("li", document.importNode(find("#card", HTMLTemplateElement).content, true));
  const [name, typed] = [".name", ".text"].map((selector) => find(selector, HTMLInputElement, card));
  const records = find(".records", HTMLButtonElement, card);
  name.value = region.name;
  name.oninput = () => ((region.name = name.value), changed());
  typed.value = region.shape.text ?? "";
  typed.hidden = region.shape.kind !== "typed";
  typed.oninput = () => region.reshape({ ...region.shape, text: typed.value });
  card.onpointerdown = () => select(region);
  card.addEventListener("focusin", () => select(region));
  part(".remove", card).onclick = () => (region.remove(), canvas.focus());
  records.onclick = async () => {
    if (!state.scene) return;
    Object.assign(records, { disabled: true, textContent: "Saving…" });
    try {
      const response = await request("records", { scene: state.scene.id, range: text(region.shape, state.scene) });
      download(`${region.name || "region"}.csv`, await response.blob());
    } catch (error) {
      region.shown.error = message(error);
    }
    Object.assign(records, { disabled: false, textContent: "CSV" });
    changed();
  };
  cards.set(region, list.appendChild(card));
  return card;
}

/** @param {number} milliseconds */
const duration = (milliseconds) => `${milliseconds.toFixed(milliseconds < 1 ? 2 : 1)} ms`;

/** @param {HTMLElement} card @param {Region} region @param {Scene | null} scene */
function fillCard(card, region, scene) {
  const { answer, error = "", milliseconds = 0 } = region.shown;
  const say = (/** @type {string} */ selector, /** @type {string} */ words) => {
    if (part(selector, card).textContent !== words) part(selector, card).textContent = words;
  };
  card.style.setProperty("--colour", region.colour);
  card.ariaCurrent = String(region === state.selected);
  card.ariaBusy = String(region.shown.shape !== region.shape || !(answer || error));
  const share = Number(answer?.values[0]) / (scene?.points || 1);
  say(".count", readable(answer?.values[0]));
  say(".share", answer ? `${share.toLocaleString("en", { style: "percent", maximumSignificantDigits: 4 })} of the points` : "");
  const names = scene && scene.value !== null ? STATISTICS.slice(1) : [];
  tabulate(part("dl", card), names.map((name, at) => [at ? name : `sum of ${scene?.value}`, answer?.values[at + 1] ?? null]));
  const waiting = error ? "" : state.indexed ? "Measuring…" : "Waiting for the index…";
  say(".cost", answer ? `Query ${duration(1000 * answer.seconds)}, round trip ${duration(milliseconds)}` : waiting);
  part(".cells", card).hidden = !(state.showsCells && region === state.selected);
  say(".whole", `${readable(answer?.cells?.whole.count)} cells whole`);
  say(".crossed", `${readable(answer?.cells?.crossed.count)} crossed`);
  say(".error", error);
}

painters.push(() => {
  for (const [region, card] of cards) {
    if (!state.regions.includes(region) && cards.delete(region)) card.remove();
  }
  for (const region of state.regions) {
    const known = cards.get(region);
    const card = known ?? makeCard(region);
    fillCard(card, region, state.scene);
    if (!known && innerWidth > 720) card.scrollIntoView({ block: "nearest" });
  }
  part("#empty").hidden = state.regions.length > 0;
  // A file with a faulty line would be refused as a whole.
  save.disabled = !state.regions.length || state.regions.some((region) => region.shown.error);
});

const [expression, complaint] = [find("#expression", HTMLInputElement), part("#typed-error")];
expression.oninput = () => (complaint.textContent = "");
part("#typed").onsubmit = async (event) => {
  event.preventDefault();
  const range = expression.value.trim();
  if (!state.scene || !range) return;
  try {
    await ask("check", { scene: state.scene.id, range });
    new Region({ kind: "typed", points: [], text: range });
    expression.value = "";
  } catch (error) {
    complaint.textContent = message(error);
  }
};

/** @param {string} words */
const comment = (words) => `# ${words.replace(/[\p{Cc}\u2028\u2029]/gu, " ")}`;
/** @param {string} word */
const forShell = (word) => (/^[\w,:.-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

save.onclick = () => {
  const { scene, regions } = state;
  if (!scene) return;
  const aggregates = STATISTICS.flatMap((name, at) => (!at ? [name] : scene.value === null ? [] : [`${name}:${scene.value}`]));
  const flags = ["--columns", `${scene.x},${scene.y}`, "--agg", aggregates.join(), ...(scene.filter ? ["--filter", scene.filter] : [])];
  const command = `slantwise summarize DATA --queries regions.txt ${flags.map(forShell).join(" ")}`;
  const lines = regions.flatMap((region) => ["", comment(region.name), text(region.shape, scene)]);
  download("regions.txt", new Blob([[comment(command), ...lines, ""].join("\n")], { type: "text/plain" }));
};
