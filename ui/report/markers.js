// Draws many markers as one path: an element for each would take seconds to lay out.

import { svg } from "./dom.js";

/** @type {Record<string, number[]>} Corners as x and y around the centre, in radii. Their areas are about equal. */
const CORNERS = {
  square: [-0.9, -0.9, 0.9, -0.9, 0.9, 0.9, -0.9, 0.9],
  diamond: [0, -1.3, 1.3, 0, 0, 1.3, -1.3, 0],
  "triangle-up": [0, -1.3, 1.3, 1, -1.3, 1],
  "triangle-down": [-1.3, -1, 1.3, -1, 0, 1.3],
  cross: cross(0),
  x: cross(Math.PI / 4),
};

/** @param {number} turn In radians. */
function cross(turn) {
  const arm = [
    [0.4, -0.4],
    [1.3, -0.4],
    [1.3, 0.4],
  ];
  return [0, 1, 2, 3].flatMap((quarter) => {
    const [cos, sin] = [Math.cos, Math.sin].map((of) => of(turn + (quarter * Math.PI) / 2));
    return arm.flatMap(([x, y]) => [x * cos - y * sin, x * sin + y * cos]);
  });
}

/**
 * Path commands that draw a symbol around the current point.
 * @param {string} symbol
 * @param {number} radius
 */
function outline(symbol, radius) {
  const corners = CORNERS[symbol];
  if (!corners)
    return `m${-radius} 0a${radius} ${radius} 0 0 1 ${2 * radius} 0 ${radius} ${radius} 0 0 1 ${-2 * radius} 0z`;
  return `m${corners.map((value, at) => ((value - (corners[at - 2] ?? 0)) * radius).toFixed(2)).join(" ")}z`;
}

/**
 * @param {{ x: number, y: number }[]} places
 * @param {{ symbol: string, radius: number, colour?: string }} style
 */
export function markers(places, { symbol, radius, colour }) {
  const shape = outline(symbol, radius);
  return svg("path", { class: "markers", fill: colour, d: places.map(({ x, y }) => `M${x} ${y}${shape}`).join("") });
}
