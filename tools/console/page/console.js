// Keeps the page in touch with whichever node leads.

import { loadProjectors, openAlignment } from "./align.js";
import { Refusal, ask, keepToken, token } from "./api.js";
import { hideMarkers } from "./markers.js";
import { loadCoverage, loadThumbnails, showNodes } from "./nodes.js";
import { byId, inputById, make, press } from "./parts.js";
import { showStatus } from "./show.js";

/** @type {import("./api.js").NodeStatus[]} */
let nodes = [];

/**
 * A page may speak only to the machine that served it, so the others are offered as links.
 * @returns {void}
 */
function showLoss() {
  const others = nodes.filter(({ host }) => host && host !== location.hostname && !host.startsWith("127."));
  const links = others.map(({ name, host }) => {
    const link = make("a", "", name);
    link.href = `http://${host.includes(":") ? `[${host}]` : encodeURIComponent(host)}:${location.port}/#token=${token()}`;
    return link;
  });
  byId("lost").replaceChildren(`The leader does not answer. Still trying.${links.length > 0 ? " If its machine is lost, the next one leads:" : ""}`, ...links);
}

/** @returns {Promise<void>} */
async function loadStatus() {
  let refusal = 0;
  try {
    const status = await (await ask("status")).json();
    nodes = status.nodes;
    showStatus(status);
    showNodes(status);
  } catch (error) {
    refusal = error instanceof Refusal ? error.status : 503;
    if (byId("lost").hidden) showLoss();
  }
  byId("sign-in").hidden = refusal !== 401;
  byId("lost").hidden = refusal === 0 || refusal === 401;
}

/**
 * Never two at once, so a slow network is not flooded.
 * @param {number} ms @param {string} id @param {() => Promise<void>} load @returns {Promise<void>}
 */
async function repeat(ms, id, load) {
  // A failure is shown by the status, which is asked for most often.
  if (!document.hidden && !byId(id).hidden) await load().catch(() => undefined);
  setTimeout(() => repeat(ms, id, load), ms);
}

/** @param {string} chosen @returns {void} */
function openTab(chosen) {
  for (const name of ["show", "align"]) {
    byId(name).hidden = name !== chosen;
    press(byId(`tab-${name}`), name === chosen);
  }
  if (chosen === "align") openAlignment();
  else hideMarkers();
}

/**
 * A fragment is never sent to a server, and is taken out of the history.
 * @returns {void}
 */
function takeToken() {
  if (!location.hash.startsWith("#token=")) return;
  keepToken(location.hash.slice("#token=".length));
  history.replaceState(null, "", location.pathname);
}

takeToken();
window.onhashchange = takeToken;
byId("sign-in").onsubmit = (event) => {
  event.preventDefault();
  keepToken(inputById("token").value);
};
byId("tab-show").onclick = () => openTab("show");
byId("tab-align").onclick = () => openTab("align");
repeat(250, "summary", loadStatus);
repeat(400, "show", loadThumbnails);
repeat(2000, "show", loadCoverage);
repeat(500, "align", loadProjectors);
