import assert from "node:assert/strict";
import { test } from "node:test";

import {
  bandTicks,
  imputedSpans,
  markerTicks,
  networkRows,
  roadRows,
  rowAt,
  rowChoices,
} from "../../assets/explore/rows.js";

const south = { name: "5 S", nodes: [2, 0, 1], at: [20, 12, 10], lengths: [1, 0, 0] };
const segments = { name: "80 E", nodes: [3, 4], at: [0, 2], lengths: [1, 3] };
const corridors = { unit: "mi", aside: 0, roads: [south, segments] };

test("a carriageway has its traffic running up, and no colour far from any station", () => {
  const rows = roadRows(south, 2.5);
  assert.deepEqual(rows, { nodes: [1, 0, 2], edges: [9, 11, 16, 20.5], gaps: [[14.5, 17.5]], sign: 1, uneven: true });
  assert.deepEqual(
    [0, 10.9, 11, 19, 99].map((height) => rowAt(rows, height)),
    [0, 0, 1, 2, 2],
  );
  assert.deepEqual(imputedSpans({ observed: [0, null, 50] }, rows), [[11, 16]]);
});

test("segments are as tall as they are long, and markers read as posted", () => {
  const rows = roadRows(segments, 2.5);
  assert.deepEqual(rows.edges, [-3.5, -0.5, 0.5]);
  assert.deepEqual(markerTicks(rows, [-3.5, 0.5], 3, "mi").ticktext, ["2 mi", "0 mi"]);
});

test("stations that share a marker keep their order", () => {
  const { edges } = roadRows({ nodes: [0, 1, 2, 3], at: [1, 2, 2, 2], lengths: [0, 0, 0, 0] }, 2.5);
  assert.ok(edges.every((edge, i) => !i || edge > edges[i - 1]));
});

test("a lone road opens to scale, and several in road order under their names", () => {
  assert.equal(rowChoices({ nodes: [..."abc"], corridors: { ...corridors, roads: [south] } })[0][0], "road:5 S");
  assert.equal(rowChoices({ nodes: [..."abcde"], corridors })[0][0], "graph");
  const { bands } = networkRows({ corridors, along_graph: [1, 0, 2, 4, 3] });
  assert.deepEqual(bandTicks(bands, [-0.5, 4.5], 1, 20), { tickvals: [1, 3.5], ticktext: ["5 S", "80 E"] });
  assert.deepEqual(bandTicks(bands, [-0.5, 4.5], 3, 20).ticktext, ["5 S"]);
});

test("many nodes on no carriageway take little room", () => {
  const along_graph = [1, 0, 2, 4, 3, ...Array.from({ length: 40 }, (_, i) => 5 + i)];
  const { edges, bands } = networkRows({ corridors: { ...corridors, aside: 40 }, along_graph });
  assert.deepEqual(edges.slice(4, 7), [3.5, 4.5, 4.75]);
  assert.deepEqual(bands.at(-1), { name: "Others", top: 4.5, bottom: 14.5 });
});
