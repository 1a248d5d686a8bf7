// The path of a link in the topology diagram, and the place of its label.

import { at } from "./layout.js";

/** @import { Layout, Place, Size } from "./layout.js" */
/** @import { Link } from "./types.js" */
/** @typedef {{ x: number, y: number }} Point */

/**
 * A link in a tree. Its label sits at the end further from the root, where each server has a row to itself.
 * @param {Link} link
 * @param {Layout} layout
 * @param {Size} box
 * @param {boolean} twoWay
 */
export function branch(link, layout, box, twoWay) {
  const [from, to] = [at(layout, link.sender), at(layout, link.receiver)];
  const half = box.width / 2;
  if (from.x === to.x) {
    const [x, bow] = [from.x + half, from.y < to.y ? 40 : 110];
    const path = `M${x} ${from.y}C${x + bow} ${from.y} ${x + bow} ${to.y} ${x + 1} ${to.y}`;
    return { path, label: { x: x + bow * 0.75, y: (from.y + to.y) / 2 } };
  }
  const [down, up] = [
    layout.parents.get(link.receiver) === link.sender,
    layout.parents.get(link.sender) === link.receiver,
  ];
  const forward = down || (!up && from.x < to.x);
  const [near, far] = forward ? [from, to] : [to, from];
  const side = Math.sign(far.x - near.x);
  const shift = twoWay ? (box.height / 7) * (forward ? -1 : 1) : 0;
  const fan = Math.max(-1, Math.min(1, (far.y - near.y) / box.height)) * (box.height / 3.6);
  const [x0, y0, x1, y1] = [
    near.x + side * half,
    near.y + fan + shift * (fan ? 0.6 : 1),
    far.x - side * half,
    far.y + shift,
  ];
  const [bend, level] = [x0 + side * (34 + shift * Math.sign(y0 - y1)), x0 + side * 60];
  const path = forward
    ? `M${x0} ${y0}C${bend} ${y0} ${bend} ${y1} ${level} ${y1}H${x1 - side}`
    : `M${x1} ${y1}H${level}C${bend} ${y1} ${bend} ${y0} ${x0 + side * 10} ${y0}H${x0 + side}`;
  const label =
    down || up
      ? { x: (level + x1) / 2 - side * 6, y: y1 + (forward ? -11 : 11) }
      : { x: bend, y: (y0 + y1) / 2 + 2 * shift };
  return { path, label };
}

/**
 * A link in a mesh. It bows to its left, which parts the two directions of a pair.
 * @param {Link} link
 * @param {Layout} layout
 * @param {Size} box
 */
export function chord(link, layout, box) {
  const [from, to] = [at(layout, link.sender), at(layout, link.receiver)];
  const length = Math.hypot(to.x - from.x, to.y - from.y) || 1;
  const bow = Math.min(length / 9, box.height * 0.75);
  const control = {
    x: (from.x + to.x) / 2 + (bow * (to.y - from.y)) / length,
    y: (from.y + to.y) / 2 - (bow * (to.x - from.x)) / length,
  };
  const [start, end] = [border(from, control, box), border(to, control, box)];
  const along = 0.66;
  /** @type {(axis: "x" | "y") => number} */
  const on = (axis) =>
    (1 - along) ** 2 * start[axis] + 2 * along * (1 - along) * control[axis] + along ** 2 * end[axis];
  return {
    path: `M${start.x} ${start.y}Q${control.x} ${control.y} ${end.x} ${end.y}`,
    label: { x: on("x"), y: on("y") },
  };
}

/**
 * Where a link that heads for `towards` leaves a server's box.
 * @param {Place} place
 * @param {Point} towards
 * @param {Size} box
 * @returns {Point}
 */
function border({ x, y }, towards, box) {
  const [dx, dy] = [towards.x - x, towards.y - y];
  const share = Math.min((box.width / 2 + 3) / Math.abs(dx), (box.height / 2 + 3) / Math.abs(dy));
  return { x: x + dx * share, y: y + dy * share };
}
