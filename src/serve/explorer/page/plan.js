// The second view: the plan's results and history, the access grid, and a form to try a request.

import { get, post } from "./api.js";
import { copy, field, html, part, showProblem } from "./dom.js";

/**
 * @import {Outline} from "./api.js"
 * @typedef {{path: string, before: unknown, after: unknown}} Difference
 * @typedef {{data: unknown, error: {code: string} | null, count: number | null}} Reply
 * @typedef {{explanation: string, policies: string[]}} Denial
 * @typedef {object} Execution
 * @property {string} name
 * @property {boolean} passed
 * @property {string | null} skipped
 * @property {string} file
 * @property {number} line
 * @property {string} actor
 * @property {string} request
 * @property {Reply | null} response
 * @property {{expected: string, actual: string, passed: boolean}[]} checks
 * @property {{differences: Difference[]} | null} snapshot
 * @property {Denial | null} denial
 * @typedef {{passed: number, failed: number, skipped: number}} Stats
 * @typedef {{stats: Stats, executions: Execution[], warnings: string[]}} Run
 * @typedef {{name: string, before: string | null, after: string | null, differences: Difference[]}} Change
 * @typedef {Record<string, string> | null} Rights
 * @typedef {{table: string, visitor: Rights, owner: Rights, stranger: Rights}} Access
 */

const PERSONAS = /** @type {const} */ (["visitor", "owner", "stranger"]);
/** In the order in which they are shown. */
const VERDICTS = ["failed", "skipped", "passed"];

/** @param {Stats} stats */
const summary = ({ passed, failed, skipped }) => `${passed} passed, ${failed} failed, ${skipped} skipped`;

/** @param {string} text */
const warning = (text) => html("p", { class: "boundary" }, text);

/** @param {Difference} difference */
const describe = ({ path, before, after }) =>
  html("pre", {}, `${path}\n- ${JSON.stringify(before)}\n+ ${JSON.stringify(after)}`);

/** @param {Denial | null} denial */
const explain = (denial) =>
  denial ? [html("pre", {}, [`Denied: ${denial.explanation}`, ...denial.policies].join("\n  "))] : [];

/** @param {Execution} execution */
const verdictOf = ({ passed, skipped }) => (skipped ? "skipped" : passed ? "passed" : "failed");

/** @param {Execution} execution */
function outcome(execution) {
  const { name, file, line, skipped, actor, request, response, checks, snapshot, denial } = execution;
  const verdict = verdictOf(execution);
  return html(
    "details",
    verdict === "failed" ? { open: "" } : {},
    html("summary", {}, html("span", { class: `badge ${verdict}` }, verdict), name),
    html("p", { class: "faint" }, skipped ?? `As ${actor}: ${request}`, `\n${file}:${line}`),
    ...checks.map((it) => html("p", {}, it.passed ? `✓ ${it.expected}` : `✗ ${it.expected}, but got ${it.actual}`)),
    ...(snapshot?.differences ?? []).map(describe),
    ...explain(denial),
    ...(response ? [html("pre", {}, JSON.stringify(response, null, 2))] : []),
  );
}

/** @type {(run: Run, changes?: {before: number, cases: Change[]} | null) => void} */
function showRun({ stats, executions, warnings }, changes) {
  const changed = (changes?.cases ?? []).flatMap(({ name, before, after, differences }) => [
    html("p", {}, `${name}: ${before ?? "absent"} → ${after ?? "absent"}`),
    ...differences.map(describe),
  ]);
  part("results").replaceChildren(
    html("h3", {}, summary(stats)),
    ...warnings.map(warning),
    ...(changes ? [html("h3", {}, `${changes.cases.length} changed since run ${changes.before}`), ...changed] : []),
    ...VERDICTS.flatMap((verdict) => executions.filter((it) => verdictOf(it) === verdict)).map(outcome),
  );
}

