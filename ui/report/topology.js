// Who really sent to whom, and who should: a diagram whose links show their lag and their missing changes.

import { button, h, hint, section, svg, table } from "./dom.js";
import { byName, count, duration, route, signed } from "./format.js";
import { branch, chord } from "./edges.js";
import { arrange, at } from "./layout.js";

/** @import { Place, Size } from "./layout.js" */
/** @import { Link, Server, Summary } from "./types.js" */

const LONGEST_NAME = 30;
const DELAYS = ["stall", "backlog", "contention", "broken_link"];

/**
 * @param {Summary} summary
 * @param {((link: Link) => void) | null} show Shows one link alone on the charts.
 */
export function topology(summary, show) {
  const known = new Set(summary.servers.map(({ server }) => server));
  const links = [...summary.links, ...idleLinks(summary)]
    .filter(({ sender, receiver }) => known.has(sender) && known.has(receiver))
    .sort((a, b) => b.missing - a.missing || b.lag.maximum - a.lag.maximum);
  if (links.length === 0) {
    return section(
      "Topology",
      "The logs do not show who sent to whom. Behind NAT or a load balancer, name the servers’ addresses with --address.",
    );
  }
  const lead = "Each link shows the lag within which 95% of its changes arrived.";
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
      ["Changes", (link) => count(link.lag.count), "number"],
      ["Median", (link) => duration(link.lag.median), "number"],
      ["95th", (link) => duration(link.lag.p95), "number"],
      ["99th", (link) => duration(link.lag.p99), "number"],
      ["Worst", (link) => duration(link.lag.count ? link.lag.maximum : null), "number"],
      ["Missing", (link) => h("span", { class: link.missing ? "alarm" : "muted" }, count(link.missing)), "number"],
    ],
    links,
    6,
  );
  return section("Topology", lead, diagram(summary, links, show), figures);
}

/**
 * The agreements that delivered nothing.
 * @param {Summary} summary
 * @returns {Link[]}
 */
function idleLinks({ agreements = [], links }) {
  const seen = new Set(links.map(({ sender, receiver }) => route(sender, receiver)));
  const lag = { count: 0, minimum: 0, average: 0, maximum: 0 };
  return agreements.flatMap(({ sender, receiver }) => {
    if (receiver == null || seen.has(route(sender, receiver))) return [];
    seen.add(route(sender, receiver));
    return { sender, receiver, lag, missing: 0 };
  });
}

/**
 * @param {Summary} summary
 * @param {Link[]} links Worst first.
 * @param {((link: Link) => void) | null} show
 */
function diagram(summary, links, show) {
  /** @type {(server: Server) => number} */
  const rank = ({ server, replica_ids }) =>
    (replica_ids?.length ? 1000 : 0) + links.filter(({ sender }) => sender === server).length;
  const servers = [...summary.servers].sort((a, b) => rank(b) - rank(a) || byName(a.server, b.server));
  const longest = Math.max(...servers.map(({ server }) => shortName(server, summary).length));
  const box = {
    width: Math.max(servers.length > 10 ? 90 : 150, longest * 7.6 + 20),
    height: servers.length > 10 ? 24 : 46,
  };
  const layout = arrange(
    servers.map(({ server }) => server),
    links,
    box,
  );
  const delayed = new Set(
    summary.findings
      .filter(({ kind, severity }) => severity !== "info" && DELAYS.includes(kind))
      .map(({ servers }) => route(servers[0], servers[1])),
  );

  const drawn = links.map((link, index) => {
    const name = route(link.sender, link.receiver);
    const level = link.missing > 0 ? "critical" : delayed.has(name) ? "warning" : "fine";
    const twoWay = links.some(({ sender, receiver }) => sender === link.receiver && receiver === link.sender);
    const { path, label } = layout.ring ? chord(link, layout, box) : branch(link, layout, box, twoWay);
    const inTree =
      layout.parents.get(link.receiver) === link.sender || layout.parents.get(link.sender) === link.receiver;
    const crowded = links.length > (servers.length > 10 ? 16 : 30) && !inTree && index >= (level === "fine" ? 4 : 8);
    const idle = link.lag.count === 0;
    const text =
      (idle ? "nothing" : duration(link.lag.p95)) + (link.missing > 0 ? ` · ${count(link.missing)} missing` : "");
    return svg(
      "g",
      { class: `edge ${level}${idle ? " idle" : ""}${crowded ? " quiet" : ""}`, onclick: () => show?.(link) },
      svg("title", {}, `${name}: median ${duration(link.lag.median)}, worst ${duration(link.lag.maximum)}`),
      svg("path", { d: path, class: "reach" }),
      svg("path", { d: path, "marker-end": `url(#arrow-${level})` }),
      svg("text", label, text),
    );
  });
  const arrows = ["fine", "warning", "critical"].map((level) =>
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
      h("span", { class: "key fine" }, "delivering"),
      h("span", { class: "key warning" }, "held up or broken"),
      links.some(({ lag }) => lag.count === 0) && h("span", { class: "key fine idle" }, "delivered nothing"),
      h("span", { class: "key critical" }, "changes missing"),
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
function node({ server, replica_ids: ids = [], missing }, summary, { x, y, turn = 0 }, box) {
  const sends = summary.links.some(({ sender }) => sender === server);
  const skewed = summary.findings.some(({ kind, servers }) => kind === "clock_skew" && servers.includes(server));
  const offset = skewed && summary.clocks.find((clock) => clock.server === server)?.offset_seconds;
  const configured = summary.agreements?.map((own) =>
    own.sender === server ? own.sender_role : own.receiver === server && own.receiver_role,
  );
  const state = summary.replicas?.find((replica) => replica.server === server)?.state;
  const level =
    missing || state === "behind" || state === "diverged" ? " critical" : state === "unknown" ? " unknown" : "";
  const role =
    (configured?.find(Boolean) || (ids.length > 0 ? "supplier" : sends ? "hub" : "consumer")) +
    (offset ? ` · clock ${signed(offset)}` : "");
  const degrees = (turn * 180) / Math.PI + (Math.cos(turn) < 0 ? 180 : 0);
  const tall = box.height > 30;
  return svg(
    "g",
    {
      class: `node${ids.length > 0 ? " supplier" : ""}${level}`,
      transform: `translate(${x} ${y}) rotate(${degrees})`,
    },
    svg("title", {}, `${server}: ${role}`),
    svg("rect", { x: -box.width / 2, y: -box.height / 2, ...box, rx: 7 }),
    svg("text", { y: tall ? -7 : 0 }, shortName(server, summary)),
    tall && svg("text", { y: 10, class: "role" }, role),
  );
}
