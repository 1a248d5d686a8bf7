// The read-only SQL console.

import { button, h, section, table } from "../report/dom.js";
import { plural } from "../report/format.js";
import { loader } from "./widgets.js";

/** @import { SqlResult, TableInfo, Transport } from "./types.js" */

const EXAMPLES = {
  "Slowest changes": "SELECT first_seen, dn, origin, global_lag\nFROM changes\nORDER BY global_lag DESC\nLIMIT 20",
  "Lag by link":
    "SELECT sender, receiver, count(*) AS changes, round(avg(lag), 3) AS average, round(max(lag), 3) AS worst\nFROM links\nGROUP BY sender, receiver\nORDER BY worst DESC",
  "Gaps by server":
    "SELECT server, status, count(*) AS changes\nFROM gaps\nGROUP BY server, status\nORDER BY changes DESC",
  "Busiest entries": "SELECT dn, count(*) AS changes\nFROM changes\nGROUP BY dn\nORDER BY changes DESC\nLIMIT 20",
  "Slowest operations":
    "SELECT server, time, kind, dn, etime\nFROM operations\nWHERE etime IS NOT NULL\nORDER BY etime DESC\nLIMIT 20",
};

/**
 * @param {Transport} api
 * @param {number} analysis
 */
export function sqlConsole(api, analysis) {
  const results = h("div");
  const load = loader(results, "Running…");
  const run = () => load(async (signal) => rowsOf(await api.call("sql", { analysis, sql: editor.value }, signal)));
  /** @type {(event: KeyboardEvent) => unknown} */
  const onkeydown = ({ key, ctrlKey, metaKey }) => key === "Enter" && (ctrlKey || metaKey) && run();
  /** @type {HTMLTextAreaElement} */
  const editor = h(
    "textarea",
    { class: "mono", rows: 7, spellcheck: "false", "aria-label": "SQL", onkeydown },
    EXAMPLES["Slowest changes"],
  );
  const examples = Object.entries(EXAMPLES).map(([label, sql]) =>
    button(
      label,
      () => {
        editor.value = sql;
        run();
      },
      { class: "chip" },
    ),
  );
  const schema = h("div", { class: "schema" });
  loader(
    schema,
    "Listing the tables…",
  )(async (signal) => (await api.call("tables", { analysis }, signal)).map(describe));
  return [
    section(
      "SQL",
      "One read-only statement, within limits on rows, time and memory.",
      h("div", { class: "row", role: "group", "aria-label": "Examples" }, examples),
      editor,
      h(
        "div",
        { class: "row" },
        button("Run", run, { class: "primary" }),
        h("span", { class: "muted small" }, "Ctrl+Enter"),
      ),
      results,
    ),
    section("Tables", null, schema),
  ];
}

/** @param {SqlResult} result */
function rowsOf({ columns, rows, truncated }) {
  /** @type {import("../report/dom.js").Column<(string | null)[]>[]} */
  const shown = columns.map(({ name, numeric }, index) => [
    name,
    (row) => row[index] ?? h("span", { class: "muted" }, "NULL"),
    numeric ? "number" : "nowrap",
  ]);
  const total = truncated
    ? `The first ${plural(rows.length, "row")}. dslag query gives them all.`
    : plural(rows.length, "row");
  return [h("p", { class: "muted small", role: "status" }, total), table(shown, rows, 100)];
}

/** @param {TableInfo} info */
function describe({ name, description, columns }) {
  return h(
    "details",
    {},
    h("summary", {}, h("code", {}, name), " ", h("span", { class: "muted" }, description)),
    table(
      [
        ["Column", (column) => h("code", {}, column.name), "nowrap"],
        ["Type", (column) => column.data_type, "nowrap"],
        ["Meaning", (column) => column.description, "wide"],
      ],
      columns,
      100,
    ),
  );
}
