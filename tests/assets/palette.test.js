import assert from "node:assert/strict";
import { test } from "node:test";

import { dominance, membership } from "../../assets/explore/palette.js";

const channels = (colour) => colour.match(/[\d.]+/g).map(Number);

test("a membership's colour lies along the scale, opacity included", () => {
  const scale = [
    [0, "rgba(0,0,0,0)"],
    [0.5, "#6496c8"],
    [1, "#ff0000"],
  ];
  const { palette, unit, describe } = membership({ scale }, "Jam");
  const full = Math.round(1 / unit);
  assert.deepEqual(channels(palette[0]), [0, 0, 0, 0]);
  assert.deepEqual(channels(palette[full]), [255, 0, 0, 1]);
  channels(palette[Math.round(full / 4)]).forEach((value, i) =>
    assert.ok(Math.abs(value / [50, 75, 100, 0.5][i] - 1) < 0.03),
  );
  assert.equal(describe(0.256), "Jam: 0.26");
});

test("each dominant regime has its own colour and name", () => {
  const { palette, describe } = dominance([{ colour: "blue" }, { colour: "red" }], ["Free", "Jam"]);
  assert.deepEqual([palette[1], describe(1)], ["red", "Jam"]);
});
