// Starts dslag and Chromium. DSLAG names the binary.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import readline from "node:readline";
import { after } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import zlib from "node:zlib";
import { chromium } from "playwright-core";
import { chromiumPath } from "./programs.js";

export const binary = path.resolve(process.env.DSLAG ?? assert.fail("Set DSLAG to the binary, or use ui/test.sh"));
export const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "dslag-ui-")));
const samples = fileURLToPath(new URL("../../samples", import.meta.url));
const children = [];

const browser = await chromium.launch({ executablePath: chromiumPath() });

after(async () => {
  await browser.close();
  await Promise.all(children.filter((child) => child.kill()).map((child) => once(child, "exit")));
  fs.rmSync(scratch, { recursive: true, force: true });
});

/** Starts a process that ends with the tests. */
export function start(program, args, options) {
  const child = spawn(program, args, options);
  children.push(child);
  return child;
}

export function dslag(...args) {
  return execFileSync(binary, args, { encoding: "utf8" });
}

/** Starts `dslag serve`, and gives its URL. */
export async function serve(...args) {
  const server = start(binary, ["serve", ...args], { stdio: ["ignore", "pipe", "ignore"] });
  for await (const line of readline.createInterface(server.stdout)) return line;
  assert.fail("dslag serve printed no URL");
}

/** Unpacks a capture into a new directory, with `edit` applied to its logs and its servers' names. */
export function logs(capture, edit = (text) => text) {
  const target = fs.mkdtempSync(path.join(scratch, `${capture}-`));
  for (const server of fs.readdirSync(path.join(samples, capture)).filter((name) => name.startsWith("slapd-"))) {
    fs.mkdirSync(path.join(target, edit(server)));
    for (const file of fs.readdirSync(path.join(samples, capture, server)).filter((name) => name.endsWith(".gz"))) {
      const text = zlib.gunzipSync(fs.readFileSync(path.join(samples, capture, server, file))).toString("latin1");
      fs.writeFileSync(path.join(target, edit(server), file.slice(0, -3)), edit(text), "latin1");
    }
  }
  return target;
}

/**
 * A page whose test fails if its console shows an error that `expected` does not match, or if it
 * asks for anything beyond the loopback address.
 */
export async function newPage(test, { expected = /$^/, ...options } = {}) {
  const context = await browser.newContext({
    viewport: { width: 1280, height: 1000 },
    timezoneId: "Pacific/Auckland",
    ...options,
  });
  context.setDefaultTimeout(120_000);
  const page = await context.newPage();
  const faults = [];
  page.on(
    "console",
    (message) => message.type() === "error" && faults.push(`${message.text()} ${message.location().url}`),
  );
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on(
    "request",
    (request) => /^(data:|file:|http:\/\/127\.0\.0\.1:)/.test(request.url()) || faults.push(request.url()),
  );
  test.after(async () => {
    await context.close();
    assert.deepEqual(
      faults.filter((fault) => !expected.test(fault)),
      [],
    );
  });
  return page;
}

/** Makes the HTML file of some logs, and opens it with no network. */
export async function openFile(test, directory, ...options) {
  const output = fs.mkdtempSync(path.join(scratch, "report-"));
  dslag("report", directory, "--output-dir", output, ...options);
  const page = await newPage(test, { offline: true });
  await page.goto(pathToFileURL(path.join(output, "replication_analysis.html")).href);
  return page;
}

/** Where the markers of a chart are, in its figure. Each begins with a move to its centre. */
export async function markers(view, chart) {
  await view.locator(".plot svg").waitFor();
  const paths = await view
    .locator(`[data-chart="${chart}"] .markers`)
    .evaluateAll((all) => all.map((path) => path.getAttribute("d")));
  return [...paths.join().matchAll(/M([\d.]+) ([\d.]+)/g)].map(([, x, y]) => ({ x: Number(x), y: Number(y) }));
}

/** Moves the mouse to the highest marker of a chart: `findings`, `global`, `link`, `hop` or `duration`. */
export async function hoverMarker(view, chart) {
  const [position] = (await markers(view, chart)).sort((a, b) => a.y - b.y);
  await view.locator(".plot").hover({ position });
  await view.locator(".ring").waitFor();
}

export async function clickMarker(page, view, chart) {
  await hoverMarker(view, chart);
  await page.mouse.down();
  await page.mouse.up();
}
