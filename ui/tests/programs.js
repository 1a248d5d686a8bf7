// Finds the programs that the tests and the benchmark run.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";

export function onPath(...names) {
  const candidates = process.env.PATH.split(":").flatMap((directory) =>
    names.map((name) => path.join(directory, name)),
  );
  return candidates.find(fs.existsSync) ?? assert.fail(`${names[0]} is not on PATH`);
}

export function chromiumPath() {
  return onPath("chromium", "chromium-browser");
}
