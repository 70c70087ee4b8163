// Each node's health, and what each output shows.

import { loadImage } from "./api.js";
import { byId, list, make } from "./parts.js";

/** @typedef {import("./api.js").Status} Status */

/** @type {Status} */
let latest;
/** @type {HTMLImageElement[]} */
const thumbnails = [];

/**
 * All nodes share one scale, and the line is the time that the rate allows.
 * @param {HTMLCanvasElement} canvas @param {number[]} history @returns {void}
 */
function drawGraph(canvas, history) {
  const pen = canvas.getContext("2d");
  if (!pen) return;
  const allowed = 1000 / latest.rate;
  const scale = canvas.height / (1.5 * Math.max(allowed, ...latest.nodes.map((node) => node.draw_ms)));
  pen.clearRect(0, 0, canvas.width, canvas.height);
  history.forEach((ms, i) => {
    pen.fillStyle = ms > allowed ? "#c04a3a" : "#55794f";
    pen.fillRect(canvas.width - 3 * (history.length - i), canvas.height, 2, -Math.max(2, ms * scale));
  });
  pen.fillStyle = "#968777";
  pen.fillRect(0, Math.round(canvas.height - allowed * scale), canvas.width, 2);
}

const showRows = list("nodes", (/** @type {import("./api.js").NodeStatus} */ node) => node.name, ({ name }) => {
  const state = make("span", "state");
  const graph = make("canvas", "");
  graph.width = 360;
  graph.height = 80;
  const time = make("span", "");
  const skew = make("small", "");
  const trouble = make("p", "trouble");
  const row = make("div", "node", make("span", "name", name), state, graph, make("output", "", time, skew), trouble);
  return [row, (node) => {
    const fault = !node.in_lock ? "lost" : node.slow ? "slow" : "";
    row.className = `node ${fault}`;
    state.textContent = fault || (name === latest.leader ? "leads" : "in lock");
    time.textContent = node.in_lock ? `${node.draw_ms.toFixed(1)} ms` : "";
    skew.textContent = name === latest.leader ? "leader" : node.skew_ms === null ? "" : `skew ${node.skew_ms.toFixed(2)} ms`;
    trouble.textContent = node.trouble;
    drawGraph(graph, node.history_ms);
  }];
});

const showOutputs = list("outputs", (/** @type {import("./api.js").Output} */ output) => output.name + output.size, (output, index) => {
  const image = (thumbnails[index] = make("img", ""));
  image.alt = "";
  image.style.aspectRatio = output.size.join(" / ");
  const caption = make("figcaption", "name", output.name);
  caption.style.borderColor = output.color;
  return [make("figure", "", image, caption), () => {
    image.style.opacity = latest.nodes.some((node) => node.name === output.node && node.in_lock) ? "1" : "0.2";
  }];
});

/** @param {Status} status @returns {void} */
export function showNodes(status) {
  latest = status;
  showRows(status.nodes);
  showOutputs(status.outputs);
  const faults = status.nodes.filter((node) => !node.in_lock || node.slow || node.trouble)
    .map((node) => `${node.name} ${!node.in_lock ? "is lost" : node.slow ? "is slow" : "has trouble"}`);
  const summary = byId("summary");
  summary.className = faults.length > 0 ? "name bad" : "name";
  summary.textContent = faults.length > 0 ? faults.join(", ") : `All is well: ${status.nodes.length} in lock, led by ${status.leader}`;
}

/** @returns {Promise<void>} */
export async function loadThumbnails() {
  for (const [index, output] of (latest ? latest.outputs : []).entries())
    await loadImage(thumbnails[index], `thumbnail/${encodeURIComponent(output.name)}`);
}

/** @returns {Promise<void>} */
export function loadCoverage() {
  return loadImage(/** @type {HTMLImageElement} */ (byId("coverage")), "coverage");
}
