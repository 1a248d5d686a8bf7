// The parts of the form that only hold options.

import { h, section } from "../report/dom.js";

/** @import { Fields } from "./fields.js" */

/** @param {Fields} fields */
export function filterCard(fields) {
  return section(
    "Filters",
    null,
    h(
      "div",
      { class: "columns" },
      fields.text("start_time", "From", "A date, a time, or a stamp from a log.", {
        placeholder: "YYYY-MM-DD HH:MM",
      }),
      fields.text("end_time", "To", "A change in the range is taken whole.", { placeholder: "YYYY-MM-DD HH:MM" }),
      fields.text("utc_offset", "UTC offset", "For these times and the report’s, as -0500.", {
        placeholder: "+0000",
      }),
      fields.text("lag_time_lowest", "Lag above", "As 90, 500ms or 5m."),
      fields.text("etime_lowest", "Operation time above", "The etime, on every server."),
    ),
    fields.choice(
      "radio",
      "replication",
      "Changes",
      [
        ["any", "All"],
        ["fully", "Fully replicated only"],
        ["not", "Not fully replicated only"],
      ],
      ["any"],
    ),
    fields.choice(
      "checkbox",
      "logged_times",
      "Clocks",
      [["on", "Use the times as logged, even where a clock is wrong"]],
      [],
    ),
  );
}

/**
 * @param {Fields} fields
 * @param {string} directory
 * @param {HTMLElement} chooser Browses for the output directory.
 */
export function outputCard(fields, directory, chooser) {
  return section(
    "Report",
    null,
    h(
      "div",
      { class: "columns two" },
      fields.choice(
        "checkbox",
        "formats",
        "Formats",
        [
          ["html", "HTML"],
          ["json", "JSON"],
          ["csv", "CSV"],
          ["png", "PNG"],
        ],
        ["html", "json", "csv", "png"],
      ),
      fields.choice(
        "radio",
        "precision",
        "Points in the charts",
        [
          ["fast", "Fast: 2,000"],
          ["balanced", "Balanced: 6,000"],
          ["full", "Full: all"],
        ],
        ["balanced"],
      ),
      fields.text(
        "output_dir",
        "Output directory",
        "Each report gets a directory of its own here.",
        { value: directory },
        chooser,
      ),
      fields.text("name", "Report name", "Without one, the date and time."),
    ),
    fields.choice(
      "checkbox",
      "anonymous",
      "Anonymity",
      [
        ["servers", "Hide server names, addresses and paths"],
        ["entries", "Hide entries’ DNs too"],
      ],
      [],
    ),
  );
}
