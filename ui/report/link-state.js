// A link's state, as a colour and a label for the topology.

import { count, duration } from "./format.js";
import { causeName } from "./words.js";

/** @import { Link } from "./types.js" */
/** @typedef {"critical" | "unknown" | "warning" | "fine"} Level */

/** @type {[Level, meaning: string, state: Link["state"]][]} Worst first. */
export const LEVELS = [
  ["critical", "broken", "broken"],
  ["unknown", "not shown to work", "unknown"],
  ["warning", "held up", "held_up"],
  ["fine", "working", "working"],
];

/**
 * @param {Link} link
 * @returns {{ level: Level, label: string, told: string }} `label` fits on the diagram, and `told` in the table.
 */
export function linkState({ state, cause, lag, missing }) {
  const [level, meaning] = LEVELS.find(([, , own]) => own === state) ?? ["fine", "no state stored"];
  const lacks = missing > 0 && `${count(missing)} missing`;
  const carried = lag.count > 0 ? duration(lag.p95) : "nothing";
  const told = [meaning, lacks, state === "working" && lag.count === 0 && "carried nothing"].filter(Boolean).join(", ");
  return {
    level,
    label: lacks || (state === "broken" || state === "unknown" ? state : carried),
    told: cause ? `${told}: ${causeName(cause)}` : told,
  };
}
