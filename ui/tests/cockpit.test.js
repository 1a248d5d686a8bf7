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

test("in Cockpit, the form leads to a report, a change and a download", async (t) => {
  const program =
    ["/usr/lib/cockpit/cockpit-ws", "/usr/libexec/cockpit-ws"].find(fs.existsSync) ?? assert.fail("Install cockpit-ws");
  const [share, output] = [path.join(scratch, "share"), path.join(scratch, "reports")];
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

  const page = await newPage(t);
  await page.goto(`${origin}/cockpit/@localhost/dslag/index.html`);
  await formToDownload(page, page, output);
});
