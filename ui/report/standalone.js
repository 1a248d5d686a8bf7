// The entry of the HTML file.

import { fill, h } from "./dom.js";
import { masthead } from "./masthead.js";
import { reportViews } from "./report.js";
import { unpackReport } from "./unpack.js";

const data = document.getElementById("report-data");
const report = unpackReport(JSON.parse(data?.textContent ?? ""));
const main = h("main", { class: "stack" });
data?.remove();
document.getElementById("loading")?.remove();
document.body.prepend(masthead("Replication report"), main);

const { answer, charts, details } = reportViews(report, {});
fill(main, answer, charts?.element, details);
// Drawn at once, so that the page is whole when it has loaded.
charts?.plot.fit();
