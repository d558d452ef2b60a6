// Downloads the rows, and shows the command that writes the same bytes.

import { chosen, key, send } from "./api.js";
import { copy, dialog, field, html, part, showProblem } from "./dom.js";

/** @import {Outline, Server} from "./api.js" */

const FOR_MANY_TABLES = new Set(["sql", "json", "ndjson"]);

/** What the dialog's controls do for the rows that it was opened on. */
const actions = { update() {}, copy() {}, save() {} };

/** @param {string} word */
const quote = (word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", String.raw`'\''`)}'`);

/** @type {(address: string, file: string) => Promise<void>} */
async function save(address, file) {
  // A link cannot carry the key, but only a link streams to the disk.
  const href = key() ? URL.createObjectURL(await (await send(address)).blob()) : address;
  html("a", { href, download: file }).click();
  if (key()) URL.revokeObjectURL(href);
}

/** @type {(server: Server, outline: Outline, table: string) => void} */
export function offerDownload(server, { seed, count, mode }, table) {
  if (!field("format").value) part("format").append(...server.formats.map((format) => html("option", {}, format)));
  const update = () => {
    const format = field("format").value;
    field("only").disabled = !FOR_MANY_TABLES.has(format);
    field("only").checked ||= field("only").disabled;
    const only = field("only").checked ? { table } : undefined;
    const query = { seed, count: `${count}`, mode, format, ...only };
    const file = `${(only ? table : chosen.name).replaceAll(/[^\p{L}\d.@-]/gu, "_")}.${format}`;
    const project = chosen.name === server.names[0] ? server.arguments : [chosen.name];
    const flags = Object.entries({ ...query, out: file }).map(([name, value]) => `--${name}=${value}`);
    const command = ["seed", "generate", ...project, ...flags].map(quote).join(" ");
    const address = `api/seeds/${encodeURIComponent(chosen.name)}/generate?${new URLSearchParams(query)}`;
    part("command").textContent = command;
    actions.copy = () => copy(command);
    actions.save = () => save(address, file).catch(showProblem);
  };
  actions.update = update;
  update();
  dialog("download").showModal();
}

part("download").addEventListener("change", () => actions.update());
part("copy-command").addEventListener("click", () => actions.copy());
part("save").addEventListener("click", () => actions.save());
part("close-download").addEventListener("click", () => dialog("download").close());
