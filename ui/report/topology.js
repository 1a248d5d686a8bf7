// Who really sent to whom, and who should: a diagram of the servers' and the links' states.

import { button, h, hint, section, svg, table } from "./dom.js";
import { byName, clockOffset, count, duration, plural, route } from "./format.js";
import { branch, chord } from "./edges.js";
import { arrange, at } from "./layout.js";
import { LEVELS, linkState } from "./link-state.js";
import { STATES } from "./words.js";

/** @import { Place, Size } from "./layout.js" */
/** @import { Link, Server, Summary } from "./types.js" */
/** @typedef {Link & ReturnType<typeof linkState>} Labelled */

const LONGEST_NAME = 30;

/**
 * @param {Summary} summary
 * @param {((link: Link) => void) | null} show Shows one link alone on the charts.
 */
export function topology(summary, show) {
  const known = new Set(summary.servers.map(({ server }) => server));
  /** @type {(link: Labelled) => number} */
  const rank = (link) => LEVELS.findIndex(([level]) => level === link.level);
  const links = summary.links
    .filter(({ sender, receiver }) => known.has(sender) && known.has(receiver))
    .map((link) => ({ ...link, ...linkState(link) }))
    .sort((a, b) => rank(a) - rank(b) || b.missing - a.missing || (b.lag.maximum ?? 0) - (a.lag.maximum ?? 0));
  if (links.length === 0) {
    return section(
      "Topology",
      "The logs do not show who sent to whom. Behind NAT or a load balancer, name the servers’ addresses with --address.",
    );
  }
  const lead = "A link that works shows the lag within which 95% of its changes arrived.";
  const figures = table(
    [
      [
        "Link",
        (link) =>
          show
            ? button(route(link.sender, link.receiver), () => show(link), { class: "link" })
            : route(link.sender, link.receiver),
        "nowrap",
      ],
      ["State", (link) => h("span", { class: `link-state ${link.level}` }, link.told), "wide"],
      ["Changes", (link) => count(link.lag.count), "number"],
      ["Median", (link) => duration(link.lag.median), "number"],
      ["95th", (link) => duration(link.lag.p95), "number"],
      ["99th", (link) => duration(link.lag.p99), "number"],
      ["Worst", (link) => duration(link.lag.maximum), "number"],
    ],
    links,
    6,
  );
  return section("Topology", lead, diagram(summary, links, show), figures, strangers(summary));
}

/** The agreements whose receivers' logs are not given. @param {Summary} summary */
function strangers({ agreements = [] }) {
  const away = agreements.filter(({ receiver }) => receiver == null);
  const names = [...new Set(away.map(({ sender, host }) => route(sender, host ?? "?")))].slice(0, 8).join(", ");
  return (
    away.length > 0 &&
    h(
      "p",
      { class: "note info" },
      `Not drawn: ${plural(away.length, "agreement")} whose receiver’s logs are not given (${names}).`,
    )
  );
}

/**
 * @param {Summary} summary
 * @param {Labelled[]} links Worst first.
 * @param {((link: Link) => void) | null} show
 */
