// Places the servers of a topology that is no tree, so that neighbours are near and few links cross.

/** @typedef {{ x: number, y: number }} Point */
/** @typedef {{ width: number, height: number }} Size */
/** Two servers by their indexes. @typedef {[number, number]} Pair */

/** The width that a page has for the diagram. */
const WIDEST = 1080;
/** More servers than this leave no room between level names on a ring. */
const LARGEST_RING = 16;
/** Between two boxes there must be room for an arrow. */
const GAP = { x: 40, y: 34 };
const TRIES = 6;
const ROUNDS = 80;
/** A link that runs under a box seems to end there, which misleads as much as so many crossings. */
const HIDDEN_LINK = 3;

/**
 * @param {number} count
 * @param {Pair[]} pairs Each once.
 * @param {Size} box
 * @returns {Point[]} The middles of the boxes, the same for the same arguments.
 */
export function placeMesh(count, pairs, box) {
  const hops = hopsBetween(count, pairs);
  const circle = ring(roundTrip(hops));
  const starts = Array.from({ length: TRIES }, (_, seed) => (seed === 0 ? circle : scattered(count, seed)));
  const layouts = starts.map((start) => parted(fitted(lyingFlat(relaxed(start, hops)), box), box));
  if (count <= LARGEST_RING) {
    const [across, down] = [Math.min(260 + count * 22, (WIDEST - box.width) / 2), Math.min(90 + count * 20, 230)];
    const oval = circle.map(({ x, y }) => ({ x: x * across, y: y * down }));
    layouts.unshift(parted(oval, box));
  }
  const scores = layouts.map((points) => confusion(points, pairs, box));
  // A ring is the easiest to read, so another layout must be much clearer.
  if (count <= LARGEST_RING) scores[0] = (scores[0] - count / 4) / 2;
  return uncovered(layouts[scores.indexOf(Math.min(...scores))], pairs, box);
}

/**
 * The fewest links from each server to each other. Where there is no way, it is one more than the longest.
 * @param {number} count
 * @param {Pair[]} pairs
 */
function hopsBetween(count, pairs) {
  const hops = Array.from({ length: count }, (_, a) => Array.from({ length: count }, (_, b) => (a === b ? 0 : count)));
  for (const [a, b] of pairs) hops[a][b] = hops[b][a] = 1;
  for (let via = 0; via < count; via++)
    for (const row of hops) for (let b = 0; b < count; b++) row[b] = Math.min(row[b], row[via] + hops[via][b]);
  const longest = Math.max(...hops.flat().filter((length) => length < count));
  return hops.map((row) => row.map((length) => Math.min(length, longest + 1)));
}

/**
 * An order of the servers in which as many as can be are next to a neighbour, found by reversing stretches of it.
 * @param {number[][]} hops
 */
function roundTrip(hops) {
  const count = hops.length;
  /** @type {(order: number[]) => number} */
  const length = (order) => order.reduce((sum, own, at) => sum + hops[own][order[(at + 1) % count]], 0);
  /** @param {number} first */
  const from = (first) => {
    const order = [first];
    while (order.length < count) {
      const near = hops[order[order.length - 1]].map((far, other) => (order.includes(other) ? Infinity : far));
      order.push(near.indexOf(Math.min(...near)));
    }
    for (let improved = true; improved;) {
      improved = false;
      for (let a = 1; a < count; a++) {
        for (let b = a + 1; b < count; b++) {
          const [before, after] = [order[a - 1], order[(b + 1) % count]];
          if (hops[before][order[b]] + hops[order[a]][after] >= hops[before][order[a]] + hops[order[b]][after])
            continue;
          order.splice(a, 0, ...order.splice(a, b - a + 1).reverse());
          improved = true;
        }
      }
    }
    return order;
  };
  const orders = hops.slice(0, LARGEST_RING).map((_, first) => from(first));
  return orders.reduce((best, order) => (length(order) < length(best) ? order : best));
}

/**
 * On a circle of radius one. Four servers make a square.
 * @param {number[]} order
 */
function ring(order) {
  return order.map((_, server) => {
    const angle = Math.PI * (1 + (2 * order.indexOf(server) + Number(order.length === 4)) / order.length);
    return { x: Math.cos(angle), y: Math.sin(angle) };
  });
}

/**
 * @param {number} count
 * @param {number} seed
 */
function scattered(count, seed) {
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  return Array.from({ length: count }, () => ({ x: random(), y: random() }));
}

/**
 * Moves each server to where its distance from each other is most like the links between them. Near ones count most.
 * @param {Point[]} start
 * @param {number[][]} hops
 */
function relaxed(start, hops) {
  const points = start.map((point) => ({ ...point }));
  for (let round = 0; round < ROUNDS; round++) {
    points.forEach((point, own) => {
      let [x, y, weights] = [0, 0, 0];
      for (let at = 0; at < points.length; at++) {
        if (at === own) continue;
        const [other, wanted] = [points[at], hops[own][at]];
        const [dx, dy, weight] = [point.x - other.x, point.y - other.y, 1 / (wanted * wanted)];
        const stretch = wanted / (Math.sqrt(dx * dx + dy * dy) || 1);
        x += weight * (other.x + dx * stretch);
        y += weight * (other.y + dy * stretch);
        weights += weight;
      }
      [point.x, point.y] = [x / weights, y / weights];
    });
  }
  return points;
}

