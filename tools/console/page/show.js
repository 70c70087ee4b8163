// Transport, cues, layers, sky, weather and patterns.

import { post, stream } from "./api.js";
import { button, byId, clockText, inputById, isPressed, list, make, press } from "./parts.js";

/** @typedef {import("./api.js").Status} Status */

const clearSky = 5.5; // The visibility slider's end, as a power of ten metres.
const patterns = ["none", "grid", "grey", "bars", "names", "eyes", "sweep"];
const skySwitches = /** @type {const} */ (["stars", "altazimuth_grid", "equatorial_grid"]);
/** @type {[string, number][]} */
const rates = [["−1 h/s", -3600], ["Still", 0], ["Real", 1], ["1 min/s", 60], ["10 min/s", 600], ["1 h/s", 3600]];

/** @type {Status} */
let latest;

/** @param {object} change @returns {Promise<void>} */
async function command(change) {
  const status = await post("command", change);
  if (status) showStatus(status);
}

/**
 * The function that it returns moves the slider, unless a hand is on it.
 * @param {string} id @param {(value: number) => object} changeFor
 * @returns {(value: number, text?: string) => void}
 */
function slider(id, changeFor) {
  const input = inputById(id);
  const send = stream("command");
  let held = false;
  let touched = -Infinity;
  input.onpointerdown = () => (held = true);
  for (const event of ["pointerup", "pointercancel"]) window.addEventListener(event, () => (held = false));
  input.oninput = () => {
    touched = performance.now();
    send(changeFor(input.valueAsNumber));
  };
  return (value, text) => {
    if (!held && performance.now() > touched + 1000) input.valueAsNumber = value;
    if (text) byId(`${id}-value`).textContent = text;
  };
}

/**
 * The moment at that solar time, in seconds, of that local day.
 * @param {number} day @param {number} seconds @returns {object}
 */
function timeChange(day, seconds) {
  const east = latest.earth ? latest.earth.geodetic[1] : 0;
  return { time: `${new Date((day * 86400 + seconds - 240 * east) * 1000).toISOString().slice(0, 19)}Z` };
}

/** @param {import("./api.js").Earth} earth @returns {number} */
function localDay(earth) {
  return Math.floor((earth.utc + 240 * earth.geodetic[1]) / 86400);
}

/** @returns {object} */
function precipitation() {
  return { precipitation: { rain: inputById("rain").valueAsNumber, snow: inputById("snow").valueAsNumber } };
}

/** @param {number} share @returns {string} */
function percent(share) {
  return `${Math.round(100 * share)}%`;
}

const setBrightness = slider("brightness", (brightness) => ({ brightness, fade: 0.1 }));
const setSeek = slider("seek", (seek) => ({ seek }));
const setSolarTime = slider("solar-time", (minutes) => timeChange(latest.earth ? localDay(latest.earth) : 0, 60 * minutes));
const setVisibility = slider("visibility", (power) => ({ fog: power < clearSky ? { visibility: 10 ** power } : {} }));
const setRain = slider("rain", precipitation);
const setSnow = slider("snow", precipitation);
const setCloud = slider("cloud", (cover) => {
  const [first = { base: (latest.earth ? latest.earth.geodetic[2] : 0) + 1500 }, ...others] = latest.weather.cloud;
  return { cloud: [{ ...first, cover }, ...others] };
});

const showCues = list("cues", (/** @type {import("./api.js").Cue} */ cue) => cue.name + cue.at, (cue, index) => {
  const made = button(cue.name, () => command(cue.at === null ? { cue: index + 1 } : { seek: cue.at }));
  if (cue.at !== null) made.append(make("small", "", clockText(cue.at)));
  return [made, () => press(made, latest.cue === index + 1)];
});

