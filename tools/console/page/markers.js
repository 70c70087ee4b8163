// The pad on which markers are dragged, and solving from them.

import { post, stream } from "./api.js";
import { byId, inputById, list, make, say } from "./parts.js";

/** @typedef {{uv: number[], azimuth?: number, elevation?: number, point?: number[]}} Marker */

const pad = byId("pad");
const send = stream("markers");
/**
 * Each projector keeps its own.
 * @type {Map<string, Marker[]>}
 */
const kept = new Map();
let projector = { name: "", size: [1, 1] };
/** @type {Marker[]} */
let markers = [];
/** @type {number[]} */
let residuals = [];
let chosen = 0;

const showPad = list("pad", () => "", (/** @type {Marker} */ _, index) => {
  const label = make("small", "");
  const made = make("div", "marker", String(index + 1), label);
  return [made, (marker) => {
    made.classList.toggle("chosen", index === chosen);
    made.style.left = `${100 * marker.uv[0]}%`;
    made.style.top = `${100 * marker.uv[1]}%`;
    label.textContent = (marker.point ? marker.point.join(", ") : `${marker.azimuth}°, ${marker.elevation}°`) +
      (index < residuals.length ? ` · ${residuals[index].toFixed(1)} px` : "");
  }];
});

/** @returns {void} */
function changed() {
  chosen = Math.max(0, Math.min(chosen, markers.length - 1));
  kept.set(projector.name, markers);
  showPad(markers);
  const { azimuth = "", elevation = "", point } = markers[chosen] || {};
  inputById("azimuth").value = String(azimuth);
  inputById("elevation").value = String(elevation);
  inputById("point").value = point ? point.join(", ") : "";
  inputById("solve").disabled = markers.length < 6;
  send({ projector: projector.name, markers, chosen });
}

/** @param {Marker[]} others @returns {void} */
function replace(others) {
  markers = others;
  residuals = [];
  byId("residual").textContent = "";
  changed();
}

/**
 * By shares of the picture.
 * @param {number} right @param {number} down @returns {void}
 */
function move(right, down) {
  if (markers.length === 0) return;
  markers[chosen].uv = markers[chosen].uv.map((value, axis) => Math.min(1, Math.max(0, value + [right, down][axis])));
  changed();
}

/** @param {{name: string, size: number[]}} other @returns {void} */
export function markProjector(other) {
  projector = other;
  pad.style.aspectRatio = other.size.join(" / ");
  replace(kept.get(other.name) || []);
}

/**
 * Takes the crosses off the screen.
 * @returns {void}
 */
export function hideMarkers() {
  if (markers.length > 0) send({ projector: projector.name, markers: [] });
}

pad.onpointerdown = (/** @type {PointerEvent} */ start) => {
  const grabbed = Array.from(pad.children).indexOf(/** @type {Element} */ (start.target));
  if (grabbed >= 0) chosen = grabbed;
  // A finger is too coarse for one of the projector's pixels.
  const gearing = grabbed >= 0 ? 1 : 0.1;
  let last = start;
  pad.setPointerCapture(start.pointerId);
  pad.onpointermove = (now) => {
    if (now.pointerId !== start.pointerId) return;
    move(gearing * (now.clientX - last.clientX) / pad.clientWidth, gearing * (now.clientY - last.clientY) / pad.clientHeight);
    last = now;
  };
  move(0, 0);
};
pad.onpointerup = pad.onpointercancel = () => (pad.onpointermove = null);
pad.onkeydown = (/** @type {KeyboardEvent} */ event) => {
  const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
  if (!step) return;
  event.preventDefault();
  move(step[0] / projector.size[0], step[1] / projector.size[1]);
};

byId("suggest").onclick = async () => {
  const { name } = projector;
  const answer = await post("suggest", { projector: name });
  if (answer && name === projector.name) replace(answer.markers);
};
byId("add-marker").onclick = () => {
  chosen = markers.length;
  replace([...markers, { uv: [0.5, 0.5], azimuth: 0, elevation: 0 }]);
};
byId("remove-marker").onclick = () => replace(markers.filter((_, index) => index !== chosen));
byId("clear-markers").onclick = () => replace([]);

byId("azimuth").onchange = byId("elevation").onchange = () => {
  if (markers.length === 0) return;
  markers[chosen] = { uv: markers[chosen].uv, azimuth: inputById("azimuth").valueAsNumber || 0, elevation: inputById("elevation").valueAsNumber || 0 };
  changed();
};
byId("point").onchange = () => {
  const point = inputById("point").value.trim().split(/[,\s]+/).map(Number);
  if (point.length !== 3 || !point.every(Number.isFinite)) say("A point is three numbers, such as 1.5, 2, -4.");
  else if (markers.length > 0) markers[chosen] = { uv: markers[chosen].uv, point };
  changed();
};

byId("solve").onclick = async () => {
  const answer = await post("solve", { projector: projector.name, markers });
  if (!answer) return;
  residuals = answer.residuals_px;
  showPad(markers);
  const worst = Math.max(...residuals);
  const isPoor = answer.rms_px > 2;
  byId("residual").className = isPoor ? "bad" : "";
  byId("residual").textContent = `Solved within ${answer.rms_px.toFixed(2)} px RMS. The worst is marker ${residuals.indexOf(worst) + 1}, ` +
    `at ${worst.toFixed(2)} px.${isPoor ? " Check that one, or Undo." : ""}`;
};
