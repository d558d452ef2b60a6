// Shows the rows that fit the window, and fetches them as they are needed.
//
// A browser cannot scroll through millions of rows' height, so the grid keeps its own first row.

import { get } from "./api.js";
import { showColumn } from "./column.js";
import { counted, field, html, link, part, place, showProblem } from "./dom.js";

/** @import {Row, Table} from "./api.js" */

const ROW_HEIGHT = 26;
/** The rows in one of the server's pages. */
const PAGE = 100;
const KEPT_ROWS = 5000;
const HEADER = -1;

/** One table's rows, or those of them that are one parent's children. */
class Rows {
  /** @type {Map<number, Row>} */
  known = new Map();
  /** How far the table has been searched for children. */
  searched = 0;
  isFetching = false;

  /**
   * @param {Table[]} tables
   * @param {Table} table
   * @param {{reference: string, parent: string} | undefined} family
   */
  constructor(tables, table, family) {
    this.tables = tables;
    this.table = table;
    this.family = family;
  }

  get length() {
    return this.family ? this.known.size : this.table.rows;
  }

  /**
   * Fetches one page that is missing from a range, and tells whether there was one.
   * @param {number} start
   * @param {number} end
   */
  async fetch(start, end) {
    const missing = [start, Math.min(end, this.table.rows) - 1].find((at) => at >= 0 && !this.known.has(at));
    if (this.isFetching || missing === undefined || (this.family && this.searched >= this.table.rows)) return false;
    const offset = this.family ? this.searched : missing - (missing % PAGE);
    this.isFetching = true;
    try {
      /** @type {{rows: Row[], next: number}} */
      const page = await get("rows", { table: this.table.name, offset: `${offset}`, ...this.family });
      if (!this.family && this.known.size > KEPT_ROWS) this.known.clear();
      for (const row of page.rows) this.known.set(this.family ? this.known.size : row.position, row);
      this.searched = page.next;
      return page.next > offset;
    } finally {
      this.isFetching = false;
    }
  }
}

/** @type {Rows} */
let rows;
let top = 0;
const cursor = { row: 0, column: 0 };

const height = () => Math.min(PAGE, Math.max(1, Math.floor(part("window").clientHeight / ROW_HEIGHT) - 1));

/** @type {(value: number, low: number, high: number) => number} */
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/** @type {(row: Row, column: number) => string | undefined} */
function parentLink(row, column) {
  const { references } = rows.table;
  const at = references.findIndex((it, index) => it.columns.includes(column) && (row.parents[index] ?? -1) >= 0);
  return at < 0 ? undefined : link({ table: rows.tables[references[at].parent].name, row: row.parents[at] ?? 0 });
}

/** @param {Row} row */
function childLinks(row) {
  return rows.tables.flatMap((child) =>
    child.references.flatMap(({ parent, columns }, reference) => {
      if (rows.tables[parent] !== rows.table || child.rows === 0) return [];
      const href = link({ table: child.name, reference, parent: row.position });
      return html("a", { href }, `→ ${child.name}, by ${columns.map((at) => child.columns[at].name).join(", ")}`);
    }),
  );
}

/** @param {Row} row */
const markOf = (row) => (row.violation ? "broken" : "boundary");

/** @type {(row: number, column: number) => import("./dom.js").Attributes} */
function spot(row, column) {
  const isCursor = row === cursor.row && column === cursor.column;
  return { "data-row": row, "data-column": column, "aria-selected": isCursor, id: `cell-${row}-${column}` };
}

/** @param {number} index */
function line(index) {
  const row = rows.known.get(index);
  if (!row) return html("tr", {}, html("th", {}, "…"));
  const cells = row.cells.map((text, column) => {
    const [mark, href] = [row.marks.find((it) => it.column === column), parentLink(row, column)];
    const blank = html("i", { class: "faint" }, rows.table.columns[column].isWritten ? "NULL" : "default");
    const content = text === null ? blank : href ? html("a", { href, tabindex: -1 }, text) : text;
    return html("td", { ...spot(index, column), ...(mark && { class: markOf(row), title: mark.reason }) }, content);
  });
  const number = html("th", row.violation ? { class: "broken", title: row.violation } : {}, `${row.position}`);
  return html("tr", { "aria-rowindex": index + 2 }, number, ...cells);
}

function inspect() {
  const [row, column] = [rows.known.get(cursor.row), rows.table.columns[cursor.column]];
  if (column) void showColumn(rows.table, column);
  const children = row ? childLinks(row) : [];
  part("children").replaceChildren(...(children.length > 0 ? [html("h3", {}, "Children of this row")] : []), ...children);
  if (!row) return part("cell").replaceChildren();
  const marks = row.violation
    ? [`Breaks ${row.violation}`]
    : row.marks.map((mark) => `${rows.table.columns[mark.column].name}: ${mark.reason}`);
  part("cell").replaceChildren(
    html("h3", {}, `Row ${row.position}${row.position < rows.table.existing ? ", there before seeding" : ""}`),
    html("pre", {}, row.cells[cursor.column] ?? "NULL"),
    ...marks.map((mark) => html("p", { class: markOf(row) }, mark)),
  );
}

