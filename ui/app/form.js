// The form that makes a report. The server judges every field, with the command line's parsers.

import { button, errorNote, fill, h, modal, section } from "../report/dom.js";
import { plural } from "../report/format.js";
import { browse } from "./browser.js";
import { Fields } from "./fields.js";
import { filterCard, outputCard } from "./options.js";
import { withProgress } from "./progress.js";
import { ApiError } from "./transport.js";
import { Chips, loader, onEnter } from "./widgets.js";

/** @import { Config, Transport } from "./types.js" */

const HELP = [
  "Choose each server’s log directory, or one directory or archive that holds them all. Rotated and compressed logs are read too.",
  "dslag follows each change from server to server by its CSN. It needs no connection to the servers.",
  "Everything else is optional. The report opens with what went wrong, on which link, and what to check next.",
];

export class ReportForm {
  /**
   * @param {Transport} api
   * @param {Config} config
   */
  constructor(api, config) {
    this.api = api;
    this.config = config;
    this.fields = new Fields();
    this.logs = new Chips(() => this.sourceChanged());
    this.suffixesEdited = false;
    this.suffixes = new Chips(() => (this.suffixesEdited = true));
    this.found = h("div", { class: "small" });
    this.discover = loader(this.found, "Looking for suffixes…");
    this.outcome = h("div", { class: "grow" });
    this.checks = 0;
    /** Until the first try, an empty form is not at fault. */
    this.tried = false;
    this.element = h(
      "form",
      {
        class: "stack",
        novalidate: true,
        onsubmit: (event) => this.submit(event),
        onchange: (event) => this.changed(event),
      },
      h(
        "div",
        {},
        h("h1", {}, "New report"),
        h(
          "details",
          {},
          h("summary", {}, "How this works"),
          h(
            "ol",
            {},
            HELP.map((step) => h("li", {}, step)),
          ),
        ),
      ),
      this.sourceCard(),
      filterCard(this.fields),
      outputCard(
        this.fields,
        config.output_dir,
        this.chooser("output_dir", "Choose the output directory", [config.output_dir]),
      ),
      h(
        "div",
        { class: "row actions" },
        h("button", { type: "submit", class: "primary large" }, "Make report"),
        button("Explore without saving", () => this.run("explore"), { class: "large" }),
        this.outcome,
      ),
    );
    this.sourceChanged();
  }

  /** @param {string} name */
  input(name) {
    return /** @type {HTMLInputElement} */ (this.element.querySelector(`[name="${name}"]`));
  }

  /**
   * A button that fills a field with a directory.
   * @param {string} name
   * @param {string} title
   * @param {string[]} roots
   */
  chooser(name, title, roots) {
    /** @param {string[]} paths */
    const done = ([path]) => {
      this.input(name).value = path;
      this.input(name).dispatchEvent(new Event("change", { bubbles: true }));
    };
    return button("Browse…", () => browse(this.api, { title, roots }, done), { "aria-label": title });
  }

  sourceCard() {
    const { fields, config } = this;
    const add = button("Choose logs…", () =>
      browse(this.api, { title: "Choose logs", roots: config.roots, many: true }, (paths) => this.logs.add(paths)),
    );
    const help = h(
      "span",
      { class: "muted small" },
      "One directory for each server, or a directory or archive that holds several.",
    );
    /** @type {[string, string][]} */
    const kinds = [
      ["logs", "Log directories"],
      ["dataset", "A stored dataset"],
    ];
    if (config.analysis != null) kinds.unshift(["served", "The data that dslag was started with"]);
    return section(
      "Logs",
      null,
      fields.choice("radio", "source", "Read from", kinds, [kinds[0][0]]),
      h(
        "div",
        { class: "field", "data-source": "logs" },
        this.logs.element,
        h("div", { class: "row" }, add, help),
        fields.errorFor("log_dirs", add),
      ),
      h(
        "div",
        { "data-source": "dataset" },
        fields.text(
          "dataset",
          "Dataset",
          "A directory that dslag ingest wrote.",
          {},
          this.chooser("dataset", "Choose a dataset", config.roots),
        ),
      ),
      fields.text(
        "suffixes",
        "Suffixes",
        "With none, all that are found.",
        { placeholder: "Another suffix, as dc=example,dc=com", onkeydown: onEnter(() => this.addSuffix()) },
        button("Add", () => this.addSuffix()),
      ),
      this.suffixes.element,
      this.found,
    );
  }

