import assert from "node:assert/strict";
import { test } from "node:test";

import { roundTicks } from "../../assets/map/legend.js";
import { marksOf, nodeAt } from "../../assets/map/marks.js";
import { onSvg } from "../../assets/map/painters.js";
import { camera, moved, overEarth, project } from "../../assets/map/world.js";
import { seeded } from "./random.js";

const FRAME = { width: 600, height: 400 };
const near = (found, wanted) =>
  assert.ok(
    wanted.every((value, i) => Math.abs(found[i] - value) < 1e-4),
    `${found} is not ${wanted}`,
  );
const pack = (Kind, values) => Buffer.from(Kind.from(values).buffer).toString("base64");
const starts = (lengths) => lengths.reduce((made, length) => [...made, made.at(-1) + length], [0]);
const square = (x, y, side) => [x, y, x + side, y, x + side, y + side, x, y + side, x, y];

/** As `components.map.geometry` packs it. A node is its place, and then its parts. */
function geometry(kind, nodes, more = {}) {
  const parts = nodes.flatMap((node) => node.slice(1));
  return {
    kind,
    origin: [0, 0],
    size: 10,
    signs: [],
    edges: "",
    lanes: "",
    places: pack(
      Float32Array,
      nodes.flatMap(([place]) => place),
    ),
    points: pack(Float32Array, parts.flat()),
    part_starts: pack(Int32Array, starts(parts.map((part) => part.length / 2))),
    node_starts: pack(Int32Array, starts(nodes.map((node) => node.length - 1))),
    ...more,
  };
}

function drawn(given) {
  const world = project(given);
  const seen = camera(world, null, FRAME);
  const sheet = marksOf(world, seen);
  const pixel = (x, y) => [x * seen.scale + seen.dx, -y * seen.scale + seen.dy];
  return { ...sheet, pixel, at: (x, y) => nodeAt(sheet, ...pixel(x, y)) };
}

test("the pointer finds regions, holes, enclaves and dots, and a node without a place is left out", () => {
  const { at, marks } = drawn(
    geometry("polygon", [
      [[7, 7], square(6, 6, 2)],
      [[1, 1], square(0, 0, 10), square(2, 2, 2), square(12, 0, 2)],
      [[9, 1]],
      [[NaN, NaN]],
    ]),
  );
  assert.deepEqual([at(1, 1), at(13, 1), at(3, 3), at(7, 7), at(9, 1), at(11, 5)], [1, 1, null, 0, 2, null]);
  assert.deepEqual(
    marks.map(({ node }) => node),
    [1, 0, 2],
  );
});

test("two directions on one route lie side by side, each on its driver's right", () => {
  const lanes = pack(Float32Array, [0.5, 0.5]);
  const sheet = drawn(
    geometry(
      "line",
      [
        [
          [0, 5],
          [0, 0, 0, 10],
        ],
        [
          [0, 5],
          [0, 10, 0, 0],
        ],
      ],
      { lanes },
    ),
  );
  const [north, south] = sheet.marks;
  assert.ok(north.parts[0][0] - south.parts[0][0] > sheet.lineWidth);
  const [x, y] = sheet.pixel(0, 8);
  assert.deepEqual([nodeAt(sheet, x + 2, y), nodeAt(sheet, x - 2, y), nodeAt(sheet, x + 40, y)], [0, 1, null]);
});

test("a single place is drawn in the middle", () => {
  const [{ x, y }] = drawn(geometry("polygon", [[[3, 4]]])).marks;
  near([x, y], [300, 200]);
});

test("zooming and dragging keep the place that is held under the pointer", () => {
  const draw = seeded(5);
  const world = project(geometry("polygon", [[[0, 0]], [[30, 10]]]));
  const frame = { ...FRAME, left: 40, right: 90 };
  let before = camera(world, null, frame);
  for (let trial = 0; trial < 40; trial++) {
    const [from, to] = [0, 1].map(() => [draw(600), draw(400)]);
    const after = camera(world, moved(before, 0.3 + draw(20) / 10, from, to), frame);
    const under = ({ scale, dx, dy }, [x, y]) => [(x - dx) / scale, (y - dy) / scale];
    near(under(after, to), under(before, from));
    before = after;
  }
});

test("degrees are true to scale, and a basemap is centred on the same place", () => {
  const given = geometry("polygon", [[[0, 0]], [[2, 2]]], { geographic: true, origin: [10, 59] });
  const { box } = project(given);
  near([(box.right - box.left) / (box.bottom - box.top)], [0.5]);
  const world = project(given, true);
  near(overEarth(camera(world, { ...world.nodes[1], zoom: 3 }, FRAME)).center, [12, 61]);
});

test("a legend's ticks are round and within its range", () => {
  assert.deepEqual(roundTicks([0, 1]), [0, 0.5, 1]);
  assert.deepEqual(roundTicks([3.7, 78.2]), [20, 40, 60]);
  assert.deepEqual(roundTicks([-0.31, 0.12]), [-0.2, 0]);
});

test("a name stays text in an SVG", () => {
  const painter = onSvg({ ...FRAME, font: '"Segoe UI"' });
  painter.text("</text><script>&\0", 0, 0, { colour: "black" });
  assert.match(`${painter}`, />&#60;\/text&#62;&#60;script&#62;&#38; <\/text>/);
});
