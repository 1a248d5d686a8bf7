// The two charts of what waited for each server: how many changes, and the age of the oldest.

import { countAxis, durationAxis, LOG_FLOOR } from "./axes.js";
import { svg } from "./dom.js";
import { count, duration } from "./format.js";
import { OTHERS } from "./legend.js";

/** @import { TimeAxis } from "./axes.js" */
/** @import { Panel, Range, View, Wait, Waiting } from "./types.js" */

export const WAITS = {
  changes: { title: "Changes waiting", meaning: "made a second ago or more, and not yet on the server", height: 110 },
  oldest: { title: "Oldest waiting", meaning: "a link that is dead climbs", height: 110 },
};

const MOST_LABELS = 4;
const LABEL_HEIGHT = 15;

/**
 * @param {keyof WAITS} measure
 * @param {View & { waiting: Waiting }} view
 * @param {TimeAxis} times
 * @param {Range} pixels The top and the bottom.
 * @returns {Panel}
 */
export function waitingChart(measure, { waiting: { width, servers, end }, legend, log }, times, pixels) {
  const series = servers
    .filter(({ server }) => legend.shows({ server, from: null, suffix: null }, false))
    .map(({ server, waits }) => {
      const shown = waits.filter(({ start }) => times.shows(start, start + width));
      const peak = shown.reduce((best, wait) => (wait[measure] > best[measure] ? wait : best), shown[0]);
      return { server, waits: shown, peak, style: legend.style(server) };
    })
    .filter(({ peak }) => peak)
    .sort((a, b) => b.peak[measure] - a.peak[measure]);
  const high = series[0]?.peak[measure] ?? 1;
  const { y, ticks } =
    measure === "changes" ? countAxis(high, pixels) : durationAxis([log ? 1 : 0, Math.max(high, 1)], log, pixels);
  const floor = y(log && measure === "oldest" ? LOG_FLOOR : 0);

  /** @type {(waits: Wait[], closed: boolean) => string} What still waits at the end must not seem to fall. */
  const path = (waits, closed) =>
    waits
      .map((wait, at) => {
        /** @type {(other: Wait | undefined) => boolean} */
        const adjoins = (other) => other != null && Math.abs(other.start - wait.start) < width * 1.5;
        const begin = adjoins(waits[at - 1]) ? "" : `M${times.x(wait.start)} ${floor}`;
        const goesOn = adjoins(waits[at + 1]) || (!closed && wait.start + width >= Math.min(end, times.end));
        return `${begin}V${y(wait[measure])}H${times.x(wait.start + width)}${goesOn ? "" : `V${floor}`}`;
      })
      .join("");
  const lines = series
    .toSorted((a, b) => Number(b.style === OTHERS) - Number(a.style === OTHERS))
    .flatMap(({ waits, style }) =>
      [
        style === OTHERS ? [] : svg("path", { class: "waits-area", d: path(waits, true), fill: style.colour }),
        svg("path", { class: "waits", d: path(waits, false), stroke: style.colour }),
      ].flat(),
    );

  /** @type {{ x: number, y: number }[]} */
  const taken = [];
  const labels = series
    .filter(({ peak }) => peak[measure] > high / 5)
    .slice(0, MOST_LABELS)
    .map(({ server, peak }) => {
      const text = `${server} ${measure === "changes" ? count(peak.changes) : duration(peak.oldest)}`;
      const place = { x: times.x(peak.start), y: y(peak[measure]) };
      const room = text.length * 7;
      if (taken.some((other) => Math.abs(other.y - place.y) < LABEL_HEIGHT && Math.abs(other.x - place.x) < room))
        return null;
      taken.push(place);
      const leftwards = place.x - room > times.left;
      return svg(
        "text",
        {
          class: "peak",
          x: place.x + (leftwards ? -6 : 8),
          y: place.y - 2,
          "text-anchor": leftwards ? "end" : "start",
        },
        text,
      );
    });
  return {
    ticks,
    shapes: [...lines, ...labels.filter((label) => label != null)],
    spots: [],
    bands: [],
    unplottable: 0,
  };
}

/**
 * What waited for each server that shows, at one moment.
 * @param {View} view
 * @param {number} time
 */
export function waitsAt({ waiting, legend }, time) {
  return (waiting?.servers ?? []).flatMap(({ server, waits }) => {
    const wait = waits.find(({ start }) => start <= time && time < start + (waiting?.width ?? 0));
    return wait && legend.shows({ server, from: null, suffix: null }, false) ? { server, ...wait } : [];
  });
}