  source() {
    const data = new FormData(this.element);
    const kind = data.get("source");
    return kind === "served"
      ? { served: true }
      : kind === "dataset"
        ? { dataset: data.get("dataset") }
        : { log_dirs: this.logs.values };
  }

  values() {
    const data = new FormData(this.element);
    const texts = [
      "start_time",
      "end_time",
      "utc_offset",
      "lag_time_lowest",
      "etime_lowest",
      "replication",
      "precision",
      "output_dir",
      "name",
    ];
    const typed = this.input("suffixes").value.trim();
    return {
      source: this.source(),
      ...Object.fromEntries(texts.map((name) => [name, String(data.get(name)).trim()])),
      suffixes: typed ? [...this.suffixes.values, typed] : this.suffixes.values,
      formats: data.getAll("formats"),
      logged_times: data.has("logged_times"),
      anonymous: data.has("anonymous"),
      anonymous_entries: data.getAll("anonymous").includes("entries"),
    };
  }

  /** @param {Event} event */
  changed({ target }) {
    if (target instanceof HTMLInputElement && ["source", "dataset"].includes(target.name)) this.sourceChanged();
    else this.check();
  }

  /** Shows the server's objections beside their fields, and returns them. */
  async check() {
    const mine = ++this.checks;
    try {
      /** @type {{ fields: Record<string, string> }} */
      const { fields } = await this.api.call("check", this.values());
      if (!this.tried && this.logs.values.length === 0) delete fields.log_dirs;
      if (!this.tried && this.input("dataset").value === "") delete fields.dataset;
      if (mine === this.checks) this.fields.mark(fields);
      return fields;
    } catch (error) {
      fill(this.outcome, errorNote(error));
      return null;
    }
  }

  async addSuffix() {
    const input = this.input("suffixes");
    const typed = input.value.trim();
    const errors = await this.check();
    if (!typed || !errors || errors.suffixes) return;
    this.suffixes.add([typed]);
    input.value = "";
  }

  sourceChanged() {
    const source = this.source();
    const kind = new FormData(this.element).get("source");
    for (const part of this.element.querySelectorAll("[data-source]"))
      part.toggleAttribute("hidden", part.getAttribute("data-source") !== kind);
    if (!this.suffixesEdited) this.suffixes.set([]);
    this.discover(async (signal) => {
      const errors = await this.check();
      if (!errors || errors.log_dirs || errors.dataset || !(source.served || source.dataset || source.log_dirs?.length))
        return null;
      /** @type {{ suffixes: string[], servers: string[] }} */
      const { suffixes, servers } = await this.api.call("suffixes", source, signal);
      if (!this.suffixesEdited) this.suffixes.set(suffixes);
      return h(
        "p",
        { class: "muted" },
        `Found ${plural(servers.length, "server")}: ${servers.slice(0, 8).join(", ")}${servers.length > 8 ? ", …" : ""}`,
      );
    });
  }

  /** @param {Event} event */
  submit(event) {
    event.preventDefault();
    this.run("run");
  }

  /** @param {"run" | "explore"} method */
  async run(method) {
    this.tried = true;
    fill(this.outcome);
    const errors = await this.check();
    if (!errors) return;
    if (method === "explore") for (const name of ["name", "output_dir", "formats"]) delete errors[name];
    const faulty = this.fields.mark(errors);
    if (faulty) return faulty.focus();
    try {
      const made = await withProgress(this.api, method, this.values());
      if (!made)
        return void fill(
          this.outcome,
          h("p", { class: "note info", role: "status" }, "Cancelled. Nothing was written."),
        );
      if (made.warning) modal("The report is written", h("p", { class: "note warning" }, made.warning));
      location.hash = method === "run" ? `#/report/${encodeURIComponent(made.path)}` : `#/data/${made.analysis}`;
    } catch (error) {
      const control = error instanceof ApiError && this.fields.mark(error.fields);
      if (control) control.focus();
      else fill(this.outcome, errorNote(error));
    }
  }
}
