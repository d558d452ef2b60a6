// Draws tables and their relations, parents to the left of their children.

import { link, svg } from "./dom.js";

/** @import {Table} from "./api.js" */

const BOX = { width: 145, height: 26 };
const STEP = { x: 186, y: 36 };

/**
 * Puts each table one layer past its furthest parent. A cycle is cut where it is first met.
 * @param {Table[]} tables
 * @param {Set<number>} shown
 */
function layOut(tables, shown) {
  /** @type {Map<number, {x: number, y: number}>} */
  const spots = new Map();
  /** @type {number[]} */
  const heights = [];
  const entered = new Set();
  /** @param {number} table */
  const visit = (table) => {
    if (entered.has(table) || !shown.has(table)) return;
    entered.add(table);
    const parents = tables[table].references.map((reference) => reference.parent);
    parents.forEach(visit);
    const x = Math.max(-1, ...parents.map((parent) => spots.get(parent)?.x ?? -1)) + 1;
    heights[x] = (heights[x] ?? 0) + 1;
    spots.set(table, { x, y: heights[x] - 1 });
  };
  shown.forEach(visit);
  for (const spot of spots.values()) Object.assign(spot, { x: spot.x * STEP.x + 2, y: spot.y * STEP.y + 8 });
  return { spots, width: heights.length * STEP.x, height: Math.max(...heights) * STEP.y + 8 };
}

/**
 * @param {Table[]} tables
 * @param {number} current
 * @param {boolean} isWhole Otherwise only the current table's parents and children are drawn.
 */
export function diagram(tables, current, isWhole) {
  const relations = tables.flatMap((table, child) => table.references.map(({ parent }) => [parent, child]));
  const near = relations.filter((ends) => ends.includes(current));
  const { spots, width, height } = layOut(tables, new Set(isWhole ? tables.keys() : [current, ...near.flat()]));
  const lines = (isWhole ? relations : near).flatMap((ends) => {
    const [from, to] = ends.map((table) => spots.get(table));
    if (!from || !to) return [];
    const [x, y, end] = [from.x + BOX.width, from.y + BOX.height / 2, to.y + BOX.height / 2];
    const curve = from === to ? `m0 -7c24 -6 24 20 0 14` : `C${x + 30} ${y} ${to.x - 30} ${end} ${to.x} ${end}`;
    return svg("path", { d: `M${x} ${y}${curve}`, class: ends.includes(current) ? "near" : "" });
  });
  const boxes = [...spots].map(([table, { x, y }]) => {
    const { name } = tables[table];
    return svg(
      "a",
      { href: link({ table: name }), "aria-current": table === current, tabindex: -1 },
      svg("title", {}, name),
      svg("rect", { x, y, rx: 5, ...BOX }),
      svg("text", { x: x + 9, y: y + 17 }, name.length > 18 ? `${name.slice(0, 17)}…` : name),
    );
  });
  return svg("svg", { width, height }, ...lines, ...boxes);
}
