import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { clickMarker, dslag, hoverMarker, logs, newPage, serve } from "./support.js";

async function openFile(t, directory, ...options) {
  const output = `${directory}-report`;
  dslag("report", "--log-dirs", directory, "--output-dir", output, ...options);
  const page = await newPage(t, { offline: true });
  await page.goto(pathToFileURL(path.join(output, "replication_analysis.html")).href);
  await page.locator(".point").first().waitFor();
  return page;
}

test("the file works with no network, by mouse and by keyboard", async (t) => {
  const page = await openFile(t, logs("cascade"), "--utc-offset", "+0530");
  const status = page.getByLabel("Lag over time").getByRole("status");
  const range = async () => (await status.innerText()).split(" UTC")[0];
  const markers = () => page.locator(".point").count();
  assert.equal(await page.locator("h1").innerText(), "404 changes never reached slapd-consumer2");
  assert.match(await page.locator(".topology").textContent(), /404 missing/);
  assert.match(await status.innerText(), /^2026-12-20 05:3.* UTC\+05:30/);
  assert.match(await page.locator(".xtick").first().textContent(), /^05:3/);
  const whole = await range();

  await clickMarker(page, page, 1);
  assert.match(await page.locator(".chosen").innerText(), /Critical/);
  assert.notEqual(await range(), whole);
  await page.keyboard.press("0");
  assert.equal(await range(), whole);
  await page.keyboard.press("Enter");
  assert.match(await page.getByRole("dialog").innerText(), /Global lag\s+3\d s[^]*origin[^]*└ slapd-consumer2/);
  await page.keyboard.press("Escape");

  const { x, y, width } = await page.locator(".draglayer .xy2 .nsewdrag").boundingBox();
  await page.mouse.move(x + width * 0.2, y + 10);
  await page.mouse.down();
  await page.mouse.move(x + width * 0.5, y + 10, { steps: 3 });
  await page.mouse.up();
  await status.filter({ hasNotText: whole }).waitFor();
  await page.getByRole("button", { name: "1 min" }).click();
  const [from, to] = (await range()).match(/\d\d:\d\d:\d\d/g).map((time) => Date.parse(`2000-01-01T${time}Z`));
  assert.equal(to - from, 60_000);
  await page.getByRole("button", { name: "All", exact: true }).click();

  await page.getByRole("button", { name: "Log scale" }).click();
  await page.locator(".y2tick", { hasText: "100 ms" }).waitFor();
  const all = await markers();
  await page
    .getByLabel("Servers", { exact: true })
    .getByText("slapd-hub1")
    .click({ modifiers: ["Shift"] });
  assert.ok((await markers()) < all);
  await hoverMarker(page, page, 2);
  assert.match(await page.locator(".tip").innerText(), /slapd-hub1 at 05:/);

  await page.getByLabel("Missing changes").getByRole("button").first().click();
  assert.match(await page.getByRole("dialog").innerText(), /slapd-consumer2 Missing/);
});

test("a skewed report says so at its top", async (t) => {
  const page = await openFile(t, logs("skew"));
  assert.match(await page.getByLabel("Verdict").innerText(), /clocks disagree/);
});

test("markup in a DN or a server's name stays text", async (t) => {
  const name = "<img src=x onerror=alert(1)><b>hub&amp;";
  const dn = "cn=</script><!--<script><img src=x onerror=alert(2)>";
  const directory = logs("cascade", (text) =>
    text === "slapd-hub1" ? `slapd-${name}` : text.replaceAll(' dn="cn=', ` dn="${dn}`),
  );
  const check = async (page, showCharts) => {
    page.on("dialog", () => assert.fail("a script ran"));
    assert.ok((await page.getByLabel("Findings").innerText()).includes(name));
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
    await hoverMarker(page, page, 2);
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
