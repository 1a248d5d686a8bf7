// What a reader learns in an incident: from the first screen, and from the views behind it.

import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { SIXTY_SERVERS, story, TWO_WEEKS } from "./story.js";
import { dslag, logs, openFile, scratch } from "./support.js";

const stored = (name) => fileURLToPath(new URL(`../../tests/cases/${name}`, import.meta.url));

/** The text that a laptop shows without scrolling, a line for each replica. */
async function firstScreen(page) {
  await page.setViewportSize({ width: 1280, height: 800 });
  const parts = await page
    .locator(".verdict h1, .why, .figures > div, .state-row")
    .evaluateAll((all) =>
      all
        .filter((part) => (part.lastElementChild ?? part).getBoundingClientRect().bottom <= innerHeight)
        .map((part) =>
          part.children.length ? [...part.children].map((child) => child.innerText).join(" ") : part.innerText,
        ),
    );
  return parts.map((text) => text.replaceAll(/\s+/g, " ")).join("\n");
}

const peaks = (page, chart) => page.locator(`[data-chart="${chart}"] .peak`).allTextContents();

test("cascade: a dead link shows first, and climbs on the chart", async (t) => {
  const directory = logs("cascade");
  const page = await openFile(t, directory);
  assert.match(await firstScreen(page), /consumer2 dc=example.* Behind since 00:10:59, 404 waiting: agreement edited/);
  await page.getByRole("button", { name: "Show on chart" }).first().click();
  assert.ok((await peaks(page, "oldest")).includes("slapd-consumer2 79 s"), String(await peaks(page, "oldest")));
  const grid = page.locator('[data-chart="changes"] .grid');
  const { x, y, width } = await grid.boundingBox();
  await page.mouse.move(x + width * 0.95, y + 20);
  assert.match(await page.locator(".tip").innerText(), /slapd-consumer2: 404 changes, the oldest for 7\d s/);

  await page.getByRole("button", { name: "All", exact: true }).click();
  assert.equal(await page.locator('[data-chart="hop"]').count(), 0);
  const sql =
    "SELECT count(*) AS n FROM operations WHERE csn IS NOT NULL AND err = 0 AND NOT internal AND bind_dn NOT LIKE '%replication%'";
  const [{ n }] = JSON.parse(dslag("query", directory, sql, "--format", "json"));
  assert.match(
    await page.getByLabel("Who wrote").innerText(),
    new RegExp(`${n.toLocaleString("en-US")} changes by clients`),
  );
});

test("faults: the dead, the diverged and the stepped server each look it", async (t) => {
  const page = await openFile(t, logs("faults"));
  const screen = await firstScreen(page);
  assert.match(screen, /slapd-diverged .*Diverged since 01:35:51: it refused changes/);
  assert.match(screen, /slapd-dead .*Unknown since 01:36:40, 317 waiting: its log ends/);
  assert.match(screen, /Failed 5 on slapd-diverged\nUnchecked 467 on 4 servers/);
  assert.match(screen, /Worst lag \d\.\d s/);
  assert.equal(await page.locator(".state-row", { hasText: "reloaded" }).locator(".spell.behind.over").count(), 1);
  assert.deepEqual(await page.locator(".edge.unknown text, .edge.critical text").allTextContents(), ["unknown"]);
  assert.match(await page.locator(".node", { hasText: "stepped" }).textContent(), /clock 0 → \+20 s/);
  assert.deepEqual(await peaks(page, "changes"), ["slapd-dead 317"]);
});

