// The entry of the Cockpit page.

import { h } from "../report/dom.js";
import { start } from "./app.js";
import { throughCockpit } from "./transport.js";

function followCockpitTheme() {
  const style = localStorage.getItem("shell:style");
  if (style === "dark" || style === "light") document.documentElement.dataset.theme = style;
  else delete document.documentElement.dataset.theme;
}

/**
 * The dslag that is running keeps the rights that it was started with, so the page starts afresh
 * when administrative access is turned on or off.
 * @returns A notice that shows while it is off.
 */
function followAccess() {
  const notice = h(
    "p",
    { class: "note warning", hidden: true },
    "Only root and the servers’ own user can read their logs. To read them, turn on administrative access at the top of Cockpit.",
  );
  const access = cockpit.dbus(null, { bus: "internal" }).proxy("cockpit.Superuser", "/superuser");
  /** @type {boolean | undefined} */
  let limited;
  access.addEventListener("changed", () => {
    // It is `init` while a password is checked, and then `none`, or how the rights were got.
    if (!access.Current || access.Current === "init") return;
    limited ??= access.Current === "none";
    notice.hidden = !limited;
    if (limited !== (access.Current === "none")) location.reload();
  });
  return notice;
}

followCockpitTheme();
addEventListener("storage", followCockpitTheme);
// `dslag cockpit install` writes the command, as an array of arguments.
start(throughCockpit(await (await fetch("command.json")).json()), followAccess());
