// What the views show. Instants are seconds since 1970, and lengths of time are seconds.
// `Summary` and its parts are dslag_query's types as they serialise, so their instants are text.

export interface Report {
  about: About;
  summary: Summary;
  /** Absent where a report was written with neither HTML nor JSON. */
  timeline: Timeline | null;
  waiting?: Waiting;
  slowest: Change[];
  missing: Change[];
}

export interface Waiting {
  width: number;
  /** Of the logs. */
  end: number;
  servers: { server: string; waits: Wait[] }[];
}

export interface Wait {
  start: number;
  changes: number;
  oldest: number;
}

export interface Writers {
  width: number;
  all: Tally[];
  clients: Writer[];
  subtrees: Writer[];
}

export interface Writer {
  dn?: string;
  address?: string;
  server?: string;
  tallies: Tally[];
}

export interface Tally {
  start: number;
  writes: number;
}

export interface LogLine {
  server: string;
  time: string;
  source: "message" | "write" | "session" | "sign";
  kind: string | null;
  text: string | null;
  sender: string | null;
  from_client: boolean;
  csn: string | null;
  err: number | null;
  count: number | null;
  until: string | null;
  file: string | null;
  line: number;
}

export interface About {
  /** The program that made the report, with its version. */
  generator: string;
  /** Whether that program looked for links, gaps and findings. */
  diagnosed: boolean;
  /** Seconds east of UTC. */
  utc_offset: number;
  /** Absent from lib389's reports. */
  snapshot?: number;
  /** The options of `dslag report`, as the summary JSON has them. */
  options?: Record<string, unknown>;
  warnings: string[];
}

export interface Summary {
  /** These four are absent from the reports of lib389, and of dslag up to 0.3. */
  verdict?: { status: "ok" | "warning" | "unknown" | "critical"; message: string; finding: number | null };
  missing_changes?: number;
  failed_changes?: number;
  unchecked_changes?: number;
  global_lag: Statistics;
  /** Of the changes that two servers logged. Absent from the reports of lib389, and of dslag before 0.3. */
  measured_lag?: Statistics;
  hop_lag: Statistics;
  arrivals: number;
  arrivals_by_suffix: [string, number][];
  start: string;
  end: string;
  logs_end?: string;
  servers: Server[];
  links: Link[];
  clocks: Clock[];
  /** Worst first. Absent from the reports of lib389 and of dslag 0.1. */
  replicas?: Replica[];
  agreements?: Agreement[];
  unreached?: string[];
  not_checked?: string | null;
  advice?: string | null;
  findings: Finding[];
  caveats: string[];
}

export interface Replica {
  server: string;
  suffix: string | null;
  state: "in_sync" | "behind" | "diverged" | "unknown";
  since: string;
  waiting: number;
  oldest_waiting: string | null;
  reason: string;
  detail: string;
  /** The place among the findings of the one that the state rests on. */
  finding?: number | null;
  history?: { state: Replica["state"]; since: string }[];
  catch_up?: { message: string } | null;
}

/** The figures of no lags are null. */
export interface Statistics {
  count: number;
  minimum: number | null;
  average: number | null;
  median?: number | null;
  p95?: number | null;
  p99?: number | null;
  maximum: number | null;
}

export interface Server {
  server: string;
  host?: string | null;
  version?: string | null;
  first_seen?: string | null;
  last_seen?: string | null;
  replica_ids?: number[];
  arrivals?: number;
  missing?: number;
  skipped?: number;
  unknown?: number;
  failed?: number;
}

export type Part = "waited" | "queued" | "applied";
export type Parts = Record<Part, number>;

export interface PartsBand extends Parts {
  start: number;
  changes: number;
}

export interface Threshold {
  label: string;
  level: string;
  lag: number;
}

export interface Link extends Partial<Parts> {
  sender: string;
  receiver: string;
  /** Absent from the reports of dslag up to 0.3. */
  state?: "broken" | "unknown" | "held_up" | "working";
  cause?: string | null;
  lag: Statistics;
  missing: number;
  carries_per_second?: number | null;
  writes_per_second?: number;
  peak_writes_per_second?: number;
  bottleneck?: { message: string } | null;
}

export interface Clock {
  server: string;
  offset_seconds: number | null;
  latest_offset_seconds?: number | null;
  moved_seconds?: number | null;
  basis: string;
  applied_seconds: number;
}

export type Severity = "critical" | "warning" | "info";