test("causes: each fault has its cause, its lines from both ends, and a cure to copy", async (t) => {
  const page = await openFile(t, stored("causes"));
  const screen = await firstScreen(page);
  for (const [server, cause] of Object.entries({
    cons2: "bind refused",
    cons3: "server down",
    cons4: "unreachable",
    cons5: "bind DN not permitted",
    cons6: "outside its schedule",
    cons7: "agreement disabled",
    cons8: "other generation ID",
  }))
    assert.match(screen, new RegExp(`^slapd-${server} .* since 07:3\\d:\\d\\d.*: ${cause}$`, "m"));
  assert.match(screen, /^Changes are missing on slapd-cons2, slapd-cons4, slapd-cons5 and 2 others/);
  await page.setViewportSize({ width: 1366, height: 768 });
  const cure = await page.locator(".verdict .cure code").boundingBox();
  assert.ok(cure.y + cure.height < 768, "the first cure needs no scrolling");
  const broken = (await page.locator(".edge.critical title").allTextContents()).join("\n");
  assert.match(broken, /→ slapd-cons8: .*other generation ID/);
  assert.match(broken, /→ slapd-cons3: broken: server down/);

  await page.locator(".standing").getByRole("button", { name: "bind refused" }).click();
  const rows = await page.getByRole("table", { name: "Log lines" }).getByRole("row").allInnerTexts();
  const times = rows.map((row) => row.slice(0, 12));
  assert.ok(
    times.every((time, at) => at === 0 || time.slice(0, 8) >= times[at - 1].slice(0, 8)),
    times.join(),
  );
  const lines = rows.join("\n");
  assert.match(lines, /slapd-cons2\s+BIND failed .*err=49 from slapd-ldap1.*access\.gz:\d+/);
  assert.match(lines, /slapd-ldap1\s+errors.*to-cons2.*errors\.gz:\d+/);
  assert.doesNotMatch(lines, /to-cons4/);

  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.getByRole("dialog").getByRole("button", { name: "Copy" }).click();
  await page.getByRole("button", { name: "Copied" }).waitFor();
  assert.match(await page.evaluate(() => navigator.clipboard.readText()), /cn=to-cons2,.* \| ldapmodify /);
});

test("a hub that is down is behind, and its running consumers name it", async (t) => {
  const screen = await firstScreen(await openFile(t, stored("random-22")));
  assert.match(screen, /^Changes are missing on slapd-z22c1 and slapd-z22c2[^]*Missing 274 on 2 servers/);
  assert.match(screen, /^slapd-z22h1 .*Behind .*: server down$/m);
  assert.match(screen, /^slapd-z22c1 .*Behind .*: slapd-z22h1 is down$/m);
});

test("a peer whose logs were not given is named beside its broken link", async (t) => {
  const page = await openFile(t, stored("dead-peer"));
  assert.match(await firstScreen(page), /^.* is broken since/);
  assert.match(await page.locator(".verdict").innerText(), /Not checked: /);
});

test("ipa: a healthy topology raises no alarm", async (t) => {
  const page = await openFile(t, stored("ipa"));
  const screen = await firstScreen(page);
  assert.match(screen, /^Nothing is missing, and/);
  assert.equal(screen.match(/In sync/g).length, 6);
  assert.equal(await page.locator("main .alarm, .doubt, .edge:not(.fine), .band .spell:not(.in_sync)").count(), 0);
});

test("two weeks: twenty minutes still show, and who wrote follows the range", async (t) => {
  const page = await openFile(t, story(path.join(scratch, "weeks"), TWO_WEEKS));
  assert.match(await firstScreen(page), /ldap3 .*Behind since 03-14 06:00, 25\d waiting: agreement edited/);
  const brief = await page.locator(".state-row", { hasText: "ldap2" }).locator(".spell.behind").boundingBox();
  assert.ok(brief.width >= 3);
  const writers = page.getByLabel("Who wrote");
  assert.match(await writers.innerText(), /2,016 changes[^]*uid=portal[^]*60%[^]*uid=sync[^]*40%/);
  await page.getByRole("button", { name: "1 day" }).click();
  assert.match(await writers.innerText(), /uid=sync[^]*uid=portal[^]*ou=groups[^]*ou=people/);
});

test("sixty servers: the three in trouble come first, and each has a band", async (t) => {
  const page = await openFile(t, story(path.join(scratch, "sixty"), SIXTY_SERVERS));
  const screen = await firstScreen(page);
  assert.match(
    screen,
    /ldap17 .*Behind since 00:20:00.*edited\nldap58 .*Behind since 00:25:00.*edited\nldap41 .*Unknown since 00:1[45]/,
  );
  assert.equal(await page.locator(".band").count(), 60);
  await page.getByRole("button", { name: "56 more replicas" }).click();
  assert.equal(await page.locator(".standing").count(), 60);
});

test("the page says which clocks are corrected", async (t) => {
  const page = await openFile(t, logs("skew"));
  assert.match(await firstScreen(page), /Median lag 20\d ms/);
  assert.match(await page.getByLabel("Verdict").innerText(), /corrected for the clock of slapd-central/);
});

test("a link that passes on all that its sender has is not drawn as broken", async (t) => {
  const page = await openFile(t, stored("supplier-bak2db"));
  assert.deepEqual(await page.locator(".link-state").allInnerTexts(), [
    "broken, 128 missing: restored from a backup",
    "held up: server down",
    "working",
  ]);
});
