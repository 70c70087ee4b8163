// Choosing a projector, nudging it, undoing and saving.

import { ask, post } from "./api.js";
import { markProjector } from "./markers.js";
import { button, byId, inputById, list, make, press, say } from "./parts.js";

/**
 * @typedef {{name: string, size: number[], changed: boolean, values: Record<string, number | number[]>}} Projector
 * @typedef {{projectors: Projector[], can_undo: boolean}} Projectors
 * @typedef {{key: string, axis: number, label: string, value: number}} Value
 */

/**
 * The middling step of each key, and what its numbers are called.
 * @type {Record<string, [number, ...string[]]>}
 */
const keys = {
  position: [0.01, "Right, m", "Up, m", "Back, m"],
  orientation: [0.1, "Yaw", "Pitch", "Roll"],
  throw_ratio: [0.002, "Throw ratio"],
  lens_aperture: [0.2, "Aperture"],
  lens_shift: [0.002, "Shift right", "Shift up"],
  distortion: [0.002, "Distortion 1", "Distortion 2"],
  blend_strength: [0.05, "Blend share"],
  black_level: [0.0005, "Black level"],
  gamma: [0.02, "Gamma"],
  gain: [0.01, "Red", "Green", "Blue"],
};
/** @type {[string, number][]} */
const steps = [["Fine", 0.1], ["Medium", 1], ["Coarse", 10]];

let step = 1;
let chosen = "";

const showSteps = list("steps", (/** @type {[string, number]} */ item) => item[0], ([label, factor]) => {
  const made = button(label, () => {
    step = factor;
    showSteps(steps);
  });
  return [made, () => press(made, step === factor)];
});

const showNames = list("projectors", (/** @type {Projector} */ projector) => projector.name, (first) => {
  const mark = make("small", "");
  const made = button(first.name, () => {
    chosen = first.name;
    markProjector(first);
    loadProjectors();
  });
  made.append(mark);
  return [made, (projector) => {
    mark.textContent = projector.changed ? "not saved" : "";
    press(made, projector.name === chosen);
  }];
});

const showValues = list("values", (/** @type {Value} */ value) => value.label, ({ key, axis, label }) => {
  const [size, ...axes] = keys[key];
  /** @param {string} sign @param {number} direction @returns {HTMLButtonElement} */
  const nudger = (sign, direction) => {
    const made = button(sign, async () => {
      const by = axes.map((_, i) => (i === axis ? direction * size * step : 0));
      show(await post("align", { projector: chosen, nudge: { [key]: by.length > 1 ? by : by[0] } }));
    });
    made.setAttribute("aria-label", `${label} ${sign}`);
    return made;
  };
  const shown = make("output", "");
  return [make("div", "row", make("span", "name", label), nudger("−", -1), shown, nudger("+", 1)), ({ value }) => {
    shown.textContent = (Math.abs(value) < 1e-7 ? 0 : value).toFixed(Math.ceil(-Math.log10(size / 10) - 1e-9));
  }];
});

/** @param {Projectors | undefined} answer @returns {void} */
function show(answer) {
  if (!answer) return;
  const { projectors } = answer;
  const projector = projectors.find(({ name }) => name === chosen) || projectors[0];
  if (projector && projector.name !== chosen) {
    chosen = projector.name;
    markProjector(projector);
  }
  showSteps(steps);
  showNames(projectors);
  if (!projector) byId("projectors").textContent = 'This rig has no output of type "projector".';
  showValues(Object.entries(projector ? projector.values : {}).flatMap(([key, values]) =>
    [values].flat().map((value, axis) => ({ key, axis, label: String(keys[key][axis + 1]), value }))));
  inputById("undo").disabled = !answer.can_undo;
  inputById("save").disabled = !projectors.some(({ changed }) => changed);
}

/** @returns {Promise<void>} */
export async function loadProjectors() {
  show(await (await ask("projectors")).json());
}

/**
 * Puts the chosen projector's markers back on the screen.
 * @returns {Promise<void>}
 */
export function openAlignment() {
  const pressed = byId("projectors").querySelector('[aria-pressed="true"]');
  if (pressed instanceof HTMLElement) pressed.click();
  return loadProjectors();
}

byId("undo").onclick = async () => show(await post("undo", {}));
byId("save").onclick = async () => {
  const answer = await post("save", {});
  if (answer) say(answer.saved ? `Saved ${answer.saved}. The rig as it was is in ${answer.backup}.` : "Nothing has changed.");
};
