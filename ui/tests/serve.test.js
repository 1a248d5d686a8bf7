import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { formToDownload } from "./flow.js";
import { MINUTE, story } from "./story.js";
import { clickMarker, dslag, logs, newPage, scratch, serve } from "./support.js";

test("the form leads to a report, a change and a download", async (t) => {
  const output = path.join(scratch, "flow");
  const page = await newPage(t);
  await page.goto(await serve("--root", logs("cascade"), "--output-dir", output));
  await formToDownload(page, page, output);

  await page.getByRole("link", { name: "New report" }).click();
  await page.getByLabel("Report name").fill("second report");
  // Cancel is pressed from within the page, which no report can outrun.
  await page.evaluate(() => {
    const observer = new MutationObserver(() => {
      document.querySelector("dialog .row:last-child button").click();
      observer.disconnect();
    });
    observer.observe(document.body, { childList: true });
  });
  await page.getByRole("button", { name: "Make report" }).click();
  await page.getByText("Cancelled. Nothing was written.").waitFor();

  await page.getByLabel("Report name").fill("third report");
  await page.getByLabel("HTML").uncheck();
  await page.getByRole("button", { name: "Make report" }).click();
  await page.getByText("404 missing", { exact: true }).waitFor();
  await page.getByRole("link", { name: "Reports" }).click();
  await page.getByRole("link", { name: "first report" }).waitFor();
  assert.deepEqual(await page.locator("td a").allInnerTexts(), ["third report", "first report"]);
  assert.deepEqual(fs.readdirSync(output).sort(), ["first report", "third report"]);
});

test("over a dataset, zooming fetches detail, and changes are found and queried", async (t) => {
  const dataset = path.join(scratch, "dataset");
  dslag("ingest", "--dataset", dataset, logs("cascade"));
  const page = await newPage(t, { expected: /422 .*api\/sql/ });
  await page.goto(await serve("--dataset", dataset));
  await page.getByRole("button", { name: "Show on chart" }).first().click();
  await page.getByText("Full detail.").waitFor();
  await page.getByRole("button", { name: "Slowest in view" }).click();
  const [dn, csn] = [await page.locator(".entry").innerText(), await page.locator("dd.mono").innerText()];
  await page.keyboard.press("Escape");

  await page.getByRole("tab", { name: "Find" }).click();
  for (const [text, found] of [
    [csn, dn],
    ["cn=nobody", "No change has"],
    [dn, csn],
    ["user954341211", "cn=山田 太郎"],
  ]) {
    await page.getByLabel("CSN, DN or uid").fill(text);
    await page.keyboard.press("Enter");
    await page.getByRole("tabpanel", { name: "Find" }).getByText(found).first().waitFor();
  }

  await page.getByRole("tab", { name: "SQL" }).click();
  for (const example of await page.getByLabel("Examples").getByRole("button").all()) {
    await example.click();
    await page.getByText(/^\d+ rows?$/).waitFor();
  }
  await page.getByRole("textbox", { name: "SQL" }).fill("SELECT nonsense FROM changes");
  await page.keyboard.press("Control+Enter");
  assert.match(await page.getByRole("alert").innerText(), /nonsense/);
});

test("the page follows new snapshots, and asks first while it is in use", async (t) => {
  const [dataset, directory] = [path.join(scratch, "growing"), path.join(scratch, "growing-logs")];
  const grow = (length) => {
    story(directory, { servers: 3, length, every: 10, cut: { ldap3: [[10 * MINUTE, 20 * MINUTE]] } });
    dslag("ingest", "--dataset", dataset, directory);
  };
  grow(5 * MINUTE);
  const page = await newPage(t);
  await page.goto(await serve("--dataset", dataset));
  await page.getByRole("heading", { name: "Nothing is missing, and" }).waitFor();
  grow(15 * MINUTE);
  await page.getByRole("heading", { name: "never reached ldap3" }).waitFor();

  await page.getByRole("tab", { name: "SQL" }).click();
  grow(25 * MINUTE);
  await page.getByText("Snapshot 3 has come.").waitFor();
  assert.ok(await page.getByRole("textbox", { name: "SQL" }).isVisible());
  await page.getByRole("button", { name: "Show it" }).click();
  await page.getByRole("heading", { name: "Nothing is missing, but" }).waitFor();
});

test("zooming keeps to the corrected clocks", async (t) => {
  const page = await newPage(t);
  const aMinuteOff = (text) => (text.includes("slapd-consumer1)") ? text.replaceAll("0] conn=", "1] conn=") : text);
  await page.goto(await serve(logs("cascade", aMinuteOff)));
  await page.getByRole("tab", { name: "Charts" }).click();
  await page.getByRole("button", { name: "Zoom in" }).click();
  await page.getByText("Full detail.").waitFor();
  await page.getByRole("button", { name: "Slowest in view" }).click();
  assert.match(await page.getByRole("dialog").innerText(), /Global lag\s+28 s[^]*slapd-consumer1, 23 s/);
});

// lib389 3.3.1 made the fixture from the first lines of two logs of the skew sample.
test("a report that lib389 wrote opens", async (t) => {
  const page = await newPage(t);
  await page.goto(`${await serve("--output-dir", fileURLToPath(new URL("lib389", import.meta.url)))}#/reports`);
  await page.getByRole("link", { name: "lib389", exact: true }).click();
  await page.getByText("lib389 made this report").waitFor();
  await page.getByRole("tab", { name: "Charts" }).click();
  await clickMarker(page, page, "global");
  assert.match(await page.getByRole("dialog").innerText(), /dc=example,dc=com[^]*Origin\s+slapd-(east|central)/);
});

test("without the token the page says what to do", async (t) => {
  const page = await newPage(t, { expected: /401/ });
  await page.goto((await serve()).split("?")[0]);
  assert.match(await page.getByRole("alert").innerText(), /Open the whole URL/);
});
