// The state of each suffix on each server, at the end of the logs.

import { h, section, table } from "./dom.js";
import { count, instant, plural } from "./format.js";

/** @import { Column } from "./dom.js" */
/** @import { Zone } from "./format.js" */
/** @import { Replica } from "./types.js" */

const STATES = {
  diverged: ["critical", "Diverged"],
  behind: ["critical", "Behind"],
  unknown: ["unknown", "Unknown"],
  in_sync: ["ok", "In sync"],
};

/**
 * @param {Replica[]} replicas
 * @param {Zone} zone
 */
export function replicaStates(replicas, zone) {
  /** @type {(time: string | null) => string} */
  const spell = (time) => (time ? zone.stamp(instant(time)) : "–");
  /** @type {Column<Replica>[]} */
  const columns = [
    ["Server", ({ server }) => h("strong", {}, server), "nowrap"],
    ["Suffix", ({ suffix }) => suffix ?? "–"],
    [
      "State",
      ({ state, detail }) => h("span", { class: `badge ${STATES[state][0]}`, title: detail }, STATES[state][1]),
    ],
    ["Since", ({ since }) => spell(since), "nowrap"],
    ["Waiting", ({ waiting }) => h("span", { class: waiting ? "alarm" : null }, count(waiting)), "number"],
    ["Oldest waiting", ({ oldest_waiting }) => spell(oldest_waiting), "nowrap"],
  ];
  const troubled = replicas.filter(({ state }) => state !== "in_sync").length;
  return section(
    "Replicas",
    `${count(replicas.length - troubled)} of ${plural(replicas.length, "replica")} shown to be in sync at the end of the logs.`,
    table(columns, replicas, Math.min(10, Math.max(3, troubled))),
  );
}
