// The same flow in a real Cockpit, from Debian's cockpit-ws and cockpit-bridge.

import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { formToDownload } from "./flow.js";
import { onPath } from "./programs.js";
import { dslag, logs, newPage, scratch, start } from "./support.js";

async function freePort() {
  const listener = net.createServer().listen(0, "127.0.0.1");
  await once(listener, "listening");
  const { port } = listener.address();
  await once(listener.close(), "close");
  return port;
}

/** Installs the package and starts Cockpit. Gives the page's URL, and where it writes. */
async function startCockpit() {
  const home = fs.mkdtempSync(path.join(scratch, "cockpit-"));
  const program =
    ["/usr/lib/cockpit/cockpit-ws", "/usr/libexec/cockpit-ws"].find(fs.existsSync) ?? assert.fail("Install cockpit-ws");
  const [share, output] = [path.join(home, "share"), path.join(home, "reports")];
  dslag(
    "cockpit",
    "install",
    "--destination",
    path.join(share, "cockpit/dslag"),
    "--root",
    logs("cascade"),
    "--output-dir",
    output,
  );

  // A local session is the current user's, with no login, as in Cockpit's desktop client.
  const port = await freePort();
  const args = ["--no-tls", "--address=127.0.0.1", `--port=${port}`, `--local-session=${onPath("cockpit-bridge")}`];
  start(program, args, { env: { ...process.env, XDG_DATA_HOME: share }, stdio: "ignore" });
  const origin = `http://127.0.0.1:${port}`;
  for (let tries = 0; tries < 300 && !(await fetch(`${origin}/ping`).catch(() => false)); tries++)
    await setTimeout(100);
  return { url: `${origin}/cockpit/@localhost/dslag/index.html`, output };
}

test("in Cockpit, the form leads to a report, a change and a download", async (t) => {
  const { url, output } = await startCockpit();
  const page = await newPage(t);
  await page.goto(url);
  await formToDownload(page, page, output);
});

// A local session has no login whose rights could change, so the test stands in for what reports them.
test("the page starts afresh when administrative access is turned on", async (t) => {
  const { url } = await startCockpit();
  const page = await newPage(t);
  const standIn = () => {
    window.access = new EventTarget();
    cockpit.dbus = () => ({ proxy: () => window.access });
  };
  await page.route("**/base1/cockpit.js", async (route) =>
    route.fulfill({ contentType: "text/javascript", body: `${await (await route.fetch()).text()}\n;(${standIn})();` }),
  );
  const become = (state) =>
    page.evaluate((state) => {
      window.access.Current = state;
      setTimeout(() => window.access.dispatchEvent(new Event("changed")));
    }, state);
  const notice = page.getByText("turn on administrative access");
  await page.goto(url);
  await page.getByLabel("Report name").fill("typed");
  await become("none");
  await notice.waitFor();

  // A wrong password changes nothing, so what was typed stays.
  await become("init");
  await become("none");
  await page.getByRole("button", { name: "Choose logs…" }).click();
  await page.getByLabel("Select slapd-hub1").waitFor();
  assert.equal(await page.getByLabel("Report name").inputValue(), "typed");

  await Promise.all([page.waitForEvent("load"), become("sudo")]);
  assert.equal(await page.getByLabel("Report name").inputValue(), "");
  await become("sudo");
  assert.ok(await notice.isHidden());
});
