// Places servers for the topology diagram: as trees from left to right, or a mesh on a ring.

/** @import { Link } from "./types.js" */

/**
 * @typedef {{ width: number, height: number }} Size
 *
 * @typedef {object} Place
 * @property {number} x The middle of the server's box.
 * @property {number} y
 * @property {number} [turn] On a crowded ring, the direction in radians in which the box points.
 *
 * @typedef {object} Layout
 * @property {boolean} ring
 * @property {number} width
 * @property {number} height
 * @property {Map<string, Place>} places
 * @property {Map<string, string>} parents Of each server in a tree, the one nearer the root.
 */

const LINK_LENGTH = 190;
const TALL_TREE = 24;
const PADDING = 10;
const DEEPEST_TREE = 5;
const ROOMY_RING = 10;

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

  if (depth > DEEPEST_TREE || pairs - parents.size > names.length / 4) {
    /** @type {(name: string) => string[]} */
    const walk = (name) => [name, ...children(name).flatMap(walk)];
    return ring(roots.flatMap(walk), box);
  }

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
  return { ring: false, width, height: rows * rowHeight + 2 * PADDING, places, parents };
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
 * @param {string[]} names In the order of a walk through the links, which keeps most links short.
 * @param {Size} box
 * @returns {Layout}
 */
function ring(names, box) {
  const roomy = names.length <= ROOMY_RING;
  const inner = Math.max(150, (names.length * (box.height + 4)) / (2 * Math.PI));
  const across = roomy ? 260 + names.length * 22 : inner + box.width / 2;
  const down = roomy ? 90 + names.length * 20 : across;
  const angles = names.map(
    (_, index) => Math.PI * (1 + (2 * index + (roomy && names.length === 4 ? 1 : 0)) / names.length),
  );
  const xs = angles.map((angle) => across * Math.cos(angle));
  const ys = angles.map((angle) => down * Math.sin(angle));
  const width = 2 * (roomy ? Math.max(...xs.map(Math.abs)) : across) + box.width + 8;
  const height = roomy ? 2 * Math.max(...ys.map(Math.abs)) + box.height + 40 : width;
  const places = new Map(
    names.map((name, index) => [
      name,
      { x: width / 2 + xs[index], y: height / 2 + ys[index], turn: roomy ? undefined : angles[index] },
    ]),
  );
  return { ring: true, width, height, places, parents: new Map() };
}

/**
 * @param {Layout} layout
 * @param {string} name
 * @returns {Place}
 */
export function at(layout, name) {
  return layout.places.get(name) ?? { x: 0, y: 0 };
}
