// Who really sent to whom: a diagram whose links show their lag and their missing changes.

import { button, h, section, svg, table } from "./dom.js";
import { count, duration, route, signed } from "./format.js";
import { arrange } from "./layout.js";

/** @import { Layout, Place } from "./layout.js" */
/** @import { Link, Server, Summary } from "./types.js" */
/** @typedef {{ x: number, y: number }} Point */
/** @typedef {{ width: number, height: number }} Size */

const LONGEST_NAME = 30;
const DELAYS = ["stall", "backlog", "contention"];

/**
 * @param {Summary} summary
 * @param {((link: Link) => void) | null} show Shows one link alone on the charts.
 */
export function topology(summary, show) {
  const known = new Set(summary.servers.map(({ server }) => server));
  const links = summary.links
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
      ],
      ["Changes", (link) => count(link.lag.count), "number"],
      ["Median", (link) => duration(link.lag.median), "number"],
      ["95th", (link) => duration(link.lag.p95), "number"],
      ["99th", (link) => duration(link.lag.p99), "number"],
      ["Worst", (link) => duration(link.lag.maximum), "number"],
      ["Missing", (link) => h("span", { class: link.missing ? "alarm" : "muted" }, count(link.missing)), "number"],
    ],
    links,
    6,
  );
  return section("Topology", lead, diagram(summary, links, show), figures);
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
  const servers = [...summary.servers].sort(
    (a, b) => rank(b) - rank(a) || a.server.localeCompare(b.server, "en", { numeric: true }),
  );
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
    const crowded = links.length > 16 && !inTree && (level === "fine" || index >= 8);
    const text = duration(link.lag.p95) + (link.missing > 0 ? ` · ${count(link.missing)} missing` : "");
    return svg(
      "g",
      { class: `edge ${level}${crowded ? " quiet" : ""}`, onclick: () => show?.(link) },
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
      h("span", { class: "key warning" }, "held up"),
      h("span", { class: "key critical" }, "changes missing"),
    ),
  );
}

/**
 * @param {string} server
 * @param {Summary} summary
 */
function shortName(server, { servers }) {
  const crowded = servers.length > 10 && servers.every((other) => other.server.startsWith("slapd-"));
  const name = crowded ? server.slice("slapd-".length) : server;
  return name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 11)}…${name.slice(-10)}` : name;
}

/**
 * @param {Layout} layout
 * @param {string} name
 * @returns {Place}
 */
function at(layout, name) {
  return layout.places.get(name) ?? { x: 0, y: 0 };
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
  const role =
    (ids.length > 0 ? "supplier" : sends ? "hub" : "consumer") + (offset ? ` · clock ${signed(offset)}` : "");
  const degrees = (turn * 180) / Math.PI + (Math.cos(turn) < 0 ? 180 : 0);
  const tall = box.height > 30;
  return svg(
    "g",
    {
      class: `node${ids.length > 0 ? " supplier" : ""}${missing ? " critical" : ""}`,
      transform: `translate(${x} ${y}) rotate(${degrees})`,
    },
    svg("title", {}, `${server}: ${role}`),
    svg("rect", { x: -box.width / 2, y: -box.height / 2, ...box, rx: 7 }),
    svg("text", { y: tall ? -7 : 0 }, shortName(server, summary)),
    tall && svg("text", { y: 10, class: "role" }, role),
  );
}

/**
 * A link in a tree. Its label sits at the end further from the root, where each server has a row to itself.
 * @param {Link} link
 * @param {Layout} layout
 * @param {Size} box
 * @param {boolean} twoWay
 */
function branch(link, layout, box, twoWay) {
  const [from, to] = [at(layout, link.sender), at(layout, link.receiver)];
  const half = box.width / 2;
  if (from.x === to.x) {
    const [x, bow] = [from.x + half, from.y < to.y ? 40 : 110];
    const path = `M${x} ${from.y}C${x + bow} ${from.y} ${x + bow} ${to.y} ${x + 1} ${to.y}`;
    return { path, label: { x: x + bow * 0.75, y: (from.y + to.y) / 2 } };
  }
  const [down, up] = [
    layout.parents.get(link.receiver) === link.sender,
    layout.parents.get(link.sender) === link.receiver,
  ];
  const forward = down || (!up && from.x < to.x);
  const [near, far] = forward ? [from, to] : [to, from];
  const side = Math.sign(far.x - near.x);
  const shift = twoWay ? (box.height / 7) * (forward ? -1 : 1) : 0;
  const fan = Math.max(-1, Math.min(1, (far.y - near.y) / box.height)) * (box.height / 3.6);
  const [x0, y0, x1, y1] = [
    near.x + side * half,
    near.y + fan + shift * (fan ? 0.6 : 1),
    far.x - side * half,
    far.y + shift,
  ];
  const [bend, level] = [x0 + side * (34 + shift * Math.sign(y0 - y1)), x0 + side * 60];
  const path = forward
    ? `M${x0} ${y0}C${bend} ${y0} ${bend} ${y1} ${level} ${y1}H${x1 - side}`
    : `M${x1} ${y1}H${level}C${bend} ${y1} ${bend} ${y0} ${x0 + side * 10} ${y0}H${x0 + side}`;
  const label =
    down || up
      ? { x: (level + x1) / 2 - side * 6, y: y1 + (forward ? -11 : 11) }
      : { x: bend, y: (y0 + y1) / 2 + 2 * shift };
  return { path, label };
}

/**
 * A link across a ring. It bows to its left, which parts the two directions of a pair.
 * @param {Link} link
 * @param {Layout} layout
 * @param {Size} box
 */
function chord(link, layout, box) {
  const [from, to] = [at(layout, link.sender), at(layout, link.receiver)];
  const length = Math.hypot(to.x - from.x, to.y - from.y) || 1;
  const inwards = from.turn === undefined ? 0 : 0.5;
  const bow = from.turn === undefined ? 34 : 10;
  const control = {
    x: ((from.x + to.x) / 2) * (1 - inwards) + (layout.width / 2) * inwards + (bow * (to.y - from.y)) / length,
    y: ((from.y + to.y) / 2) * (1 - inwards) + (layout.height / 2) * inwards - (bow * (to.x - from.x)) / length,
  };
  const [start, end] = [border(from, control, box), border(to, control, box)];
  const along = 0.66;
  /** @type {(axis: "x" | "y") => number} */
  const on = (axis) =>
    (1 - along) ** 2 * start[axis] + 2 * along * (1 - along) * control[axis] + along ** 2 * end[axis];
  return {
    path: `M${start.x} ${start.y}Q${control.x} ${control.y} ${end.x} ${end.y}`,
    label: { x: on("x"), y: on("y") },
  };
}

/**
 * Where a link that heads for `towards` leaves a server's box.
 * @param {Place} place
 * @param {Point} towards
 * @param {Size} box
 * @returns {Point}
 */
function border({ x, y, turn }, towards, box) {
  if (turn !== undefined) return { x: x - (Math.cos(turn) * box.width) / 2, y: y - (Math.sin(turn) * box.width) / 2 };
  const [dx, dy] = [towards.x - x, towards.y - y];
  const share = Math.min((box.width / 2 + 3) / Math.abs(dx), (box.height / 2 + 3) / Math.abs(dy));
  return { x: x + dx * share, y: y + dy * share };
}
