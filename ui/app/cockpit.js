// The entry of the Cockpit page.

import { start } from "./app.js";
import { throughCockpit } from "./transport.js";

function followCockpitTheme() {
  const style = localStorage.getItem("shell:style");
  if (style === "dark" || style === "light") document.documentElement.dataset.theme = style;
  else delete document.documentElement.dataset.theme;
}

followCockpitTheme();
addEventListener("storage", followCockpitTheme);
// `dslag cockpit install` writes the command, as an array of arguments.
start(throughCockpit(await (await fetch("command.json")).json()));
