// The findings, worst first. Repeats of one kind and cause on the same servers fold under the worst of them.

import { button, h, paged, section } from "./dom.js";
import { instant, plural } from "./format.js";
import { badge } from "./verdict.js";

/** @import { Zone } from "./format.js" */
/** @import { Finding, Summary } from "./types.js" */

/** Past this, findings of one kind fold together whatever their servers. */
const MOST_GROUPS = 12;

/**
 * @param {Summary} summary
 * @param {Zone} zone
 * @param {((finding: Finding) => void) | null} show Zooms the charts to a finding.
 */
export function findingList({ findings, advice }, zone, show) {
  if (findings.length === 0)
    return section("Findings", "None: no missing changes, stalls, contention, errors or wrong clocks.");
  const byServers = grouped(findings, ({ servers }) => servers);
  const groups = byServers.length > MOST_GROUPS ? grouped(findings, () => []) : byServers;
  const urgent = groups.filter(([{ severity }]) => severity !== "info").length;
  const list = h("ol", { class: "findings" });
  const more = paged(list, groups, (group) => item(group, zone, show), Math.max(urgent, 2));
  /** @type {(severity: string) => number} */
  const total = (severity) => findings.filter((finding) => finding.severity === severity).length;
  const tally = [
    `${total("critical")} critical`,
    plural(total("warning"), "warning"),
    `${total("info")} for information`,
  ];
  const lead = tally.filter((part) => !part.startsWith("0")).join(", ");
  return section("Findings", lead, list, more, advice && h("p", { class: "note info" }, advice));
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
 * @param {Zone} zone
 * @param {((finding: Finding) => void) | null} show
 * @returns {HTMLElement}
 */
function item([finding, ...repeats], zone, show) {
  return h(
    "li",
    {},
    badge(finding.severity),
    h(
      "div",
      {},
      h("p", { class: "message" }, finding.message),
      why(finding) && h("p", {}, why(finding)),
      h("p", { class: "muted" }, finding.next_step),
      finding.commands?.map(({ server, command }) =>
        h("p", { class: "command" }, h("span", { class: "muted" }, `On ${server}`), h("code", {}, command)),
      ),
      h(
        "div",
        { class: "folds" },
        finding.evidence.length > 0 && fold("Evidence", () => [evidence(finding, zone)]),
        repeats.length > 0 &&
          fold(`${repeats.length} more like it`, () => {
            const list = h("ol", { class: "findings" });
            return [list, paged(list, repeats, (repeat) => item([repeat], zone, show), 5)];
          }),
      ),
    ),
    show && button("Show on chart", () => show(finding), { class: "screen" }),
  );
}

/**
 * Its explanation, unless its message says that already.
 * @param {Finding} finding
 */
function why({ explanation, message }) {
  return explanation && !message.includes(explanation.slice(0, -1)) ? explanation : null;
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

/**
 * @param {Finding} finding
 * @param {Zone} zone
 */
function evidence(finding, zone) {
  const lines = finding.evidence.map(({ server, file, line, time, note, text }) =>
    h(
      "li",
      {},
      `${zone.stamp(instant(time), 3)} on ${server}: ${note} `,
      h("code", { class: "muted" }, file ? `${file}:${line}` : `line ${line}`),
      text && h("code", {}, text),
    ),
  );
  return h("ul", { class: "evidence" }, lines);
}
