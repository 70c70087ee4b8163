// What the panels share. Text reaches the page only through textContent, so names stay text.

/** @param {string} id @returns {HTMLElement} */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/** @param {string} id @returns {HTMLInputElement} */
export function inputById(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {string} className @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** @param {string} label @param {() => void} action @returns {HTMLButtonElement} */
export function button(label, action) {
  const made = make("button", "", label);
  made.onclick = action;
  return made;
}

/** @param {Element} element @param {boolean} pressed @returns {void} */
export function press(element, pressed) {
  element.setAttribute("aria-pressed", String(pressed));
}

/** @param {Element} element @returns {boolean} */
export function isPressed(element) {
  return element.getAttribute("aria-pressed") === "true";
}

/**
 * Keeps a row for each item. Rows are made anew only when the keys change, since one that is
 * replaced under a finger would lose its touch.
 * @template Item
 * @param {string} id
 * @param {(item: Item) => string} keyOf
 * @param {(item: Item, index: number) => [HTMLElement, (item: Item) => void]} build
 * @returns {(items: Item[]) => void}
 */
export function list(id, keyOf, build) {
  let keys = "";
  /** @type {[HTMLElement, (item: Item) => void][]} */
  let rows = [];
  return (items) => {
    const now = JSON.stringify(items.map(keyOf));
    if (now !== keys) {
      keys = now;
      rows = items.map(build);
      byId(id).replaceChildren(...rows.map((row) => row[0]));
    }
    rows.forEach((row, i) => row[1](items[i]));
  };
}

let messageTimer = 0;

/** @param {string} text @returns {void} */
export function say(text) {
  const message = byId("message");
  message.textContent = text;
  message.hidden = false;
  clearTimeout(messageTimer);
  messageTimer = window.setTimeout(() => (message.hidden = true), 8000);
}

/** @param {number} seconds @returns {string} */
export function clockText(seconds) {
  const whole = Math.floor(Math.max(0, seconds));
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}