const showLayers = list("layers", (/** @type {import("./api.js").Layer} */ layer) => layer.name + layer.duration, ({ name, duration }) => {
  const position = make("output", "");
  const trouble = make("p", "trouble");
  const restart = button("From start", () => command({ play: name, fade: 0.5 }));
  const playing = button("Playing", () => command({ [isPressed(playing) ? "pause" : "resume"]: name }));
  const visible = button("Shown", () => command({ [isPressed(visible) ? "hide" : "show"]: name, fade: 1 }));
  const moving = duration > 0 ? [position, restart, playing] : [];
  return [make("div", "row", make("span", "name", name), ...moving, visible, trouble), (layer) => {
    position.textContent = `${clockText(layer.position)} / ${clockText(duration)}`;
    trouble.textContent = layer.trouble;
    press(playing, layer.playing);
    press(visible, layer.visible);
  }];
});

const showRates = list("rates", (/** @type {[string, number]} */ rate) => rate[0], ([label, rate]) => {
  const made = button(label, () => command({ time_rate: rate }));
  return [made, () => press(made, latest.earth !== null && latest.earth.time_rate === rate)];
});

const showPatterns = list("patterns", String, (/** @type {string} */ pattern) => {
  const made = button(pattern, () => command({ pattern }));
  return [made, () => press(made, latest.pattern === pattern)];
});

/** @param {import("./api.js").Earth} earth @returns {void} */
function showSky(earth) {
  const minutes = (earth.solar_time + 0.5) / 60;
  setSolarTime(Math.floor(minutes), clockText(minutes));
  showRates(rates);
  for (const name of skySwitches) press(byId(name), earth[name]);
  const date = inputById("date");
  if (document.activeElement !== date) date.valueAsNumber = localDay(earth) * 86400000;
}

/** @param {Status} status @returns {void} */
export function showStatus(status) {
  if (latest && status.leader === latest.leader && status.frame < latest.frame && status.frame > latest.frame - 60) return;
  latest = status;
  const { visibility, rain, snow, cloud } = status.weather;
  press(byId("blackout"), status.blackout);
  press(byId("align-grid"), status.pattern === "grid");
  byId("hide-markers").hidden = status.markers === 0 || byId("show").hidden;
  setBrightness(status.brightness);
  byId("play").textContent = status.playing ? "Pause" : "Play";
  press(byId("play"), !status.playing);
  byId("clock").textContent = clockText(status.show_time) + (status.length > 0 ? ` / ${clockText(status.length)}` : "");
  inputById("seek").max = String(status.length);
  byId("seek").hidden = status.length === 0;
  setSeek(status.show_time);
  byId("cue-section").hidden = status.cues.length === 0;
  showCues(status.cues);
  byId("layer-section").hidden = status.layers.length === 0;
  showLayers(status.layers);
  byId("sky").hidden = byId("cloud-row").hidden = !status.earth;
  if (status.earth) showSky(status.earth);
  setVisibility(visibility > 0 ? Math.log10(visibility) : clearSky,
    visibility <= 0 ? "clear" : visibility < 1000 ? `${visibility.toFixed(0)} m` : `${(visibility / 1000).toFixed(1)} km`);
  const cover = cloud.length > 0 ? cloud[0].cover : 0;
  setCloud(cover, percent(cover));
  setRain(rain, percent(rain));
  setSnow(snow, percent(snow));
  showPatterns(patterns);
}

byId("blackout").onclick = () => command({ blackout: !latest.blackout, fade: latest.blackout ? 1 : 0 });
byId("play").onclick = () => command({ transport: latest.playing ? "pause" : "play" });
byId("hide-markers").onclick = () => post("markers", {});
byId("restart").onclick = () => command({ seek: 0 });
byId("back").onclick = () => command({ seek: Math.max(0, latest.show_time - 10) });
byId("forward").onclick = () => command({ seek: Math.max(0, latest.show_time + 10) });
byId("align-grid").onclick = () => command({ pattern: latest.pattern === "grid" ? "none" : "grid" });
for (const name of skySwitches) byId(name).onclick = () => command({ [name]: !isPressed(byId(name)), fade: 1 });
byId("date").onchange = () => {
  const day = inputById("date").valueAsNumber / 86400000;
  if (latest.earth && !Number.isNaN(day)) command(timeChange(day, latest.earth.solar_time));
};
