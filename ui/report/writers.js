// Who wrote in the range that the charts show: the top clients and subtrees by changes.

import { h, table } from "./dom.js";
import { count, plural } from "./format.js";

/** @import { Child } from "./dom.js" */
/** @import { Zone } from "./format.js" */
/** @import { Range, Tally, Writer, Writers } from "./types.js" */

const MOST = 5;

/**
 * @param {Writers} writers
 * @param {Range} range
 * @param {Zone} zone
 * @returns {Child[]}
 */
export function whoWrote({ width, all, clients, subtrees }, [from, to], zone) {
  /** @type {(tallies: Tally[]) => Tally[]} */
  const within = (tallies) => tallies.filter(({ start }) => start + width > from && start <= to);
  /** @type {(tallies: Tally[]) => number} */
  const sum = (tallies) => within(tallies).reduce((total, { writes }) => total + writes, 0);
  const [total, buckets] = [sum(all), within(all)];
  /** @type {(lead: string) => HTMLElement} */
  const heading = (lead) =>
    h("header", { class: "row" }, h("h3", {}, "Who wrote"), h("span", { class: "muted" }, lead));
  if (total === 0) return [heading("No client’s write is logged in this range.")];

  /** @type {(title: string, writers: Writer[], name: (writer: Writer) => Child[]) => HTMLElement} */
  const top = (title, writers, name) => {
    const counted = writers
      .map((writer) => ({ writer, writes: sum(writer.tallies) }))
      .filter(({ writes }) => writes > 0);
    /** @type {(row: { writes: number }) => number} */
    const share = ({ writes }) => (100 * writes) / total;
    return table(
      [
        [title, ({ writer }) => name(writer), "writer"],
        ["Changes", ({ writes }) => count(writes), "number"],
        ["", (row) => h("div", { class: "track" }, h("span", { style: `width: ${share(row)}%` })), "share"],
        ["Share", (row) => `${share(row).toFixed(0)}%`, "number"],
      ],
      counted.sort((a, b) => b.writes - a.writes),
      MOST,
    );
  };
  const span = zone.span(buckets[0].start, buckets[buckets.length - 1].start + width);
  return [
    heading(`${plural(total, "change")} by clients, ${span}.`),
    top("Client", clients, ({ dn, address, server }) => [
      dn || "Bind not in the log",
      h("div", { class: "muted small" }, address ? `from ${address} ` : "", `on ${server}`),
    ]),
    top("Subtree", subtrees, ({ dn }) => [dn]),
  ];
}
