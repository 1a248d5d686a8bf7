// The findings, worst first. Repeats of one kind and cause on the same servers fold under the worst of them.

import { cure } from "./cure.js";
import { button, h, modal, paged, section } from "./dom.js";
import { count, plural } from "./format.js";
import { mergedLines } from "./lines.js";
import { badge } from "./verdict.js";

/** @import { Zone } from "./format.js" */
/** @import { Finding, Summary } from "./types.js" */

/** Past this, findings of one kind fold together whatever their servers. */
const MOST_GROUPS = 12;

/**
 * @typedef {object} Actions
 * @property {(finding: Finding) => void} open
 * @property {((finding: Finding) => void) | null} show Zooms the charts to a finding.
 */

/**
 * @param {Summary} summary
 * @param {Actions} actions
 */
export function findingList({ findings, advice }, actions) {
  if (findings.length === 0)
    return section("Findings", "None: no missing changes, stalls, contention, errors or wrong clocks.");
  const byServers = grouped(findings, ({ servers }) => servers);
  const groups = byServers.length > MOST_GROUPS ? grouped(findings, () => []) : byServers;
  const urgent = groups.filter(([{ severity }]) => severity !== "info").length;
  const list = h("ol", { class: "findings" });
  const more = paged(list, groups, (group) => item(group, actions), Math.max(urgent, 2));
  /** @type {(severity: string) => number} */
  const total = (severity) => howMany(findings.filter((finding) => finding.severity === severity));
  const tally = [
    `${total("critical")} critical`,
    plural(total("warning"), "warning"),
    `${total("info")} for information`,
  ];
  const lead = tally.filter((part) => !part.startsWith("0")).join(", ");
  return section("Findings", lead, list, more, advice && h("p", { class: "note info" }, advice));
}

/**
 * With those that are left out of the list.
 * @param {Finding[]} findings
 */
function howMany(findings) {
  return findings.reduce((sum, { unlisted = 0 }) => sum + 1 + unlisted, 0);
}

/**
 * @param {Finding[]} findings
 * @param {(finding: Finding) => string[]} also What a group has in common beyond severity, kind and cause.
 */
function grouped(findings, also) {
  /** @type {Map<string, Finding[]>} */
  const groups = new Map();
  for (const finding of findings) {
    const key = [finding.severity, finding.kind, finding.cause, ...also(finding)].join("\n");
    const group = groups.get(key) ?? [];
    groups.set(key, group);
    group.push(finding);
  }
  return [...groups.values()];
}

/**
 * @param {Finding[]} group
 * @param {Actions} actions
 * @returns {HTMLElement}
 */
function item([finding, ...repeats], actions) {
  const { open, show } = actions;
  const others = howMany([finding, ...repeats]) - 1;
  const more =
    others > 0 &&
    fold(`${count(others)} more like it`, () => {
      const list = h("ol", { class: "findings" });
      const listed = paged(list, repeats, (repeat) => item([{ ...repeat, unlisted: 0 }], actions), 5);
      const rest = `The ${count(others - repeats.length)} least of them are not listed. A shorter time range shows them.`;
      return [list, listed, ...(others > repeats.length ? [h("p", { class: "muted" }, rest)] : [])];
    });
  return h(
    "li",
    {},
    badge(finding.severity),
    h(
      "div",
      {},
      h("p", { class: "message" }, finding.message),
      cure(finding),
      more && h("div", { class: "folds" }, more),
    ),
    h(
      "div",
      { class: "joined screen" },
      button("Log lines", () => open(finding)),
      show && button("Show on chart", () => show(finding)),
    ),
  );
}

/**
 * Shows a finding with its cure and the lines around it.
 * @param {Finding} finding
 * @param {Summary} summary
 * @param {Zone} zone
 */
export function openFinding(finding, { clocks }, zone) {
  const message = h("p", { class: "message" }, badge(finding.severity), " ", finding.message);
  modal("Finding", h("div", { class: "finding" }, message, cure(finding)), mergedLines(finding, clocks, zone));
}

/**
 * A disclosure that builds its content when it first opens.
 * @param {string} label
 * @param {() => Node[]} content
 */
function fold(label, content) {
  const details = h("details", {}, h("summary", {}, label));
  details.addEventListener("toggle", () => details.append(...content()), { once: true });
  return details;
}
