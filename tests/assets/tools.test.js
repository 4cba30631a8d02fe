import assert from "node:assert/strict";
import { test } from "node:test";

import { plotText } from "../../assets/core/text.js";
import { latest, recent, sleep } from "../../assets/core/tools.js";

test("calls made while a task runs merge into one more run", async () => {
  let runs = 0;
  const { promise: held, resolve: release } = Promise.withResolvers();
  const run = latest(() => (runs++, held));
  run();
  await sleep(0);
  const later = [run(), run(), run()];
  release();
  await Promise.all(later);
  assert.equal(runs, 2);
});

test("a task that failed can run again", async () => {
  let runs = 0;
  const run = latest(async () => assert.notEqual(++runs, 1));
  await assert.rejects(run());
  await run();
  assert.equal(runs, 2);
});

test("the oldest entries go first, and the newest stays even if it is too large", () => {
  const kept = recent(5, (text) => text.length);
  const held = () => ["a", "b", "c", "d"].filter(kept.get).join("");
  for (const key of ["a", "b", "a", "c"]) kept.set(key, "..");
  assert.equal(held(), "ac");
  kept.set("d", ".......");
  assert.equal(held(), "d");
});

test("a label holds no markup, and a long one keeps its number", () => {
  assert.equal(plotText("<b>%{x}&"), "&lt;b>%&#123;x}&amp;");
  assert.equal(plotText("Bridge over the river", 12), "Bridge over…");
  assert.equal(plotText("Bridge over the river 12", 12), "Bridge o… 12");
});
