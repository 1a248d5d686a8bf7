// Causes, states and reasons in the few words that fit beside a band or a link.

/** @import { Finding, Replica } from "./types.js" */

/** @type {Record<string, string>} */
const CAUSES = {
  server_down: "server down",
  unreachable: "unreachable",
  bind_failed: "bind refused",
  not_permitted: "bind DN not permitted",
  tls_failed: "TLS fails",
  no_replica: "no such replica",
  disabled: "agreement disabled",
  schedule: "outside its schedule",
  reconfigured: "agreement edited",
  generation_id: "other generation ID",
  changelog_purged: "changelog purged",
  restored: "restored from a backup",
  init_failed: "initialisation failed",
  duplicate_replica_id: "duplicate replica id",
  time_skew: "too much time skew",
  hung_write: "a write hangs",
  too_large: "a change is too large",
  resources: "out of resources",
  contention: "busy with another sender",
  slow_write: "slow write",
  burst: "burst of writes",
  read_only: "read-only",
  schema: "schema refused",
  password_policy: "lockout counters refused",
  deleted: "agreement deleted",
  halted: "agreement halted",
  no_changelog: "no changelog",
  retro_changelog: "retro changelog stuck",
};

/** @type {Record<string, string>} For a finding whose cause the logs do not show. */
const KINDS = {
  missing: "cause not in the logs",
  apply_error: "changes failed",
  stall: "stall",
  backlog: "backlog",
  log_coverage: "not in its log",
  total_init: "initialised",
  broken_link: "link broken",
  stale_replica_id: "stale replica id",
};

/** @type {Record<string, string>} */
const REASONS = {
  rejected: "it refused changes",
  restored: "it went back to older data",
  lost: "changes were passed over",
  silent: "its log ends",
  hole: "its log has a hole",
  no_change: "it logged no change",
  no_log: "it gave no access log",
  backoff: "changes wait after a restart",
  ruv: "its RUV is behind",
  unanswered: "it gives no answer",
  quiet: "nothing changed",
  passwords: "passwords have not come",
  excerpt: "its log has no requests",
  incomplete: "the analysis failed",
};

/** @type {Record<Replica["state"], [level: string, name: string]>} Worst first. */
export const STATES = {
  diverged: ["critical", "Diverged"],
  behind: ["critical", "Behind"],
  unknown: ["unknown", "Unknown"],
  in_sync: ["ok", "In sync"],
};

/** @param {string} name */
export function spaced(name) {
  return name.replaceAll("_", " ");
}

/** @param {string} cause */
export function causeName(cause) {
  return CAUSES[cause] ?? spaced(cause);
}

/** @param {Finding} finding */
export function causeOf({ cause, kind }) {
  return cause ? causeName(cause) : (KINDS[kind] ?? spaced(kind));
}

/**
 * Why a replica is not in sync.
 * @param {Replica} replica
 * @param {Finding | undefined} finding
 * @param {string[]} silent The servers whose logs end early.
 */
export function whyNot({ server, reason }, finding, silent) {
  const down = finding?.cause === "server_down" && finding.servers.find((name) => silent.includes(name));
  if (down && !silent.includes(server)) return `${down} is down`;
  if (finding?.cause) return causeOf(finding);
  return REASONS[reason] ?? (finding ? causeOf(finding) : spaced(reason));
}

/**
 * A finding's explanation, unless its message says that already.
 * @param {Finding} finding
 */
export function explanationOf({ explanation, message }) {
  return explanation && !message.includes(explanation.slice(0, -1)) ? explanation : null;
}
