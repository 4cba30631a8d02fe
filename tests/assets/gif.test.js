import assert from "node:assert/strict";
import { test } from "node:test";

import { GifReader } from "omggif";

import { gifWriter, paletteOf } from "../../assets/export/gif.js";
import { seeded } from "./random.js";

async function roundTrip(width, height, frames) {
  const writer = gifWriter(width, height, paletteOf(frames));
  for (const frame of frames) writer.add(frame, 20);
  const reader = new GifReader(new Uint8Array(await writer.finish().arrayBuffer()));
  const screen = new Uint8Array(4 * width * height);
  const read = Array.from(
    { length: reader.numFrames() },
    (_, i) => (reader.decodeAndBlitFrameRGBA(i, screen), screen.slice()),
  );
  return { reader, read };
}
const image = (length, colourAt) => Uint8Array.from(Array.from({ length }, (_, i) => [...colourAt(i), 255]).flat());

test("another decoder reads each frame back exactly, also where the table of codes fills up", async () => {
  const draw = seeded(3);
  for (const [width, height, kinds] of [
    [1, 1, 1],
    [160, 90, 200],
    ...Array.from({ length: 40 }, () => [1 + draw(60), 1 + draw(30), 1 + draw(255)]),
  ]) {
    const colour = (k) => [(k % 16) * 16, (k >> 4) * 16, 255];
    const first = Array.from({ length: width * height }, () => draw(kinds));
    const second = first.map((k) => (draw(4) ? k : draw(kinds)));
    const frames = [first, second, second, first].map((frame) => image(frame.length, (i) => colour(frame[i])));
    const { reader, read } = await roundTrip(width, height, frames);
    assert.deepEqual(read, frames);
    assert.deepEqual([reader.loopCount(), reader.frameInfo(3).delay], [0, 20]);
  }
});

test("of too many colours the ground stays exact, and the others close", async () => {
  const frame = image(6000, (i) => (i < 2000 ? [i % 250, 30 + (i >> 5), 90] : [255, 255, 255]));
  const [read] = (await roundTrip(100, 60, [frame])).read;
  assert.deepEqual(read.slice(8000), frame.slice(8000));
  assert.ok(read.every((value, i) => Math.abs(value - frame[i]) <= 12));
});
