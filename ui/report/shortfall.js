// What a server lacks, counted alike in the tiles, the topology and the table of coverage.

/** @import { Server, Summary } from "./types.js" */

/**
 * A silent server's log cannot show a change to be missing. If the server is known to be behind, it is.
 * @param {Server} server
 * @param {Summary} summary
 */
export function shortfall({ server, missing = 0, unknown = 0, failed = 0 }, { replicas = [] }) {
  /** @type {(wanted: (state: string) => boolean) => number} */
  const waiting = (wanted) =>
    replicas.filter((own) => own.server === server && wanted(own.state)).reduce((sum, own) => sum + own.waiting, 0);
  const lacks = Math.max(
    missing,
    waiting((state) => state === "behind" || state === "diverged"),
  );
  const unchecked = waiting((state) => state === "unknown") || Math.max(0, unknown - (lacks - missing));
  return { missing: lacks, failed, unchecked };
}

/**
 * Errors logs and states have no lag in them.
 * @param {Summary} summary
 */
export function hasAccessLogs({ servers }) {
  return servers.some(({ last_seen }) => last_seen !== null);
}
