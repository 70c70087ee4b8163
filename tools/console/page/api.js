import { say } from "./parts.js";

/**
 * @typedef {{name: string, host: string, in_lock: boolean, slow: boolean, draw_ms: number,
 *   history_ms: number[], skew_ms: ?number, trouble: string}} NodeStatus
 * @typedef {{name: string, node: string, size: number[], color: string}} Output
 * @typedef {{name: string, visible: boolean, playing: boolean, position: number, duration: number,
 *   trouble: string}} Layer
 * @typedef {{name: string, at: ?number}} Cue
 * @typedef {{geodetic: number[], utc: number, solar_time: number, time_rate: number, stars: boolean,
 *   altazimuth_grid: boolean, equatorial_grid: boolean}} Earth
 * @typedef {{visibility: number, rain: number, snow: number,
 *   cloud: {base: number, top: number, cover: number}[]}} Weather
 * @typedef {{frame: number, leader: string, rate: number, show_time: number, length: number,
 *   playing: boolean, brightness: number, blackout: boolean, pattern: string, markers: number, cue: ?number,
 *   cues: Cue[], layers: Layer[], earth: ?Earth, weather: Weather, nodes: NodeStatus[],
 *   outputs: Output[]}} Status
 */

export class Refusal extends Error {
  /** @param {number} status @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** @returns {string} */
export function token() {
  return localStorage.getItem("token") || "";
}

/** @param {string} value @returns {void} */
export function keepToken(value) {
  localStorage.setItem("token", value.replace(/[^\w-]/g, ""));
}

/** @param {string} path @param {object} [body] @returns {Promise<Response>} */
export async function ask(path, body) {
  const giveUp = new AbortController();
  setTimeout(() => giveUp.abort(), body ? 25000 : 4000);
  const response = await fetch(`api/${path}`, {
    method: body ? "POST" : "GET",
    headers: { Authorization: `Bearer ${token()}`, "Content-Type": "application/json" },
    body: body && JSON.stringify(body),
    signal: giveUp.signal,
  });
  if (!response.ok) throw new Refusal(response.status, (await response.json()).error);
  return response;
}

/**
 * The answer, or nothing once the operator has been told why there is none.
 * @param {string} path @param {object} body @returns {Promise<any>}
 */
export async function post(path, body) {
  try {
    return await (await ask(path, body)).json();
  } catch (error) {
    say(error instanceof Refusal ? `Refused: ${error.message}` : "The leader does not answer.");
    return undefined;
  }
}

/**
 * For a slider or a drag: one request at a time, and then only the newest.
 * @param {string} path @returns {(body: object) => Promise<void>}
 */
export function stream(path) {
  /** @type {{busy: boolean, next?: object}} */
  const line = { busy: false };
  return async (body) => {
    line.next = body;
    if (line.busy) return;
    line.busy = true;
    while (line.next) {
      const sent = line.next;
      delete line.next;
      await post(path, sent);
    }
    Object.assign(line, { busy: false });
  };
}

/** @param {HTMLImageElement} image @param {string} path @returns {Promise<void>} */
export async function loadImage(image, path) {
  const blob = await (await ask(path)).blob();
  if (blob.size === 0) return;
  const before = image.src;
  image.setAttribute("src", URL.createObjectURL(blob));
  URL.revokeObjectURL(before);
}
