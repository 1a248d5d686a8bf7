// How a link stands at the end of the logs, for its colour and its label in the topology.

import { count, duration } from "./format.js";
import { shortfall } from "./shortfall.js";
import { causeOf } from "./words.js";

/** @import { Link, Summary } from "./types.js" */
/** @typedef {"critical" | "unknown" | "warning" | "fine"} Level */

/** @type {[Level, meaning: string][]} Worst first. */
export const LEVELS = [
  ["critical", "changes missing or failed"],
  ["unknown", "not shown to work"],
  ["warning", "held up or broken"],
  ["fine", "delivering"],
];
const DELAYS = ["stall", "backlog", "contention", "broken_link"];

/**
 * @param {Link} link
 * @param {Summary} summary
 * @returns {{ level: Level, label: string, state: string }}
 */
export function linkState({ sender, receiver, lag, missing }, summary) {
  const { findings, replicas = [], agreements = [], servers } = summary;
  const own = findings.filter(
    (finding) => finding.servers.includes(sender) && (finding.held_up ?? [finding.servers[1]]).includes(receiver),
  );
  const standing = own.find(({ stands }) => stands);
  const unknown = [receiver, sender].find((name) =>
    replicas.some(
      ({ server, state, reason }) =>
        server === name && state === "unknown" && (name === receiver || reason === "silent"),
    ),
  );
  const { failed, unchecked } = shortfall(
    servers.find(({ server }) => server === receiver) ?? { server: receiver },
    summary,
  );
  const configured = agreements.filter((agreement) => agreement.sender === sender && agreement.receiver === receiver);
  /** @type {(level: Level, label: string, cause?: string) => { level: Level, label: string, state: string }} */
  const is = (level, label, cause) => ({
    level,
    label,
    state: cause && cause !== label ? `${label}: ${cause}` : label,
  });

  if (missing > 0) return is("critical", `${count(missing)} missing`, standing && causeOf(standing));
  if (standing?.kind === "apply_error" && failed > 0) return is("critical", `${count(failed)} failed`);
  if (standing?.severity === "critical") return is("critical", "broken", causeOf(standing));
  const gone = replicas.find(
    ({ server, state, reason }) => [sender, receiver].includes(server) && state === "behind" && reason === "silent",
  );
  const why = findings.find(({ message }) => message === gone?.detail);
  if (gone) return is("critical", "broken", why && causeOf(why));
  if (standing?.kind === "broken_link") return is("warning", "broken", causeOf(standing));
  if (unknown)
    return is(
      "unknown",
      unknown === receiver && unchecked ? `${count(unchecked)} unchecked` : "unknown",
      standing && causeOf(standing),
    );
  if (configured.length > 0 && configured.every(({ enabled }) => !enabled)) return is("warning", "disabled");
  if (lag.count === 0) return { level: "fine", label: "nothing", state: "carried nothing" };
  const delay = own.find(({ kind, severity }) => severity !== "info" && DELAYS.includes(kind));
  return {
    level: delay ? "warning" : "fine",
    label: duration(lag.p95),
    state: delay ? `was held up: ${causeOf(delay)}` : "delivering",
  };
}