async function showHistory() {
  /** @type {{number: number, startedAt: string, stats: Stats}[]} */
  const runs = await get("history");
  const entries = runs.toReversed().map(({ number, startedAt, stats }) => {
    const button = html("button", {}, `Run ${number}`);
    const open = () => get("history", { run: `${number}` }).then(({ run, changes }) => showRun(run, changes));
    button.addEventListener("click", () => open().catch(showProblem));
    return html("li", {}, button, ` ${new Date(startedAt).toLocaleString()}: ${summary(stats)}`);
  });
  part("history").replaceChildren(...(entries.length > 0 ? entries : [html("li", { class: "faint" }, "No run yet")]));
}

/** @param {Rights} rights */
const badges = (rights) =>
  Object.entries(rights ?? {}).map(([verb, right]) => {
    const sign = { allowed: verb[0].toUpperCase(), denied: "-", error: "!" }[right] ?? "?";
    return html("span", { class: `badge ${right}`, title: `${verb}: ${right}` }, sign);
  });

async function showAccess() {
  /** @type {{grid: Access[], findings: string[]}} */
  const { grid, findings } = await post("access");
  const lines = grid.map((it) =>
    html("tr", {}, html("th", {}, it.table), ...PERSONAS.map((persona) => html("td", {}, ...badges(it[persona])))),
  );
  part("access").replaceChildren(
    ...findings.map(warning),
    html("table", {}, html("tr", {}, ...["table", ...PERSONAS].map((name) => html("th", {}, name))), ...lines),
    html("p", { class: "faint" }, "S select, I insert, U update, D delete; - denied, ! error, ? not tried"),
  );
}

/**
 * The server asks with `not: denied`, which fails only if there were rows to deny.
 * @param {Execution} execution
 */
function criterion({ response, checks }) {
  if (checks.some(({ expected, passed }) => expected.endsWith("denied") && !passed)) return "denied";
  if (response?.error) return { error_code: response.error.code };
  if (Array.isArray(response?.data)) return { count: response.data.length };
  return typeof response?.count === "number" ? { affected: response.count } : "ok";
}

/**
 * A case that expects what came back. JSON is YAML, so it can be pasted under `cases:`.
 * @param {object} request
 * @param {Execution} execution
 */
function asCase(request, execution) {
  const title = `${execution.actor}: ${execution.request}`;
  const members = Object.entries({ name: title, ...request, expect: [criterion(execution)] });
  return `  - ${members.map(([name, value]) => `${name}: ${JSON.stringify(value)}`).join("\n    ")}\n`;
}

async function ask() {
  const details = JSON.parse(field("request-details").value.trim() || "{}");
  const request = { as: field("actor").value, [field("verb").value]: field("subject").value, ...details };
  /** @type {Execution} */
  const execution = await post("ask", request);
  const [text, button] = [asCase(request, execution), html("button", {}, "Copy as a case")];
  button.addEventListener("click", () => copy(text));
  const answer = JSON.stringify(execution.response ?? execution.checks, null, 2);
  const said = [html("pre", {}, answer), ...explain(execution.denial)];
  part("answer").replaceChildren(...said, html("pre", { id: "case" }, text), button);
}

/** @type {(button: string, work: () => Promise<void>) => Promise<void>} */
async function busy(button, work) {
  field(button).disabled = true;
  part("status").textContent = "Asking a seeded database…";
  await work().then(showProblem, showProblem);
  part("status").textContent = "";
  field(button).disabled = false;
}

/** @param {Outline} outline */
export function showPlan({ users, tables }) {
  const roles = ["anon", "service_role"].map((role) => html("option", {}, role));
  const people = users.map(({ name, email }, at) => html("option", { value: name ?? `users[${at}]` }, name ?? email));
  part("actor").replaceChildren(...roles, ...people);
  part("subjects").replaceChildren(...tables.map(({ name }) => html("option", { value: name })));
  showHistory().catch(showProblem);
}

part("run").addEventListener("click", () => busy("run", () => post("run").then(showRun).then(showHistory)));
part("survey").addEventListener("click", () => busy("survey", showAccess));
part("request").addEventListener("submit", (event) => {
  event.preventDefault();
  void busy("send", ask);
});
