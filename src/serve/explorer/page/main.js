// Starts the explorer, and keeps it in step with the address, the settings and the files.

import { chosen, get, send } from "./api.js";
import { diagram } from "./diagram.js";
import { counted, field, html, link, part, place, showProblem } from "./dom.js";
import { offerDownload } from "./download.js";
import { showRows } from "./grid.js";
import { showPlan } from "./plan.js";

/** @import {Outline, Server} from "./api.js" */

const SETTINGS = /** @type {const} */ (["seed", "mode", "count"]);
const TYPING_PAUSE_MS = 250;
const WATCH_INTERVAL_MS = 1000;
/** With more tables, the diagram starts with the current one's neighbours only. */
const FEW_TABLES = 12;

/** @type {Server} */
let server;
/** @type {Outline | undefined} */
let outline;
let loading = new AbortController();
let revision = "";
let typing = 0;

const isPlanView = () => place().get("view") === "plan";

/** The table in the address, or else the first of the project's own that has rows. */
function currentTable() {
  const tables = outline?.tables ?? [];
  const named = tables.findIndex(({ name }) => name === place().get("table"));
  return named >= 0 ? named : Math.max(0, tables.findIndex(({ name, rows }) => rows > 0 && !name.includes(".")));
}

function showTables() {
  const [wanted, current] = [field("filter").value.toLowerCase(), currentTable()];
  const items = (outline?.tables ?? []).flatMap(({ name, rows }, index) => {
    if (!name.toLowerCase().includes(wanted)) return [];
    const labels = [html("span", { title: name }, name), html("span", { class: "faint" }, rows.toLocaleString("en"))];
    return html("li", {}, html("a", { href: link({ table: name }), "aria-current": index === current }, ...labels));
  });
  part("tables").replaceChildren(...items);
  part("tables").querySelector('[aria-current="true"]')?.scrollIntoView({ block: "nearest" });
}

function showDiagram() {
  if (!outline?.tables.length) return;
  part("diagram").replaceChildren(diagram(outline.tables, currentTable(), field("whole").checked));
  part("diagram").querySelector('[aria-current="true"]')?.scrollIntoView({ block: "nearest", inline: "center" });
}

/** @param {boolean} isNewPlace */
function show(isNewPlace) {
  part("data").hidden = part("settings").hidden = isPlanView();
  part("plan").hidden = !isPlanView();
  part("to-data").ariaCurrent = `${!isPlanView()}`;
  part("to-plan").ariaCurrent = `${isPlanView()}`;
  if (!outline?.tables.length) return;
  if (isPlanView()) return showPlan(outline);
  showTables();
  showDiagram();
  showRows(outline.tables, outline.tables[currentTable()], isNewPlace);
}

/** @param {string[]} warnings */
function showWarnings(warnings) {
  const lines = warnings.map((warning) => html("p", {}, warning));
  part("warnings").replaceChildren(html("summary", {}, counted(warnings.length, "warning")), ...lines);
  part("warnings").hidden = warnings.length === 0;
}

async function load() {
  // A browser has only a few connections, which slow solves that nobody wants any more must not fill.
  loading.abort();
  const { signal } = (loading = new AbortController());
  // A plan runs on the seed file's own rows.
  const changed = isPlanView() ? [] : SETTINGS.filter((name) => "isChanged" in field(name).dataset);
  chosen.settings = Object.fromEntries(changed.map((name) => [name, field(name).value]));
  part("status").textContent = "Solving…";
  /** @type {Outline | Error} */
  const next = await get("outline", {}, signal).catch((error) => error);
  if (signal.aborted) return;
  part("status").textContent = "";
  if (next instanceof Error) return showProblem(next);
  const isFirst = !outline;
  outline = next;
  if (isFirst) field("whole").checked = next.tables.length <= FEW_TABLES;
  for (const name of SETTINGS) if (!("isChanged" in field(name).dataset)) field(name).value = `${next[name]}`;
  showProblem(undefined);
  showWarnings(next.warnings);
  show(isFirst);
}

/** Loads again whenever a file is saved. While a file has a fault, the last rows stay. */
async function watch() {
  try {
    const latest = document.hidden && outline ? revision : await get("revision");
    if (latest !== revision) void load();
    revision = latest;
  } catch (error) {
    revision = "";
    showProblem(error);
  }
  setTimeout(watch, WATCH_INTERVAL_MS);
}

async function start() {
  server = await (await send("explorer/seeds")).json();
  part("name").replaceChildren(...server.names.map((name) => html("option", { value: name }, name)));
  chosen.name = server.names[0];
  await watch();
}

for (const name of SETTINGS) {
  field(name).addEventListener("input", () => {
    field(name).dataset.isChanged = "";
    clearTimeout(typing);
    typing = setTimeout(load, TYPING_PAUSE_MS);
  });
}
field("name").addEventListener("change", () => {
  chosen.name = field("name").value;
  outline = undefined;
  for (const name of SETTINGS) delete field(name).dataset.isChanged;
  for (const id of ["results", "access", "answer"]) part(id).replaceChildren();
  void load();
});
field("filter").addEventListener("input", showTables);
field("filter").addEventListener("keydown", ({ key }) => key === "Enter" && part("tables").querySelector("a")?.click());
field("whole").addEventListener("change", showDiagram);
part("open-download").addEventListener("click", () => {
  if (outline) offerDownload(server, outline, outline.tables[currentTable()].name);
});
part("key-form").addEventListener("submit", (event) => {
  event.preventDefault();
  sessionStorage.setItem("key", field("key").value);
  location.reload();
});
addEventListener("hashchange", () => {
  const isOtherView = part("plan").hidden === isPlanView();
  show(true);
  if (isOtherView) void load();
  if (!isPlanView()) part("grid").focus();
});
addEventListener("keydown", (event) => {
  if (event.key !== "/" || document.activeElement?.matches("input, textarea")) return;
  event.preventDefault();
  field("filter").select();
});
start().catch(showProblem);
