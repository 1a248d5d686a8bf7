// From the form, through a report, to a change's details and a download.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { clickMarker } from "./support.js";

/** `view` is the page, or Cockpit's frame in it. Its first root must hold the cascade capture. */
export async function formToDownload(page, view, output) {
  const press = (name) => view.getByRole("button", { name, exact: true }).click();
  const tab = (name) => view.getByRole("tab", { name }).click();

  await press("Make report");
  await view.getByText("choose what to read").waitFor();
  await press("Choose logs…");
  for (const server of ["supplier1", "supplier2", "hub1", "consumer1", "consumer2"])
    await view.getByLabel(`Select slapd-${server}`).check();
  await press("Add 5 selected");
  await view.getByLabel("Remove o=ipaca").waitFor();

  await view.getByLabel("Suffixes").fill("example");
  await press("Add");
  await view.locator("#suffixes-error", { hasText: "example" }).waitFor();
  await view.getByLabel("Suffixes").fill("");
  await view.getByLabel("UTC offset").fill("east");
  await view.getByLabel("Report name").fill("first report");
  await view.locator("#utc_offset-error", { hasText: "east" }).waitFor();
  await view.getByLabel("UTC offset").fill("-0500");
  await press("Make report");

  await view.getByRole("heading", { name: "404 changes never reached slapd-consumer2" }).waitFor();
  assert.match(await view.getByLabel("Verdict").innerText(), /2026-12-19 19:0.* UTC−05:00/);
  await tab("Charts");
  await clickMarker(page, view, "global");
  assert.match(await view.getByRole("dialog").innerText(), /CSN\s+[0-9a-f]{20}[^]*origin[^]*access[^:]*:\d+/);
  await press("Close");

  await tab("PNG");
  assert.ok((await view.locator("img").evaluate((image) => image.decode().then(() => image.naturalWidth))) > 500);
  await tab("CSV");
  await view.getByRole("columnheader", { name: "Target DN" }).waitFor();
  await tab("Downloads");
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    view.getByRole("link", { name: "replication_analysis.csv" }).click(),
  ]);
  assert.equal(download.suggestedFilename(), "replication_analysis.csv");
  assert.ok(
    fs
      .readFileSync(await download.path())
      .equals(fs.readFileSync(path.join(output, "first report", "replication_analysis.csv"))),
  );

  await tab("SQL");
  await press("Gaps by server");
  await view.getByRole("row", { name: "slapd-consumer2 missing 404" }).waitFor();
}