export interface Finding {
  kind: string;
  severity: Severity;
  servers: string[];
  start: string;
  end: string;
  message: string;
  /** The optional ones are absent from the reports of dslag 0.1. */
  held_up?: string[];
  suffix?: string | null;
  stands?: boolean;
  unlisted?: number;
  lines?: LogLine[];
  cause?: string | null;
  explanation?: string | null;
  commands?: { server: string; command: string }[];
  next_step: string;
  query?: string | null;
  evidence: {
    server: string;
    file: string | null;
    line: number;
    time: string;
    note: string;
    csn?: string | null;
    text?: string | null;
  }[];
}

export interface Agreement {
  sender: string;
  receiver: string | null;
  host?: string | null;
  enabled: boolean;
  sender_role: string | null;
  receiver_role: string | null;
}

export type Measure = "global" | "link" | "hop" | "duration";

export interface Timeline extends Record<Measure, Series[]> {
  sampled: boolean;
  bandWidth: number;
  /** Empty where the report has no bands. */
  bands: Record<Measure, BandSeries[]>;
  writers?: Writers;
  /** The change that a series' `change` column names. Without details it has no arrivals. */
  change(index: number): Change;
}

/** Points in columns, in no particular order. */
export interface Series {
  /** Where the changes arrived. */
  server: string;
  /** The sender of a link, or the earlier server of a hop. */
  from: string | null;
  time: number[];
  value: number[];
  change: number[];
  suffix: string | null;
}

/** Bands in order of time: those of one link, or those of all the servers together. */
export interface BandSeries {
  link: { sender: string; receiver: string } | null;
  bands: Band[];
  parts?: PartsBand[];
}

export interface Band {
  start: number;
  minimum: number;
  median: number;
  p95: number;
  maximum: number;
}

export interface Change {
  id: string;
  suffix: string;
  dn: string | null;
  kind: string | null;
  origin: string | null;
  lag: number;
  arrivals: Arrival[];
  gaps: { server: string; status: string; age: number }[];
}

export interface Arrival {
  server: string;
  time: number;
  duration: number | null;
  sender: string | null;
  err: number;
  estimated: boolean;
  file: string | null;
  line: number | null;
}

export type Range = [start: number, end: number];

// What the charts draw. Positions are pixels of the figure.

/** What the reader has chosen to see. */
export interface View {
  timeline: Timeline;
  range: Range;
  waiting?: Waiting;
  log: boolean;
  hops: boolean;
  thresholds: Threshold[];
  legend: import("./legend.js").Legend;
}

export interface Point {
  measure: Measure;
  series: Series;
  /** The index in the series' columns. */
  at: number;
}

/** A marker, or a finding's bar from `x` to `reach`, which a click can open. */
export interface Spot {
  x: number;
  y: number;
  reach?: number;
  target: Point | Finding;
}

export interface Tick {
  y: number;
  label: string;
}

/** One chart, or the strip of findings. */
export interface Panel {
  ticks: Tick[];
  shapes: SVGElement[];
  spots: Spot[];
  bands: ShownBand[];
  /** How many points the log scale leaves out. */
  unplottable: number;
}

export interface ShownBand extends Band {
  measure: Measure;
  link: BandSeries["link"];
}

export type ShownWait = Wait & { server: string };

/** What a chart has at one moment. */
export type Moment = (ShownBand | ShownWait | PartsBand)[];

/** What a report can ask of the data behind it, where that is still at hand. */
export interface Live {
  timeline(range: Range, signal: AbortSignal): Promise<Timeline>;
  change(id: string): Promise<Change | undefined>;
}

// The compact forms that crates/report/src/html/ writes, and describes.

export interface PackedReport {
  format: number;
  about: Omit<About, "diagnosed">;
  summary: Summary;
  timeline: PackedTimeline;
  slowest: number[];
  missing: number[];
  lines?: LogLine[][];
}

export type PackedWriter = [dn: number, address: number, server: number, tallies: number[]];

export interface PackedTimeline {
  epoch: number;
  texts: string[];
  sampled: boolean;
  ids: string[];
  changes: number[];
  details: [change: number, kind: number, origin: number, arrivals: number[], gaps: number[]][];
  arrivals: [server: number, suffix: number, points: number[]][];
  hops: [from: number, to: number, points: number[]][];
  band_width: number;
  global_bands: number[];
  hop_bands?: number[];
  duration_bands?: number[];
  link_bands: [sender: number, receiver: number, bands: number[]][];
  link_parts?: number[][];
  waiting_width?: number;
  waiting?: [server: number, buckets: number[]][];
  writers_width?: number;
  written?: number[];
  clients?: PackedWriter[];
  subtrees?: PackedWriter[];
}
