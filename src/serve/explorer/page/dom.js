// Builds the page's elements. Text only ever becomes text nodes, never markup.

/** @typedef {Record<string, string | number | boolean>} Attributes */

/**
 * @template {Element} T
 * @param {T} node
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes: Attributes, ...children: (Node | string)[]) => SVGElement} */
export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @param {string} id */
export const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
export const field = (id) => /** @type {HTMLInputElement} */ (part(id));

/** @param {string} id */
export const dialog = (id) => /** @type {HTMLDialogElement} */ (part(id));

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** Where the user is. It is kept in the address, so that links and the Back button work. */
export const place = () => new URLSearchParams(location.hash.slice(1));

/** @param {Record<string, string | number>} target */
export const link = (target) => `#${new URLSearchParams(Object.entries(target).map(([key, it]) => [key, `${it}`]))}`;

/** @param {unknown} error Nothing clears the message. */
export function showProblem(error) {
  part("problem").hidden = !error;
  part("problem").textContent = error instanceof Error ? error.message : String(error ?? "");
}

/** @param {string} text */
export async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    part("status").textContent = "Copied";
  } catch {
    showProblem("The browser does not allow copying here; select the text instead.");
  }
}
