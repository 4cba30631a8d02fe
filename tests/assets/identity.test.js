import assert from "node:assert/strict";
import { test } from "node:test";

import { assign, Identities, recoloured } from "../../assets/explore/identity.js";

const palette = [..."abcdefghijkl"];
let fits = 0;
const fit = (values, more = {}) => ({
  key: ++fits,
  palette,
  sway: [["x", 1, 1]],
  regimes: values.map((exact) => ({ prototype: [{ feature: "x", exact, pinned: more.pinned }] })),
  ...more,
});

test("the assignment is the cheapest, also where the nearest pair is no part of it", () => {
  assert.deepEqual(
    assign([
      [1, 2],
      [2, 9],
    ]),
    [1, 0],
  );
  assert.deepEqual(assign([[5], [1], [3]]), [-1, 0, -1]);
  assert.deepEqual(assign([[5, 1, 3]]), [1]);
});

test("regimes keep their colours when they change places, and when another comes before them", () => {
  const seen = new Identities();
  assert.deepEqual(seen.follow(fit([0, 10])), [0, 1]);
  assert.deepEqual(seen.follow(fit([9, 1])), [1, 0]);
  assert.deepEqual(seen.follow(fit([-20, 0, 10])), [2, 0, 1]);
});

test("a regime that a smaller K dropped comes back with its name, and no other takes it", () => {
  const seen = new Identities();
  seen.follow(fit([0, 5, 10]));
  seen.typed[2] = "Middle";
  assert.deepEqual(seen.follow(fit([1, 9])), [0, 1]);
  assert.deepEqual(seen.follow(fit([1, 9, 30])), [0, 1, 3]);
  assert.deepEqual(seen.follow(fit([1, 9])), [0, 1]);
  assert.deepEqual(seen.follow(fit([0, 5.5, 10])), [0, 2, 1]);
  assert.equal(seen.typed[2], "Middle");
});

test("a collapse in between changes nothing", () => {
  const seen = new Identities();
  seen.follow(fit([0, 10]));
  seen.follow(fit([6, 4], { collapsed: true }));
  assert.deepEqual(seen.follow(fit([0.1, 10])), [0, 1]);
});

test("the last of pinned grades stays the last colour", () => {
  const seen = new Identities();
  seen.follow(fit([95, 75, 55], { pinned: true }));
  assert.deepEqual(seen.follow(fit([95, 75, 55, 35], { pinned: true })), [0, 3, 2, 1]);
});

test("a link's colours are taken only if they suit the fit", () => {
  assert.deepEqual(new Identities().follow(fit([0, 1]), [5, 0]), [5, 0]);
  for (const wrong of [[5, 5], [0, 12], [1], "01", [0.5, 1]])
    assert.deepEqual(new Identities().follow(fit([0, 1]), wrong), [0, 1]);
});

test("of two regimes, each scale runs from the other's colour to its own", () => {
  const scale = [
    [0, "?"],
    [0.5, "grey"],
    [1, "?"],
  ];
  const [first] = recoloured({ palette, regimes: [{ scale }, { scale }] }, [4, 0]).regimes;
  assert.deepEqual(first, {
    colour: "e",
    scale: [
      [0, "a"],
      [0.5, "grey"],
      [1, "e"],
    ],
  });
});
