/* The geometry of `components.map`, projected onto a plane whose y runs down, as a screen's does. */

import { clamp, unpack } from "../core/tools.js";

const RADIANS = Math.PI / 180;

/** Web Mercator, in which the world is the unit square. */
const mercator = (lon, lat) => [
  0.5 + lon / 360,
  0.5 - Math.asinh(Math.tan(clamp(lat, -85, 85) * RADIANS)) / 2 / Math.PI,
];

/** The smallest box around the points x, y, x, y… */
export function boxOf(points, box = { left: Infinity, right: -Infinity, top: Infinity, bottom: -Infinity }) {
  for (let i = 0; i < points.length; i += 2) {
    if (points[i] < box.left) box.left = points[i];
    if (points[i] > box.right) box.right = points[i];
    if (points[i + 1] < box.top) box.top = points[i + 1];
    if (points[i + 1] > box.bottom) box.bottom = points[i + 1];
  }
  return box;
}

/** A basemap needs Mercator. Without one, degrees are drawn true to scale at the middle latitude. */
export function project(geometry, onBasemap = false) {
  const [places, points, lanes] = ["places", "points", "lanes"].map((name) => new Float32Array(unpack(geometry[name])));
  const [edges, partStarts, nodeStarts] = ["edges", "part_starts", "node_starts"].map(
    (name) => new Int32Array(unpack(geometry[name])),
  );
  const [x0, y0] = geometry.origin;
  const squeeze = geometry.geographic ? Math.cos((y0 + boxOf(places).bottom / 2) * RADIANS) : 1;
  const flat = (x, y) => [x * squeeze, -y];
  function projected(given) {
    const made = new Float64Array(given.length);
    for (let i = 0; i < given.length; i += 2)
      made.set((onBasemap ? mercator : flat)(x0 + given[i], y0 + given[i + 1]), i);
    return made;
  }

  const [at, outline] = [projected(places), projected(points)];
  const nodes = Array.from({ length: at.length / 2 }, (_, node) => {
    const starts = Array.from(partStarts.subarray(nodeStarts[node], nodeStarts[node + 1] + 1));
    const parts = starts.slice(1).map((end, i) => outline.subarray(2 * starts[i], 2 * end));
    const place = at.subarray(2 * node, 2 * node + 2);
    const box = boxOf(parts.length ? outline.subarray(2 * starts[0], 2 * starts.at(-1)) : place);
    return { node, x: place[0], y: place[1], parts, box, lane: lanes[node] ?? 0 };
  });
  const { kind, size, signs } = geometry;
  return { kind, size, signs, nodes, edges, onBasemap, hasShapes: points.length > 0, box: boxOf(outline, boxOf(at)) };
}

/**
 * How the plane lies in a frame of pixels: `scale` times a place, plus `dx` and `dy`.
 * A `view` is the place in the middle and a zoom, and means the same at any size. With none, all is shown.
 */
export function camera(world, view, { width, height, left = 0, right = 0, top = 0, bottom = 0 }) {
  const { box } = world;
  const pad = world.kind === "polygon" && world.hasShapes ? 8 : 25;
  const [across, down] = [width - left - right - 2 * pad, height - top - bottom - 2 * pad].map((room) =>
    Math.max(room, 1),
  );
  const fitting = Math.min(across / (box.right - box.left), down / (box.bottom - box.top));
  // A basemap has little to show past zoom 16, and a single place has no size.
  const whole = world.onBasemap ? Math.min(fitting, 512 * 2 ** 16) : Number.isFinite(fitting) ? fitting : 1;
  const { x, y, zoom } = view ?? { x: (box.left + box.right) / 2, y: (box.top + box.bottom) / 2, zoom: 1 };
  const scale = whole * zoom;
  const [dx, dy] = [(width + left - right) / 2 - x * scale, (height + top - bottom) / 2 - y * scale];
  const closest = world.onBasemap ? (512 * 2 ** 20) / whole : 4000;
  return { x, y, zoom, closest, scale, dx, dy, width, height };
}

/** The view after zooming by `factor` about the pixel `from`, which then moves to the pixel `to`. */
export function moved({ x, y, zoom, closest, scale, dx, dy }, factor, from, to = from) {
  factor = clamp(zoom * factor, 0.5, closest) / zoom;
  const middle = (place, shift, axis) =>
    (from[axis] - shift) / scale + (place * scale + shift - to[axis]) / (scale * factor);
  return { x: middle(x, dx, 0), y: middle(y, dy, 1), zoom: zoom * factor };
}

/** The same camera as MapLibre takes it. At its zoom 0 the world is 512 pixels wide. */
export function overEarth({ scale, dx, dy, width, height }) {
  const [x, y] = [(width / 2 - dx) / scale, (height / 2 - dy) / scale];
  const lat = Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) / RADIANS;
  return { center: [(x - 0.5) * 360, lat], zoom: Math.log2(scale / 512) };
}
