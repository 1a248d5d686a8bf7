// The entry of the HTML file.

import { h } from "./dom.js";
import { masthead } from "./masthead.js";
import { reportViews } from "./report.js";
import { unpackReport } from "./unpack.js";

const data = document.getElementById("report-data");
const { answer, charts, details } = reportViews(unpackReport(JSON.parse(data?.textContent ?? "")));
data?.remove();
document.getElementById("loading")?.remove();
document.body.prepend(masthead("Replication report"), h("main", { class: "stack" }, answer, charts?.element, details));
// Drawn at once, so that the page is whole when it has loaded.
charts?.plot.fit();
