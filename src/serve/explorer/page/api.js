// Talks to the server, and names the shapes of its answers.

import { dialog } from "./dom.js";

/**
 * @typedef {{name: string, type: string, isKey: boolean, isWritten: boolean, gets: string, because: string[]}} Column
 * @typedef {{columns: number[], parent: number, keys: number[]}} Reference
 * @typedef {object} Table
 * @property {string} name
 * @property {number} rows
 * @property {number} existing How many of the first rows the migrations made.
 * @property {string} reason
 * @property {Column[]} columns
 * @property {Reference[]} references
 * @typedef {{name: string | null, email: string}} User
 * @typedef {{seed: string, count: number, mode: string, warnings: string[], users: User[], tables: Table[]}} Outline
 * @typedef {object} Row
 * @property {number} position
 * @property {(string | null)[]} cells
 * @property {(number | null)[]} parents
 * @property {{column: number, reason: string}[]} marks
 * @property {string | null} violation
 * @typedef {{names: string[], formats: string[], arguments: string[]}} Server
 */

/** The seed file that is shown, and the settings that the user has laid over it. */
export const chosen = { name: "", settings: /** @type {Record<string, string>} */ ({}) };

export const key = () => sessionStorage.getItem("key");

/** @type {(path: string, options?: RequestInit) => Promise<Response>} */
export async function send(path, options = {}) {
  const response = await fetch(path, { ...options, headers: { "x-api-key": key() ?? "" } });
  if (response.status === 429) {
    await new Promise((resolve) => setTimeout(resolve, Number(response.headers.get("retry-after")) * 1000));
    return send(path, options);
  }
  if (response.status === 401 && !dialog("unlock").open) dialog("unlock").showModal();
  if (!response.ok) throw new Error((await response.json()).message);
  return response;
}

/** @param {string} route */
const pathOf = (route) => `explorer/seeds/${encodeURIComponent(chosen.name)}/${route}`;

/** @type {(route: string, query?: Record<string, string>, signal?: AbortSignal) => Promise<any>} */
export const get = async (route, query = {}, signal = undefined) =>
  (await send(`${pathOf(route)}?${new URLSearchParams({ ...chosen.settings, ...query })}`, { signal })).json();

/** @type {(route: string, body?: object) => Promise<any>} */
export const post = async (route, body = {}) =>
  (await send(pathOf(route), { method: "POST", body: JSON.stringify(body) })).json();