/**
 * Turned so that its longest side is level.
 * @param {Point[]} points
 */
function lyingFlat(points) {
  /** @type {(term: (point: Point) => number) => number} */
  const mean = (term) => points.reduce((sum, point) => sum + term(point), 0) / points.length;
  const [x0, y0] = [mean(({ x }) => x), mean(({ y }) => y)];
  const tilt = mean(({ x, y }) => 2 * (x - x0) * (y - y0));
  const angle = Math.atan2(
    tilt,
    mean(({ x, y }) => (x - x0) ** 2 - (y - y0) ** 2),
  );
  const [cos, sin] = [Math.cos(angle / 2), Math.sin(angle / 2)];
  return points.map(({ x, y }) => ({ x: x * cos + y * sin, y: y * cos - x * sin }));
}

/**
 * Stretched to the page's width, and to a height that leaves each box its room several times over.
 * @param {Point[]} points
 * @param {Size} box
 */
function fitted(points, box) {
  const [wide, high] = /** @type {const} */ (["x", "y"]).map((axis) => {
    const values = points.map((point) => point[axis]);
    return Math.max(Math.max(...values) - Math.min(...values), 1);
  });
  const across = Math.min((WIDEST - box.width) / wide, 2.2 * (box.width + GAP.x));
  const area = 2.2 * points.length * (box.width + GAP.x) * (box.height + GAP.y);
  const down = Math.min(Math.max(area / (across * wide * high), box.height + GAP.y), 1.5 * across);
  return points.map(({ x, y }) => ({ x: x * across, y: y * down }));
}

/**
 * Moves boxes that are too close up and down, as the page has no more width. Each goes below those above it.
 * @param {Point[]} start
 * @param {Size} box
 */
function parted(start, box) {
  const points = start.map((point) => ({ ...point }));
  const room = box.height + GAP.y;
  const downwards = points.toSorted((a, b) => a.y - b.y);
  for (let round = ROUNDS; round >= 0; round--) {
    downwards.forEach((lower, at) => {
      for (const upper of downwards.slice(0, at)) {
        const lack = room - (lower.y - upper.y);
        if (lack <= 0 || Math.abs(lower.x - upper.x) >= box.width + GAP.x) continue;
        // The last round moves only the lower one, and so leaves no pair too close.
        const share = round > 0 ? lack / 2 : 0;
        upper.y -= share;
        lower.y += lack - share;
      }
    });
  }
  return points;
}

/**
 * Moves a box to a free place nearby, where fewer links then run under boxes.
 * @param {Point[]} points
 * @param {Pair[]} pairs
 * @param {Size} box
 */
function uncovered(points, pairs, box) {
  const lines = pairs.map(([a, b]) => [points[a], points[b]]);
  const [left, right] = [Math.min, Math.max].map((end) => end(...points.map(({ x }) => x)));
  const steps = [0, -0.5, 0.5, -1, 1].flatMap((x) => [0, -0.5, 0.5, -1, 1].map((y) => ({ x, y })));
  for (const point of [...points, ...points]) {
    const hidden = () =>
      lines.reduce((sum, line) => sum + (line.includes(point) ? points : [point]).filter(covers(line, box)).length, 0);
    /** @type {(other: Point) => boolean} */
    const isClear = (other) =>
      other === point ||
      Math.abs(other.x - point.x) >= box.width + GAP.x ||
      Math.abs(other.y - point.y) >= box.height + GAP.y;
    const { x, y } = point;
    let best = { x, y, hidden: hidden() };
    for (const step of steps) {
      if (best.hidden === 0) break;
      [point.x, point.y] = [x + step.x * box.width, y + step.y * (box.height + GAP.y)];
      if (point.x < left || point.x > right || !points.every(isClear)) continue;
      const fewer = hidden();
      if (fewer < best.hidden) best = { ...point, hidden: fewer };
    }
    [point.x, point.y] = [best.x, best.y];
  }
  return points;
}

/**
 * How many links cross each other, or run under a box.
 * @param {Point[]} points
 * @param {Pair[]} pairs
 * @param {Size} box
 */
function confusion(points, pairs, box) {
  const lines = pairs.map(([a, b]) => [points[a], points[b]]);
  let sum = 0;
  lines.forEach((line, at) => {
    for (let other = 0; other < at; other++) if (cross(line[0], line[1], lines[other][0], lines[other][1])) sum++;
    sum += HIDDEN_LINK * points.filter(covers(line, box)).length;
  });
  return sum;
}

/**
 * @param {Point[]} line
 * @param {Size} box
 * @returns {(point: Point) => boolean} Whether the line passes under the box there.
 */
function covers([a, b], box) {
  const [dx, dy] = [box.width / 2 + 4, box.height / 2 + 4];
  return (point) => {
    const { x, y } = point;
    if (point === a || point === b || x + dx < Math.min(a.x, b.x) || x - dx > Math.max(a.x, b.x)) return false;
    return [dy, -dy].some((up) => cross(a, b, { x: x - dx, y: y - up }, { x: x + dx, y: y + up }));
  };
}

/** @type {(a: Point, b: Point, c: Point, d: Point) => boolean} Whether the line from a to b crosses that from c to d. */
const cross = (a, b, c, d) => side(a, b, c) * side(a, b, d) < 0 && side(c, d, a) * side(c, d, b) < 0;

/** @type {(a: Point, b: Point, c: Point) => number} */
const side = (a, b, c) => Math.sign((b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x));
