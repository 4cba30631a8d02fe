import assert from "node:assert/strict";
import { test } from "node:test";

import { update, watch, watchIn } from "../../assets/core/state.js";

test("a watcher runs once for a change of several keys, and not for an equal value", () => {
  const seen = [];
  watch(["a", "b"], ({ a, b }) => seen.push([a, b]));
  update({ a: 1, b: 2 });
  update({ a: 1, other: 3 });
  assert.deepEqual(seen, [[1, 2]]);
});

test("watchers run in the order they were added, also when one changes the state", () => {
  const order = [];
  watch(["derived"], () => order.push("early"));
  watch(["source"], ({ source }) => {
    update({ derived: 2 * source });
    order.push("deriving");
  });
  watch(["source", "derived"], ({ derived }) => order.push(derived));
  update({ source: 4 });
  assert.deepEqual(order, ["deriving", "early", 8]);
});

test("a watcher that throws does not stop later updates", () => {
  const seen = [];
  watch(["risky"], ({ risky }) => seen.push(risky.length));
  assert.throws(() => update({ risky: null }), TypeError);
  update({ risky: "abc" });
  assert.deepEqual(seen, [3]);
});

test("a hidden view catches up once, and only if it missed something", () => {
  const seen = [];
  watchIn("tune", ["level"], ({ level }) => seen.push(level));
  for (const changes of [{ view: "explore", level: 1 }, { level: 2 }, { view: "tune" }, { view: "data" }])
    update(changes);
  update({ view: "tune" });
  assert.deepEqual(seen, [2]);
});
