// The API of crates/web, and as much of cockpit.js as the page uses.

import type { PackedReport } from "../report/types.js";

declare global {
  const cockpit: {
    dbus(name: null, options: object): { proxy(name: string, path: string): CockpitAccess };
    spawn(argv: string[], options: object): CockpitProcess;
    transport: { csrf_token: string; host: string; uri(suffix: string): string };
  };
}

interface CockpitAccess {
  Current?: string;
  addEventListener(event: "changed", listener: () => void): void;
}

export interface CockpitProcess extends PromiseLike<string> {
  input(data: string, more: boolean): void;
  stream(listener: (data: string) => void): void;
}

/** Carries the API's calls, over HTTP or through Cockpit. */
export interface Transport {
  /** Aborting the signal stops the work on the server. */
  call(method: string, parameters?: object, signal?: AbortSignal): Promise<any>;
  fileUrl(file: ReportFile): string;
}

export interface Config {
  roots: string[];
  output_dir: string;
  /** The analysis of the data that dslag was started with. */
  analysis: number | null;
  /** That is a dataset's latest snapshot, whichever that is. */
  follows: boolean;
}

export interface Listing {
  path: string;
  parent: string | null;
  entries: { name: string; path: string; kind: "directory" | "dataset" | "file"; size: number }[];
}

export interface ReportFile {
  format: "summary" | "html" | "json" | "csv" | "png";
  name: string;
  path: string;
  size: number;
}

export interface StoredReport {
  name: string;
  /** Of its summary file, which stands for the report. */
  path: string;
  directory: string;
  modified: string;
  files: ReportFile[];
}

export interface OpenedReport extends StoredReport {
  /** The HTML file's data. Without it, the two JSON files are read. */
  view: PackedReport | null;
  summary: any;
  charts: any;
  csv: string[][] | null;
  /** Its data, while the server still has it. */
  analysis: number | null;
}

export interface SqlResult {
  columns: { name: string; numeric: boolean }[];
  rows: (string | null)[][];
  truncated: boolean;
}

export interface TableInfo {
  name: string;
  description: string;
  columns: { name: string; data_type: string; description: string }[];
}
