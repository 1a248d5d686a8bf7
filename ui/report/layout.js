// Places servers for the topology diagram: as trees from left to right, or as a mesh.

import { byName } from "./format.js";
import { placeMesh } from "./mesh.js";

/** @import { Link } from "./types.js" */

/**
 * @typedef {{ width: number, height: number }} Size
 *
 * @typedef {object} Place
 * @property {number} x The middle of the server's box.
 * @property {number} y
 *
 * @typedef {object} Layout
 * @property {boolean} isMesh
 * @property {number} width
 * @property {number} height
 * @property {Map<string, Place>} places
 * @property {Map<string, string>} parents Of each server in a tree, the one nearer the root.
 */

const LINK_LENGTH = 190;
const TALL_TREE = 24;
const PADDING = 10;
const DEEPEST_TREE = 5;
/** Each link that closes a loop cuts across the tree. */
const MOST_LOOPS = 2;

/**
 * @param {string[]} names Those that should be roots first.
 * @param {Link[]} links
 * @param {Size} box The size of a server's box.
 * @returns {Layout}
 */
export function arrange(names, links, box) {
  const neighbours = new Map(names.map((name) => [name, /** @type {Set<string>} */ (new Set())]));
  for (const { sender, receiver } of links) {
    neighbours.get(sender)?.add(receiver);
    neighbours.get(receiver)?.add(sender);
  }
  const { roots, parents, depths } = spanningForest(names, neighbours);
  const pairs = [...neighbours.values()].reduce((sum, others) => sum + others.size, 0) / 2;
  const depth = Math.max(0, ...depths.values());
  /** @type {(name: string) => string[]} */
  const children = (name) => names.filter((other) => parents.get(other) === name);

  const loops = pairs - parents.size;
  if (depth > DEEPEST_TREE || loops > Math.min(names.length / 4, MOST_LOOPS)) return mesh(names, neighbours, box);

  /** @type {Map<string, Place>} */
  const places = new Map();
  const rowHeight = box.height * (names.length > 16 ? 1.3 : 1.75);
  let rows = 0;
  /** @type {(name: string, side: number) => number} */
  const place = (name, side) => {
    const below = children(name).map((child) => place(child, side));
    const y = below.length > 0 ? (below[0] + below[below.length - 1]) / 2 : PADDING + (rows++ + 0.5) * rowHeight;
    places.set(name, { x: side * (depths.get(name) ?? 0) * (box.width + LINK_LENGTH), y });
    return y;
  };
  /** @type {(name: string) => number} */
  const leaves = (name) => children(name).reduce((sum, child) => sum + leaves(child), 0) || 1;
  if (roots.length === 1 && pairs === parents.size && depth <= 2 && leaves(roots[0]) > TALL_TREE) {
    // A tall tree spreads to both sides of its root.
    const branches = children(roots[0]);
    while (rows < leaves(roots[0]) / 2 - 1) place(branches.shift() ?? "", 1);
    const onTheRight = rows;
    rows = 0;
    for (const branch of branches) place(branch, -1);
    rows = Math.max(rows, onTheRight);
    places.set(roots[0], { x: 0, y: PADDING + (rows * rowHeight) / 2 });
  } else {
    for (const root of roots) place(root, 1);
  }
  const left = Math.min(...[...places.values()].map(({ x }) => x)) - box.width / 2 - 2;
  for (const place of places.values()) place.x -= left;
  const sideways = links.some(({ sender, receiver }) => depths.get(sender) === depth && depths.get(receiver) === depth);
  const width = Math.max(...[...places.values()].map(({ x }) => x)) + box.width / 2 + (sideways ? 150 : 2);
  return { isMesh: false, width, height: rows * rowHeight + 2 * PADDING, places, parents };
}

/**
 * @param {string[]} names
 * @param {Map<string, Set<string>>} neighbours
 */
function spanningForest(names, neighbours) {
  const roots = [];
  /** @type {Map<string, string>} */
  const parents = new Map();
  /** @type {Map<string, number>} */
  const depths = new Map();
  for (const root of names) {
    if (depths.has(root)) continue;
    roots.push(root);
    depths.set(root, 0);
    const queue = [root];
    for (const name of queue) {
      for (const next of neighbours.get(name) ?? []) {
        if (depths.has(next)) continue;
        depths.set(next, (depths.get(name) ?? 0) + 1);
        parents.set(next, name);
        queue.push(next);
      }
    }
  }
  return { roots, parents, depths };
}

/**
 * @param {string[]} names
 * @param {Map<string, Set<string>>} neighbours
 * @param {Size} box
 * @returns {Layout}
 */
function mesh(names, neighbours, box) {
  const sorted = names.toSorted(byName);
  const pairs = sorted.flatMap((name, own) =>
    [...(neighbours.get(name) ?? [])].map((other) => /** @type {[number, number]} */ ([own, sorted.indexOf(other)])),
  );
  const points = placeMesh(
    sorted.length,
    pairs.filter(([a, b]) => a < b),
    box,
  );
  const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
  const [left, top] = [Math.min(...xs) - box.width / 2 - 4, Math.min(...ys) - box.height / 2 - 2 * PADDING];
  return {
    isMesh: true,
    width: Math.max(...xs) + box.width / 2 + 4 - left,
    height: Math.max(...ys) + box.height / 2 + 2 * PADDING - top,
    places: new Map(points.map(({ x, y }, own) => [sorted[own], { x: x - left, y: y - top }])),
    parents: new Map(),
  };
}

/**
 * @param {Layout} layout
 * @param {string} name
 * @returns {Place}
 */
export function at(layout, name) {
  return layout.places.get(name) ?? { x: 0, y: 0 };
}
