import assert from "node:assert/strict";
import { test } from "node:test";

import { bin, orderByMean } from "../../assets/explore/binning.js";
import { seeded } from "./random.js";

const range = (start, stop, step = 1) =>
  Array.from({ length: Math.ceil((stop - start) / step) }, (_, i) => start + i * step);
const groups = ({ start, stop, size }) => range(start, stop, size).map((at) => range(at, Math.min(at + size, stop)));

for (const discrete of [false, true]) {
  test(`a bin holds the ${discrete ? "commonest" : "mean"} of its cells that are not blank`, () => {
    const draw = seeded(7);
    for (let trial = 0; trial < 50; trial++) {
      const [nTimes, nNodes] = [1 + draw(20), 1 + draw(12)];
      const values = Uint8Array.from({ length: nTimes * nNodes }, () => (draw(4) ? draw(discrete ? 3 : 250) : 255));
      const order = range(0, nNodes).reverse();
      const [times, rows] = [nTimes, nNodes].map((length) => {
        const start = draw(length);
        return { start, stop: start + 1 + draw(length - start), size: 1 + draw(4) };
      });
      const reduce = (all) => {
        const cells = all.filter((cell) => cell !== 255);
        if (2 * cells.length < all.length) return NaN;
        const counts = [0, 1, 2].map((k) => cells.filter((cell) => cell === k).length);
        return discrete ? counts.indexOf(Math.max(...counts)) : cells.reduce((a, b) => a + b) / 2 / cells.length;
      };
      const cellsOf = (inRow, inColumn) =>
        inRow.flatMap((row) => inColumn.map((time) => values[time * nNodes + order[row]]));
      const expected = groups(rows).map((inRow) =>
        Float32Array.from(groups(times), (inColumn) => reduce(cellsOf(inRow, inColumn))),
      );
      assert.deepEqual(
        bin({ values, unit: 0.5, discrete, range: [-0.5, 2.5], blank: 255 }, order, times, rows),
        expected,
      );
    }
  });
}

test("nodes are ordered by their mean over time", () => {
  assert.deepEqual(orderByMean({ values: Uint8Array.of(9, 0, 5, 0, 1, 5) }, 3), [2, 0, 1]);
  assert.deepEqual(orderByMean({ values: Uint8Array.of(255, 0, 5, 255, 1, 255), blank: 255 }, 3), [2, 1, 0]);
});
