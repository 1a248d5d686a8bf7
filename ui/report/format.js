// Spells numbers and times. Nothing here depends on the browser's zone or language.

/** @param {number | null | undefined} value */
export function count(value) {
  return value == null ? "–" : value.toLocaleString("en-US");
}

/**
 * @param {number} value
 * @param {string} noun
 */
export function plural(value, noun) {
  return `${count(value)} ${noun}${value === 1 ? "" : "s"}`;
}

/**
 * A length of time as a person says it, rounded as the findings' sentences are.
 * @param {number | null | undefined} seconds
 */
export function duration(seconds) {
  if (seconds == null) return "–";
  const size = Math.abs(seconds);
  /** @type {(value: number, digits: number, unit: string) => string} */
  const spell = (value, digits, unit) => `${seconds < 0 ? "−" : ""}${value.toFixed(digits)} ${unit}`;
  if (size < 0.00005) return "0 s";
  if (size < 0.00995) return spell(size * 1e3, 1, "ms");
  if (size < 0.9995) return spell(size * 1e3, 0, "ms");
  if (size < 9.95) return spell(size, 1, "s");
  if (size < 180) return spell(size, 0, "s");
  if (size < 7200) return spell(size / 60, 0, "min");
  if (size < 172800) return spell(size / 3600, 1, "h");
  return spell(size / 86400, 1, "days");
}

/** For a length that is exact, such as a tick's. @param {number} seconds */
export function roundDuration(seconds) {
  return duration(seconds).replace(".0 ", " ");
}

/** Changes a second, rounded as the sentences have them. @param {number | null | undefined} rate */
export function perSecond(rate) {
  if (rate == null) return "–";
  if (rate < 0.005) return rate === 0 ? "0" : "<0.01";
  return rate.toFixed(rate < 0.995 ? 2 : rate < 9.95 ? 1 : 0);
}

/** @param {number} seconds */
export function signed(seconds) {
  return (seconds > 0 ? "+" : "") + duration(seconds);
}

/**
 * `+7.5 s`, or for a clock that moved, `0 → +20 s`.
 * @param {import("./types.js").Clock} clock
 */
export function clockOffset({ offset_seconds: usual, latest_offset_seconds: latest, moved_seconds: moved }) {
  if (latest == null || moved == null) return usual == null ? null : signed(usual);
  return [latest - moved, latest]
    .map((offset) => (Math.abs(offset) < Math.abs(moved) / 50 ? "0" : signed(offset)))
    .join(" → ");
}

/**
 * Seconds since 1970 of an RFC 3339 time, or of Python's spelling of one. `Date` alone would
 * drop the microseconds.
 * @param {string} text
 */
export function instant(text) {
  const fraction = /\.\d+/.exec(text)?.[0] ?? "";
  const whole = text.replace(fraction, "").replace(" ", "T");
  return Date.parse(/(Z|[+-]\d\d:?\d\d)$/.test(whole) ? whole : `${whole}Z`) / 1000 + Number(`0${fraction}`);
}

/** Spells instants in a report's offset. */
export class Zone {
  /** @param {number} offset Seconds east of UTC. */
  constructor(offset) {
    this.offset = offset;
    const hours = new Date(Math.abs(offset) * 1000).toISOString().slice(11, 16);
    this.name = offset === 0 ? "UTC" : `UTC${offset < 0 ? "−" : "+"}${hours}`;
  }

  /**
   * `2026-12-20 00:09:32`, with that many digits of a second.
   * @param {number} time
   */
  stamp(time, digits = 0) {
    const text = new Date(Math.round((time + this.offset) * 1e6) / 1e3).toISOString();
    return text.slice(0, digits ? 20 + digits : 19).replace("T", " ");
  }

  /** @param {number} time */
  date(time) {
    return this.stamp(time).slice(0, 10);
  }

  /** @param {number} time */
  time(time, digits = 0) {
    return this.stamp(time, digits).slice(11);
  }

  /**
   * @param {number} start
   * @param {number} end
   */
  span(start, end) {
    if (this.stamp(start) === this.stamp(end)) return this.stamp(start);
    return `${this.stamp(start)} to ${this.date(start) === this.date(end) ? this.time(end) : this.stamp(end)}`;
  }
}

/**
 * @param {string | null} from
 * @param {string} to
 */
export function route(from, to) {
  return from == null ? to : `${from} → ${to}`;
}

/** Orders names so that `ldap2` comes before `ldap10`. */
export const byName = new Intl.Collator("en", { numeric: true }).compare;

/**
 * @param {string[]} names
 * @returns {string} `a`, `a and b`, or `5 servers`.
 */
export function servers(names) {
  return names.length <= 2 ? names.join(" and ") : plural(names.length, "server");
}
