import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { clickMarker, dslag, hoverMarker, logs, markers, newPage, openFile, serve } from "./support.js";

test("the file works with no network, by mouse and by keyboard", async (t) => {
  const page = await openFile(t, logs("cascade"), "--utc-offset", "+0530");
  const status = page.getByLabel("Lag over time").getByRole("status");
  const range = async () => (await status.innerText()).split(" UTC")[0];
  assert.equal(await page.locator("h1").innerText(), "404 changes never reached slapd-consumer2");
  assert.match(await page.locator(".topology").textContent(), /404 missing/);
  assert.match(await status.innerText(), /^2026-12-20 05:3.* UTC\+05:30/);
  assert.match(await page.locator(".time-tick").first().textContent(), /^05:3/);
  const whole = await range();

  await clickMarker(page, page, "findings");
  assert.match(await page.locator(".chosen").innerText(), /Critical/);
  assert.notEqual(await range(), whole);
  await page.keyboard.press("0");
  assert.equal(await range(), whole);
  await page.keyboard.press("Enter");
  assert.match(
    await page.getByRole("dialog").innerText(),
    /Global lag\s+3\d s\s+Slowest link\s+slapd-hub1 → slapd-consumer2, 30 s[^]*origin[^]*└ slapd-consumer2/,
  );
  await page.keyboard.press("Escape");

  const { x, y, width } = await page.locator('[data-chart="global"] .grid').boundingBox();
  await page.mouse.move(x + width * 0.2, y + 10);
  await page.mouse.down();
  await page.mouse.move(x + width * 0.5, y + 10, { steps: 3 });
  await page.mouse.up();
  await status.filter({ hasNotText: whole }).waitFor();
  await page.getByRole("button", { name: "1 min" }).click();
  const [from, to] = (await range()).match(/\d\d:\d\d:\d\d/g).map((time) => Date.parse(`2000-01-01T${time}Z`));
  assert.equal(to - from, 60_000);
  await page.getByRole("button", { name: "All", exact: true }).click();
  assert.equal(await range(), whole);
  await page.getByRole("button", { name: "Zoom in" }).click();
  await page.locator(".plot").dblclick({ position: { x: 5, y: 5 } });
  assert.equal(await range(), whole);

  await page.getByRole("button", { name: "Log scale" }).click();
  await page.locator('[data-chart="global"] .value-tick', { hasText: "100 ms" }).waitFor();
  const all = await markers(page, "global");
  await page
    .getByLabel("Servers", { exact: true })
    .getByText("slapd-consumer1")
    .click({ modifiers: ["Shift"] });
  assert.ok((await markers(page, "global")).length < all.length);
  await hoverMarker(page, "global");
  assert.match(await page.locator(".tip").innerText(), /first seen at 05:.*, last on slapd-consumer1/);

  await page.getByLabel("Missing changes").getByRole("button").first().click();
  assert.match(await page.getByRole("dialog").innerText(), /Missing on slapd-consumer2, for 6\d s or more/);
});

test("the fewest points still show each chart's peak, and bands from all the data", async (t) => {
  const directory = logs("cascade");
  const page = await openFile(t, directory, "--max-chart-points", "1");
  await page.getByRole("button", { name: "Hop lag" }).click();
  const sql = `SELECT
    (SELECT csn FROM changes ORDER BY global_lag DESC LIMIT 1) AS global,
    (SELECT csn FROM links ORDER BY lag DESC LIMIT 1) AS link,
    (SELECT csn FROM hops ORDER BY lag DESC LIMIT 1) AS hop,
    (SELECT csn FROM arrivals ORDER BY duration DESC NULLS LAST LIMIT 1) AS duration`;
  const [worst] = JSON.parse(dslag("query", sql, "--format", "json", "--log-dirs", directory));
  for (const [chart, csn] of Object.entries(worst)) {
    await clickMarker(page, page, chart);
    assert.match(await page.getByRole("dialog").innerText(), new RegExp(`${csn}[^]*origin`), chart);
    await page.keyboard.press("Escape");

    const grid = page.locator(`[data-chart="${chart}"] .grid`);
    await grid.scrollIntoViewIfNeeded();
    const { x, y, width } = await grid.boundingBox();
    await page.mouse.move(x + width * 0.72, y + 5);
    assert.match(
      await page.locator(".tip").innerText(),
      /00:11:\d\d to 00:11:\d\d[^]*median .* 95th .* maximum/,
      chart,
    );
  }
});

