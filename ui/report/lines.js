// The lines around a finding, from the access and errors logs of its servers, as one timeline.

import { h } from "./dom.js";
import { count, duration, instant, plural } from "./format.js";
import { spaced } from "./words.js";

/** @import { Zone } from "./format.js" */
/** @import { Clock, Finding, LogLine } from "./types.js" */
/** @typedef {{ server: string, time: number, errors: boolean, text: string, note?: string, file: string | null, line: number }} Entry */

/** @type {Record<string, string>} */
const SIGNS = {
  bind_failed: "BIND failed",
  tls_failed: "TLS connection closed before any request",
  too_large: "connection closed with B2",
  hung_write: "write without a RESULT",
  no_bind_entry: "bind failed: no such entry",
  no_bind: "closed without a bind",
  frozen: "no request is read",
  agreement_edited: "agreement edited",
  restored: "import or restore begun",
  silence: "no line",
};

/**
 * @param {LogLine} line
 * @param {Zone} zone
 */
function says({ source, kind, text, sender, from_client, csn, err, count: times, time, until }, zone) {
  const from = sender ? `from ${sender}` : from_client && "from a client";
  const length = until == null ? null : instant(until) - instant(time);
  const repeats =
    length && until && `${(times ?? 1) > 1 ? `${count(times)} times ` : ""}until ${zone.time(instant(until))}`;
  /** @type {(string | false | null | 0)[]} */
  let parts = [text ?? spaced(kind ?? ""), repeats && `(${repeats})`];
  if (source === "write") parts = [kind, text, csn && `csn=${csn}`, err ? `err=${err}` : null, from];
  if (source === "sign")
    parts = [SIGNS[kind ?? ""] ?? kind, text, err ? `err=${err}` : null, from, repeats && `(${repeats})`];
  if (source === "session") {
    const outcome =
      length == null ? "refused or never ended" : `${plural(times ?? 0, "change")} in ${duration(length)}`;
    parts = [from ? `session ${from}:` : "session:", outcome];
  }
  return parts.filter(Boolean).join(" ");
}

/**
 * The lines with the finding's evidence among them.
 * @param {Finding} finding
 * @param {Zone} zone
 * @returns {Entry[]}
 */
function entries({ evidence, lines = [] }, zone) {
  /** @type {Entry[]} */
  const all = lines.map((line) => ({
    ...line,
    time: instant(line.time),
    errors: line.source === "message",
    text: says(line, zone),
  }));
  for (const { server, file, line, time, note, text, csn } of evidence) {
    const same = all.find((own) => own.server === server && own.line === line && own.time === instant(time));
    if (same) same.note = note;
    else
      all.push({
        server,
        file,
        line,
        note,
        time: instant(time),
        errors: text != null,
        text: text ?? (csn ? `csn=${csn}` : ""),
      });
  }
  return all;
}

/**
 * @param {Finding} finding
 * @param {Clock[]} clocks
 * @param {Zone} zone
 */
export function mergedLines(finding, clocks, zone) {
  /** @type {(server: string) => number} */
  const ahead = (server) => {
    const clock = clocks.find((own) => own.server === server);
    return clock?.offset_seconds == null ? 0 : clock.offset_seconds - clock.applied_seconds;
  };
  const all = entries(finding, zone);
  if (all.length === 0) return null;
  const servers = [...new Set([...finding.servers, ...all.map(({ server }) => server)])];
  const days = new Set(all.map(({ time }) => zone.date(time))).size > 1;
  /** @type {(time: number) => string} */
  const spell = (time) => (days ? zone.stamp(time, 3).slice(5) : zone.time(time, 3));
  const rows = all.map(({ server, time, errors, text, note, file, line }) => ({
    at: time - ahead(server),
    element: h(
      "tr",
      { class: note ? "proof" : null },
      h("td", { class: "nowrap mono" }, spell(time)),
      h("td", { class: `nowrap side-${servers.indexOf(server) % 2}` }, server),
      h(
        "td",
        {},
        errors && h("span", { class: "tag errors" }, "errors"),
        h("code", {}, text),
        note && h("strong", {}, ` ← ${note}`),
      ),
      h(
        "td",
        { class: "nowrap" },
        h("code", { class: "muted", title: file }, `${file?.split("/").at(-1) ?? "line"}:${line}`),
      ),
    ),
  }));
  const own = ahead(finding.held_up?.[0] ?? finding.servers[0]);
  /** @type {(time: string, label: string) => (typeof rows)[number]} */
  const edge = (time, label) => ({
    at: instant(time) - own,
    element: h(
      "tr",
      { class: "edge-row" },
      h("td", { class: "mono nowrap" }, spell(instant(time))),
      h("td", { colspan: 3 }, label),
    ),
  });
  rows.push(edge(finding.start, "It begins"));
  if (!finding.stands && finding.end !== finding.start) rows.push(edge(finding.end, "It ends"));
  const lead = finding.lines?.length
    ? "The nearest lines of each kind around its start and its end, shortened. Times are as logged, and the order allows for wrong clocks."
    : "Its evidence. A report on a shorter time range has the lines around it too.";
  const body = h(
    "tbody",
    {},
    rows.sort((a, b) => a.at - b.at).map(({ element }) => element),
  );
  return h(
    "div",
    {},
    h("p", { class: "muted small" }, lead),
    h("div", { class: "scroll" }, h("table", { class: "lines", "aria-label": "Log lines" }, body)),
  );
}
