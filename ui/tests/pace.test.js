import assert from "node:assert/strict";
import { test } from "node:test";
import { placeMesh } from "../report/mesh.js";
import { logs, openFile } from "./support.js";

test("the page says where the time went, and draws the limits", async (t) => {
  const page = await openFile(t, logs("cascade"), "--warn", "10s", "--lag-time-lowest", "1ms");
  const card = page.getByRole("region", { name: "Where the time went" });
  assert.match(await card.innerText(), /slapd-hub1 → slapd-consumer2 is the wait for a session/);
  const bars = await card.locator(".parts").first().locator("span").all();
  const [waited, queued] = await Promise.all(bars.map(async (bar) => (await bar.boundingBox()).width));
  assert.ok(waited > 5 * queued && queued > 0);
  assert.match(await page.locator('[data-chart="global"]').textContent(), /only above 1 ms.*warn 10 s.*↑ crit 5 min/);
  assert.equal(await page.locator('[data-chart="global"] .threshold path').count(), 2);

  await card.getByRole("button", { name: "slapd-hub1 → slapd-consumer2" }).click();
  const stall = page.locator('[data-chart="parts"] path.waited');
  await stall.scrollIntoViewIfNeeded();
  const [bar, grid] = [await stall.boundingBox(), await page.locator('[data-chart="parts"] .grid').boundingBox()];
  assert.ok(bar.height > grid.height * 0.8);
});

test("no two servers of a mesh cover each other, and neighbours are near", () => {
  let seed = 1;
  const random = (below) => (seed = (seed * 48271) % 2147483647) % below;
  for (const count of [3, 4, 7, 12, 16, 17, 30, 60]) {
    const box = { width: 64 + random(120), height: 24 };
    const pairs = Array.from({ length: count }, (_, own) => [own, (own + 1) % count]);
    for (let own = 0; own + 3 < count; own += 6) pairs.push([own, own + 2 + random(count - own - 3)]);
    const points = placeMesh(count, pairs, box);
    const all = points.flatMap((_, a) => points.slice(0, a).map((_, b) => [a, b]));
    const apart = ([a, b]) => [Math.abs(points[a].x - points[b].x), Math.abs(points[a].y - points[b].y)];
    assert.ok(
      all.map(apart).every(([x, y]) => x > box.width || y > box.height),
      `${count} servers`,
    );
    const mean = (some) => some.reduce((sum, pair) => sum + Math.hypot(...apart(pair)), 0) / some.length;
    if (count > 7) assert.ok(mean(pairs) < 0.7 * mean(all), `${count} servers`);
  }
});