test("among many servers, the legend names each one that has a colour", async (t) => {
  const directory = logs("cascade");
  for (let copy = 3; copy <= 14; copy++) {
    const target = path.join(directory, `slapd-consumer${copy}`);
    fs.mkdirSync(target);
    const log = fs.readFileSync(path.join(directory, "slapd-consumer1/access"), "latin1");
    // With the same lines it would be taken for the same server.
    const own = log.replaceAll("consumer1", `consumer${copy}`).replaceAll("conn=", `conn=${copy}00`);
    fs.writeFileSync(path.join(target, "access"), own, "latin1");
  }
  const page = await openFile(t, directory);
  const shown = page.getByLabel("Servers", { exact: true }).getByRole("button", { pressed: true });
  assert.equal(await shown.count(), 7);
  assert.match(await page.locator(".legend").innerText(), /10 others/);

  const topology = page.getByRole("region", { name: "Topology" });
  await topology.getByRole("button", { name: "slapd-hub1 → slapd-consumer2", exact: true }).click();
  assert.deepEqual(await shown.allInnerTexts(), ["slapd-consumer2", "slapd-hub1"]);
  assert.doesNotMatch(await page.locator(".legend").innerText(), /other/);
});

test("a skewed report says so at its top, and its log scale says what it hides", async (t) => {
  const page = await openFile(t, logs("skew"), "--clock-offset", "none");
  assert.match(await page.getByLabel("Verdict").innerText(), /The clocks differ/);

  // Two of the receivers' clocks are behind, so their links' lags are below zero.
  const bands = page.locator('[data-chart="link"] .median:not([d=""])');
  const all = await bands.count();
  await page.getByRole("button", { name: "Log scale" }).click();
  assert.deepEqual([all, await bands.count()], [4, 2]);
  await page.getByText(/The log scale hides \d+ points/).waitFor();
});

test("the theme follows the system until it is switched, and paper is always light", async (t) => {
  const page = await openFile(t, logs("skew"));
  const isDark = () =>
    page.getByLabel("Verdict").evaluate((card) => getComputedStyle(card).backgroundColor !== "rgb(255, 255, 255)");
  const flip = () => page.getByRole("button", { name: "Switch between light and dark" }).click();
  await page.emulateMedia({ colorScheme: "dark" });
  assert.equal(await isDark(), true);
  await flip();
  assert.equal(await isDark(), false);
  await flip();
  assert.equal(await isDark(), true);
  await page.emulateMedia({ media: "print" });
  assert.equal(await isDark(), false);
  assert.doesNotMatch(await page.locator("main").innerText(), /Log scale|Drag across|Show on chart/);
});

test("markup in a DN or a server's name stays text", async (t) => {
  const name = "<img src=x onerror=alert(1)><b>hub&amp;";
  const dn = "cn=</script><!--<script><img src=x onerror=alert(2)>";
  const directory = logs("cascade", (text) =>
    text === "slapd-hub1" ? `slapd-${name}` : text.replaceAll(' dn="cn=', ` dn="${dn}`),
  );
  const check = async (page, showCharts) => {
    page.on("dialog", () => assert.fail("a script ran"));
    assert.ok((await page.getByLabel("Findings", { exact: true }).innerText()).includes(name));
    await page.getByRole("button", { name: "Log lines" }).first().click();
    const lines = await page.getByRole("dialog").innerText();
    assert.ok(lines.includes(dn) && lines.includes(name), lines);
    assert.equal(await page.locator("img, b").count(), 0);
    await page.keyboard.press("Escape");
    await page.getByLabel("Slowest changes").getByRole("button", { name: dn }).first().click();
    const details = await page.getByRole("dialog").innerText();
    assert.ok(details.includes(dn) && details.includes(name), details);
    assert.equal(await page.locator("img, b").count(), 0);
    await page.keyboard.press("Escape");
    await showCharts();
    await page
      .getByLabel("Servers", { exact: true })
      .getByText(name)
      .click({ modifiers: ["Shift"] });
    await hoverMarker(page, "link");
    assert.ok((await page.locator(".tip").innerText()).includes(name));
    assert.equal(await page.locator("img, b").count(), 0);
  };
  await check(await openFile(t, directory), () => {});

  const page = await newPage(t);
  await page.goto(await serve("--log-dirs", directory));
  await check(page, () => page.getByRole("tab", { name: "Charts" }).click());
  await page.getByRole("tab", { name: "SQL" }).click();
  await page.getByRole("button", { name: "Run" }).click();
  await page.getByRole("cell", { name: dn }).first().waitFor();
  assert.equal(await page.locator("img, b").count(), 0);
});
