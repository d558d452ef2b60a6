// Draws tables and their relations, parents to the left of their children.

import { link, svg } from "./dom.js";

/** @import {Table} from "./api.js" */

const BOX_HEIGHT = 26;
const GAP = { x: 44, y: 10 };
const PADDING = 9;
/** Of the diagram's font, in which all letters are equally wide. */
const LETTER_WIDTH = 7.3;

/**
 * Puts each table one layer past its furthest parent. A cycle is cut where it is first met.
 * @param {Table[]} tables
 */
function allLayers(tables) {
  /** @type {number[][]} */
  const layers = [];
  /** @type {Map<number, number>} */
  const depths = new Map();
  /** @type {(table: number) => number} */
  const depthOf = (table) => {
    if (!depths.has(table)) {
      depths.set(table, -1);
      const depth = Math.max(-1, ...tables[table].references.map(({ parent }) => depthOf(parent))) + 1;
      depths.set(table, depth);
      (layers[depth] ??= []).push(table);
    }
    return depths.get(table) ?? 0;
  };
  tables.forEach((_, table) => depthOf(table));
  return layers;
}

/**
 * Parents, the table, and children: so no line has to pass behind a box.
 * @type {(current: number, near: number[][]) => number[][]}
 */
function nearLayers(current, near) {
  const parents = new Set(near.map(([parent]) => parent).filter((parent) => parent !== current));
  const children = new Set(near.map(([, child]) => child).filter((child) => child !== current && !parents.has(child)));
  return [[...parents], [current], [...children]].filter((layer) => layer.length > 0);
}

/**
 * A layer is as wide as its longest name, since names in a large schema often differ only at their ends.
 * @param {Table[]} tables
 * @param {number[][]} layers
 */
function layOut(tables, layers) {
  /** @type {Map<number, {x: number, y: number, width: number}>} */
  const spots = new Map();
  let x = 2;
  for (const layer of layers) {
    const width = Math.max(...layer.map((table) => tables[table].name.length)) * LETTER_WIDTH + 2 * PADDING;
    for (const [place, table] of layer.entries()) spots.set(table, { x, y: GAP.y + place * (BOX_HEIGHT + GAP.y), width });
    x += width + GAP.x;
  }
  return { spots, width: x, height: GAP.y + Math.max(...layers.map((layer) => layer.length)) * (BOX_HEIGHT + GAP.y) };
}

/**
 * @param {Table[]} tables
 * @param {number} current
 * @param {boolean} isWhole Otherwise only the current table's parents and children are drawn.
 */
export function diagram(tables, current, isWhole) {
  const relations = tables.flatMap((table, child) => table.references.map(({ parent }) => [parent, child]));
  const near = relations.filter((ends) => ends.includes(current));
  const { spots, width, height } = layOut(tables, isWhole ? allLayers(tables) : nearLayers(current, near));
  const lines = (isWhole ? relations : near).flatMap((ends) => {
    const [from, to] = ends.map((table) => spots.get(table));
    if (!from || !to) return [];
    const [x, y, end] = [from.x + from.width, from.y + BOX_HEIGHT / 2, to.y + BOX_HEIGHT / 2];
    const curve = from === to ? `m0 -7c24 -6 24 20 0 14` : `C${x + 30} ${y} ${to.x - 30} ${end} ${to.x} ${end}`;
    return svg("path", { d: `M${x} ${y}${curve}`, class: ends.includes(current) ? "near" : "" });
  });
  const boxes = [...spots].map(([table, spot]) =>
    svg(
      "a",
      { href: link({ table: tables[table].name }), "aria-current": table === current, tabindex: -1 },
      svg("rect", { ...spot, height: BOX_HEIGHT, rx: 5 }),
      svg("text", { x: spot.x + PADDING, y: spot.y + 17 }, tables[table].name),
    ),
  );
  return svg("svg", { width, height }, ...lines, ...boxes);
}