function diagram(summary, links, show) {
  /** @type {(server: Server) => number} */
  const rank = ({ server, replica_ids }) =>
    (replica_ids?.length ? 1000 : 0) + links.filter(({ sender }) => sender === server).length;
  const servers = [...summary.servers].sort((a, b) => rank(b) - rank(a) || byName(a.server, b.server));
  const longest = Math.max(...servers.map(({ server }) => shortName(server, summary).length));
  const box = {
    width: Math.max(servers.length > 10 ? 64 : 150, longest * 7.6 + 20),
    height: servers.length > 10 ? 24 : 46,
  };
  const layout = arrange(
    servers.map(({ server }) => server),
    links,
    box,
  );
  const drawn = links.map((link, index) => {
    const name = route(link.sender, link.receiver);
    const { level } = link;
    const twoWay = links.some(({ sender, receiver }) => sender === link.receiver && receiver === link.sender);
    const { path, label } = layout.isMesh ? chord(link, layout, box) : branch(link, layout, box, twoWay);
    const inTree =
      layout.parents.get(link.receiver) === link.sender || layout.parents.get(link.sender) === link.receiver;
    const labelled = level !== "fine" ? 8 : layout.isMesh && servers.length > 16 ? 0 : 4;
    const crowded = links.length > (servers.length > 10 ? 16 : 30) && !inTree && index >= labelled;
    const idle = link.lag.count === 0;
    return svg(
      "g",
      { class: `edge ${level}${idle ? " idle" : ""}${crowded ? " quiet" : ""}`, onclick: () => show?.(link) },
      svg(
        "title",
        {},
        `${name}: ${link.told}; median ${duration(link.lag.median)}, worst ${duration(link.lag.maximum)}`,
      ),
      svg("path", { d: path, class: "reach" }),
      svg("path", { d: path, "marker-end": `url(#arrow-${level})` }),
      svg("text", label, link.label),
    );
  });
  const arrows = LEVELS.map(([level]) =>
    svg(
      "marker",
      {
        id: `arrow-${level}`,
        class: level,
        viewBox: "0 0 10 10",
        refX: 9,
        refY: 5,
        markerWidth: 10,
        markerHeight: 10,
        markerUnits: "userSpaceOnUse",
        orient: "auto",
      },
      svg("path", { d: "M0 1L10 5L0 9z" }),
    ),
  );
  const { width, height } = layout;
  return h(
    "figure",
    { class: "topology" },
    svg(
      "svg",
      {
        viewBox: `0 0 ${width} ${height}`,
        width,
        role: "img",
        "aria-label": "The links between the servers; the table below has their figures",
      },
      svg("defs", {}, arrows),
      drawn.reverse(),
      servers.map((server) => node(server, summary, at(layout, server.server), box)),
    ),
    h(
      "figcaption",
      { class: "row muted" },
      LEVELS.toReversed().map(
        ([level, meaning]) =>
          links.some((link) => link.level === level) && h("span", { class: `key ${level}` }, meaning),
      ),
      links.some(({ lag }) => lag.count === 0) && h("span", { class: "key fine idle" }, "carried nothing"),
      drawn.some((edge) => edge.matches(".quiet")) && hint("Point at a link to see its lag."),
    ),
  );
}

/**
 * @param {string} server
 * @param {Summary} summary
 */
function shortName(server, { servers }) {
  const prefix = server.slice(0, server.indexOf("-") + 1);
  const shared = servers.length > 10 && servers.every((other) => other.server.startsWith(prefix));
  const name = shared ? server.slice(prefix.length) : server;
  return name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 11)}…${name.slice(-10)}` : name;
}

/**
 * @param {Server} server
 * @param {Summary} summary
 * @param {Place} place
 * @param {Size} box
 */
function node({ server, replica_ids: ids = [], missing }, summary, { x, y }, box) {
  const sends = summary.links.some(({ sender }) => sender === server);
  const skewed = summary.findings.some(({ kind, servers }) => kind === "clock_skew" && servers.includes(server));
  const clock = summary.clocks.find((own) => skewed && own.server === server);
  const offset = clock && clockOffset(clock);
  const configured = summary.agreements?.map((own) =>
    own.sender === server ? own.sender_role : own.receiver === server && own.receiver_role,
  );
  const state = summary.replicas?.find((own) => own.server === server)?.state ?? (missing ? "behind" : "in_sync");
  const level = state === "in_sync" ? "" : ` ${STATES[state][0]}`;
  const isDown = summary.findings.some(
    ({ stands, cause, servers }) => stands && cause === "server_down" && servers[0] === server,
  );
  const notes = [
    configured?.find(Boolean) || (ids.length > 0 ? "supplier" : sends ? "hub" : "consumer"),
    isDown ? "down" : state !== "in_sync" && STATES[state][1].toLowerCase(),
    offset && `clock ${offset}`,
  ].filter(Boolean);
  const role = notes.slice(notes.join(" · ").length * 6.2 > box.width ? 1 : 0).join(" · ");
  const tall = box.height > 30;
  return svg(
    "g",
    {
      class: `node${ids.length > 0 ? " supplier" : ""}${level}`,
      transform: `translate(${x} ${y})`,
    },
    svg("title", {}, `${server}: ${notes.join(", ")}`),
    svg("rect", { x: -box.width / 2, y: -box.height / 2, ...box, rx: 7 }),
    svg("text", { y: tall ? -7 : 0 }, shortName(server, summary)),
    tall && svg("text", { y: 10, class: "role" }, role),
  );
}
