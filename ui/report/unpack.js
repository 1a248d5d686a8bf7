// Reads the compact forms that crates/report/src/html/ writes.

import { instant } from "./format.js";
import { addPoint, emptySeries, oncePerChange, peakSeries, seriesOfDetails } from "./series.js";

/** @import { Band, BandSeries, Change, PackedReport, PackedTimeline, PackedWriter, Report, Summary, Timeline, Writers } from "./types.js" */

const MICRO = 1e6;

/**
 * @param {PackedReport} packed
 * @returns {Report}
 */
export function unpackReport(packed) {
  if (packed.format !== 1) throw new Error("A newer dslag wrote this report. Open its HTML file, or upgrade dslag.");
  const { summary, lines = [] } = packed;
  const findings = summary.findings.map((finding, index) => ({ ...finding, lines: lines[index] }));
  const details = changeReader(packed.timeline);
  return {
    about: { ...packed.about, diagnosed: true },
    summary: { ...summary, findings },
    timeline: unpackTimeline(packed.timeline),
    waiting: { ...unpackWaiting(packed.timeline), end: instant(summary.logs_end ?? summary.end) },
    slowest: packed.slowest.map(details),
    missing: packed.missing.map(details),
  };
}

/**
 * Errors logs and states have no lag in them.
 * @param {Summary} summary
 */
export function hasAccessLogs({ servers }) {
  return servers.some(({ last_seen }) => last_seen !== null);
}

/**
 * @param {PackedTimeline} packed
 */
function unpackWaiting({ texts, waiting = [], waiting_width = 0 }) {
  const width = waiting_width / MICRO;
  const servers = waiting.map(([server, flat]) => {
    let bucket = 0;
    const waits = rows(flat, 3, ([step, changes, oldest]) => ({
      start: (bucket += step) * width,
      changes,
      oldest: oldest / 1e3,
    }));
    return { server: texts[server], waits };
  });
  return { width, servers };
}

/**
 * @param {PackedTimeline} packed
 * @returns {Writers | undefined}
 */
function unpackWriters({ texts, writers_width, written = [], clients = [], subtrees = [] }) {
  if (!writers_width) return undefined;
  const width = writers_width / MICRO;
  /** @param {number[]} flat */
  const tallies = (flat) => {
    let bucket = 0;
    return rows(flat, 2, ([step, writes]) => ({ start: (bucket += step) * width, writes }));
  };
  /** @param {PackedWriter} writer */
  const writer = ([dn, address, server, flat]) => ({
    dn: texts[dn],
    address: texts[address],
    server: texts[server],
    tallies: tallies(flat),
  });
  return { width, all: tallies(written), clients: clients.map(writer), subtrees: subtrees.map(writer) };
}

/**
 * @param {number[]} flat
 * @param {number} width
 */
function unpackParts(flat, width) {
  let bucket = 0;
  return rows(flat, 5, ([step, changes, ...parts]) => {
    const [waited, queued, applied] = parts.map((part) => part / MICRO);
    return { start: (bucket += step) * width, changes, waited, queued, applied };
  });
}

/**
 * @template T
 * @param {number[]} flat
 * @param {number} width
 * @param {(row: number[]) => T} read
 */
function rows(flat, width, read) {
  return Array.from({ length: flat.length / width }, (_, row) => read(flat.slice(row * width, (row + 1) * width)));
}

/**
 * Visits points whose time and change are each written as a step from the point before.
 * @param {number[]} flat
 * @param {number} epoch
 * @param {(time: number, change: number, value: number) => void} visit
 */
function eachPoint(flat, epoch, visit) {
  for (let at = 0, time = 0, change = 0; at < flat.length; at += 3) {
    time += flat[at];
    change += flat[at + 1];
    visit(epoch + time / MICRO, change, flat[at + 2]);
  }
}

/**
 * @param {PackedTimeline} packed
 * @returns {Timeline}
 */
export function unpackTimeline(packed) {
  const { epoch, texts } = packed;
  const change = changeReader(packed);
  /** @type {(flat: number[]) => Band[]} */
  const bands = (flat) =>
    rows(flat, 5, (row) => {
      const [start, minimum, median, p95, maximum] = row.map((value) => value / MICRO);
      return { start: epoch + start, minimum, median, p95, maximum };
    });
  const arrivals = packed.arrivals.map(([server, suffix, points]) => {
    const global = emptySeries(texts[server], null, texts[suffix]);
    const duration = emptySeries(texts[server], null, texts[suffix]);
    eachPoint(points, epoch, (time, index, took) => {
      addPoint(global, time, packed.changes[index * 3 + 2] / MICRO, index);
      if (took >= 0) addPoint(duration, time, took / MICRO, index);
    });
    return { global, duration };
  });
  const detailed = packed.details.map(([index]) => ({ index, ...change(index) }));
  const known = new Map(detailed.map((own) => [own.index, own]));
  /** @type {(flat?: number[]) => BandSeries[]} */
  const ofAll = (flat = []) => (flat.length > 0 ? [{ link: null, bands: bands(flat) }] : []);
  /** @type {Timeline} */
  const timeline = {
    sampled: packed.sampled,
    global: oncePerChange(
      arrivals.map((series) => series.global),
      (index) => known.get(index) ?? change(index),
    ),
    duration: arrivals.map((series) => series.duration),
    link: seriesOfDetails("link", detailed),
    hop: packed.hops.map(([from, to, points]) => {
      const series = emptySeries(texts[to], texts[from], null);
      eachPoint(points, epoch, (time, index, lag) => addPoint(series, time, lag / MICRO, index));
      return series;
    }),
    bandWidth: packed.band_width / MICRO,
    bands: {
      global: ofAll(packed.global_bands),
      link: packed.link_bands.map(([sender, receiver, flat], index) => ({
        link: { sender: texts[sender], receiver: texts[receiver] },
        bands: bands(flat),
        parts: unpackParts(packed.link_parts?.[index] ?? [], packed.band_width / MICRO),
      })),
      hop: ofAll(packed.hop_bands),
      duration: ofAll(packed.duration_bands),
    },
    writers: unpackWriters(packed),
    change,
  };
  for (const measure of /** @type {const} */ (["global", "hop", "duration"]))
    if (packed.sampled) timeline[measure].push(...peakSeries(measure, detailed, timeline));
  return timeline;
}

/**
 * @param {PackedTimeline} packed
 * @returns {(index: number) => Change}
 */
function changeReader({ epoch, texts, ids, changes, details }) {
  const byChange = new Map(details.map((detail) => [detail[0], detail]));
  /** @type {(index: number) => string | null} */
  const text = (index) => texts[index] ?? null;
  return (index) => {
    const [suffix, dn, lag] = changes.slice(index * 3, index * 3 + 3);
    const [, kind, origin, arrivals, gaps] = byChange.get(index) ?? [index, -1, -1, [], []];
    let time = 0;
    return {
      id: ids[index],
      suffix: texts[suffix],
      dn: text(dn),
      kind: text(kind),
      origin: text(origin),
      lag: lag / MICRO,
      arrivals: rows(arrivals, 8, ([server, step, took, sender, err, estimated, file, line]) => ({
        server: texts[server],
        time: epoch + (time += step) / MICRO,
        duration: took < 0 ? null : took / MICRO,
        sender: text(sender),
        err,
        estimated: estimated === 1,
        file: text(file),
        line,
      })),
      gaps: rows(gaps, 3, ([server, status, age]) => ({
        server: texts[server],
        status: texts[status],
        age: age / MICRO,
      })),
    };
  };
}