function about() {
  const { table, family, tables } = rows;
  if (!family) return [`${counted(table.rows, "row")}: ${table.reason}`];
  const more = rows.searched < table.rows ? " so far" : "";
  const parent = tables[table.references[Number(family.reference)]?.parent]?.name;
  const all = html("a", { href: link({ table: table.name }) }, "Show all");
  return [`${counted(rows.length, "row")}${more} for row ${family.parent} of ${parent}. `, all];
}

function draw() {
  const [drawn, last] = [rows, Math.max(0, rows.length - height())];
  top = clamp(top, 0, last);
  const names = rows.table.columns.map((column, at) =>
    html("th", { ...spot(HEADER, at), title: column.type }, column.isKey ? `${column.name} ⚷` : column.name),
  );
  const lines = Array.from({ length: Math.min(height(), rows.length) }, (_, at) => line(top + at));
  const grid = part("grid");
  grid.replaceChildren(html("thead", {}, html("tr", {}, html("th", {}, "#"), ...names)), html("tbody", {}, ...lines));
  grid.setAttribute("aria-rowcount", `${rows.length + 1}`);
  grid.setAttribute("aria-activedescendant", `cell-${cursor.row}-${cursor.column}`);
  Object.assign(field("scroll"), { max: last, value: top, hidden: last === 0 });
  part("about").replaceChildren(...about());
  inspect();
  rows.fetch(top, top + height() + 1).then((isNew) => isNew && drawn === rows && draw(), showProblem);
}

/** @type {(row: number, column: number) => void} */
function moveTo(row, column) {
  cursor.row = clamp(row, HEADER, rows.length - 1);
  cursor.column = clamp(column, 0, rows.table.columns.length - 1);
  top = clamp(top, cursor.row - height() + 1, cursor.row);
  draw();
  document.getElementById(`cell-${cursor.row}-${cursor.column}`)?.scrollIntoView({ block: "nearest" });
}

/** @param {KeyboardEvent} event */
function press(event) {
  /** @type {Record<string, [number, number] | undefined>} */
  const moves = {
    ArrowUp: [-1, 0],
    ArrowDown: [1, 0],
    ArrowLeft: [0, -1],
    ArrowRight: [0, 1],
    PageUp: [-height(), 0],
    PageDown: [height(), 0],
    Home: [-cursor.row, 0],
    End: [Infinity, 0],
  };
  const [move, row] = [event.altKey ? undefined : moves[event.key], rows.known.get(cursor.row)];
  if (move) {
    event.preventDefault();
    moveTo(cursor.row + move[0], cursor.column + move[1]);
  } else if (event.key === "Enter" && row) {
    const href = parentLink(row, cursor.column);
    if (href) location.hash = href;
    else part("children").querySelector("a")?.focus();
  }
}

/** @type {(tables: Table[], table: Table, isNewPlace: boolean) => void} */
export function showRows(tables, table, isNewPlace) {
  const [reference, parent] = [place().get("reference"), place().get("parent")];
  rows = new Rows(tables, table, reference && parent ? { reference, parent } : undefined);
  part("title").textContent = table.name;
  if (isNewPlace) Object.assign(cursor, { row: Number(place().get("row")) || 0, column: 0 });
  if (isNewPlace) top = cursor.row - 2;
  cursor.row = Math.min(cursor.row, Math.max(0, table.rows - 1));
  draw();
}

/** @param {number} row */
function scrollTo(row) {
  top = row;
  if (rows) draw();
}

part("grid").tabIndex = 0;
part("grid").addEventListener("keydown", press);
part("grid").addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLElement) || target.closest("a")) return;
  const cell = target.closest("[data-row]");
  if (cell instanceof HTMLElement) moveTo(Number(cell.dataset.row), Number(cell.dataset.column));
});
part("window").addEventListener(
  "wheel",
  ({ deltaX, deltaY }) => {
    const lines = Math.sign(deltaY) * Math.ceil(Math.abs(deltaY) / ROW_HEIGHT);
    if (Math.abs(deltaY) > Math.abs(deltaX)) scrollTo(top + lines);
  },
  { passive: true },
);
field("scroll").addEventListener("input", () => scrollTo(field("scroll").valueAsNumber));
field("jump").addEventListener("input", () => moveTo(Math.floor(field("jump").valueAsNumber) || 0, cursor.column));
new ResizeObserver(() => scrollTo(top)).observe(part("window"));
