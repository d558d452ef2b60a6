// Says why a column got its values, and how they are spread.

import { get } from "./api.js";
import { counted, html, part, showProblem } from "./dom.js";

/** @import {Column, Table} from "./api.js" */

const BARS = 10;
const COMPACT = new Intl.NumberFormat("en", { maximumSignificantDigits: 3, notation: "compact" });

/** @type {Column | undefined} */
let shown;

/**
 * Counts numbers and dates in equal ranges.
 * @param {string[]} values
 * @returns {[string, number][] | undefined}
 */
function ranges(values) {
  const areDates = values.every((value) => /^\d{4}-\d\d-\d\d/.test(value));
  const numbers = values.map((value) => (areDates ? Date.parse(value.slice(0, 10)) : Number(value || NaN)));
  const low = Math.min(...numbers);
  const step = (Math.max(...numbers) - low) / BARS;
  if (!Number.isFinite(step) || step === 0) return undefined;
  const bars = numbers.map((number) => Math.min(BARS - 1, Math.floor((number - low) / step)));
  return Array.from({ length: BARS }, (_, bar) => {
    const start = low + bar * step;
    const label = areDates ? new Date(start).toISOString().slice(0, 10) : COMPACT.format(start);
    return [`from ${label}`, bars.filter((it) => it === bar).length];
  });
}

/** @param {(string | null)[]} sample */
function distribution(sample) {
  const values = sample.filter((cell) => cell !== null);
  /** @type {Map<string, number>} */
  const counts = new Map();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  const commonest = [...counts].toSorted((a, b) => b[1] - a[1]).slice(0, BARS);
  const bars = (counts.size > BARS && ranges(values)) || commonest;
  const max = Math.max(...bars.map(([, count]) => count));
  const [distinct, nulls] = [counts.size, sample.length - values.length].map((count) => count.toLocaleString("en"));
  return [
    html("p", { class: "faint" }, `In ${counted(sample.length, "row")}: ${distinct} distinct, ${nulls} NULL`),
    ...bars.map(([label, value]) =>
      html("div", { class: "bar" }, html("span", { title: label }, label), html("meter", { value, max }), `${value}`),
    ),
  ];
}

/** @type {(table: Table, column: Column) => Promise<void>} */
export async function showColumn(table, column) {
  if (shown === column) return;
  shown = column;
  part("column").replaceChildren(
    html("h3", {}, column.name, " ", html("span", { class: "faint" }, column.type)),
    html("p", {}, column.gets),
    ...column.because.map((reason) => html("p", { class: "faint" }, `because ${reason}`)),
  );
  try {
    const sample = await get("sample", { table: table.name, column: column.name });
    if (shown === column) part("column").append(html("div", {}, ...distribution(sample)));
  } catch (error) {
    showProblem(error);
  }
}
