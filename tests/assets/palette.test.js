import assert from "node:assert/strict";
import { test } from "node:test";

import { blanked, dominance, membership, reading, withBlanks } from "../../assets/explore/palette.js";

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
  assert.equal(describe(66), "Jam: 0.26");
});

test("each dominant regime has its own colour and name", () => {
  const { palette, describe } = dominance([{ colour: "blue" }, { colour: "red" }], ["Free", "Jam"]);
  assert.deepEqual([palette[1], describe(1)], ["red", "Jam"]);
});

test("an unknown cell has its own colour and words, and a full membership stays one", () => {
  const scale = [0, 1].map((stop) => [stop, "#ff0000"]);
  const { palette, shade, describe } = withBlanks(membership({ scale }, "Jam"), "grey", "Unknown");
  const [full, unknown] = blanked(Uint8Array.of(255, 3), Uint8Array.of(0, 1));
  assert.deepEqual([palette[unknown], shade(unknown), describe(unknown)], ["grey", "grey", "Unknown"]);
  assert.equal(describe(full), "Jam: 1.00");
});

test("a reading is told in its own units, and as a bound where the colours end", () => {
  const scale = [0, 1].map((stop) => [stop, "#ff0000"]);
  const { describe } = reading({ title: "speed", scale, low: 10, unit: 0.25, digits: 0, beyond: [true, false] });
  assert.deepEqual([0, 40, 254].map(describe), ["speed: at most 10", "speed: about 20", "speed: about 74"]);
});
