// Times an HTML report in Chromium, offline: node ui/bench.js REPORT.html [RUNS]
// Each run has a browser of its own, so nothing is cached. Times are by the clock, and end with a painted frame.

import fs from "node:fs";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { chromiumPath } from "./tests/programs.js";

const [file, runs = "9"] = process.argv.slice(2);
if (!file) {
  console.error("usage: node ui/bench.js REPORT.html [RUNS]");
  process.exit(2);
}

/** @typedef {import("playwright-core").Page} Page */

/** @type {[work: string, act: (page: Page) => Promise<unknown>, shows: string][]} */
const STEPS = [
  ["Open, until the verdict and all the charts are drawn", (page) => page.goto(pathToFileURL(file).href), ".plot svg"],
  ["Scroll to the charts", (page) => page.locator(".plot").focus(), ".plot:focus"],
  ["Zoom in", (page) => page.keyboard.press("+"), ".plot svg"],
  ["Open a change", (page) => page.keyboard.press("Enter"), "dialog .change"],
];

/** @returns {Promise<number[]>} The seconds of each step. */
async function run() {
  const browser = await chromium.launch({ executablePath: chromiumPath() });
  try {
    const page = await browser.newPage({ viewport: { width: 1280, height: 1000 }, offline: true });
    const seconds = [];
    for (const [, act, shows] of STEPS) {
      const start = performance.now();
      await act(page);
      await page.waitForFunction((selector) => document.querySelector(selector), shows);
      await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
      seconds.push((performance.now() - start) / 1000);
    }
    return seconds;
  } finally {
    await browser.close();
  }
}

/** @type {number[][]} */
const results = [];
while (results.length < Number(runs)) results.push(await run());
console.log(
  `${(fs.statSync(file).size / 1e6).toFixed(2)} MB, ${runs} runs\n\n| Work | Median seconds | Slowest |\n|---|--:|--:|`,
);
STEPS.forEach(([work], step) => {
  const sorted = results.map((seconds) => seconds[step]).sort((a, b) => a - b);
  console.log(`| ${work} | ${sorted[sorted.length >> 1].toFixed(2)} | ${sorted[sorted.length - 1].toFixed(2)} |`);
});
