/* Each node's mark in pixels, be it a dot, a line or a region, and which of them lies under the pointer. */

import { clamp } from "../core/tools.js";

const FINEST = 1.2; // points that are closer, in pixels, are drawn as one
const REACH = 12; // of the pointer
export const LANE_GAP = 1;

const short = (value) => Math.round(value * 10) / 10;

/** An outline is the text of an SVG path, which a canvas takes too. */
export function outline(parts, closed = false) {
  return { d: parts.map((points) => `M${points.map(short).join(" ")}${closed ? "Z" : ""}`).join("") };
}

export function circle(x, y, radius) {
  const half = `a${radius} ${radius} 0 1 0`;
  return { d: `M${short(x - radius)} ${short(y)}${half} ${2 * radius} 0${half} ${-2 * radius} 0Z` };
}

function inPixels(points, { scale, dx, dy }) {
  const kept = [];
  for (let i = 0; i < points.length; i += 2) {
    const [x, y] = [points[i] * scale + dx, points[i + 1] * scale + dy];
    const near = Math.abs(x - kept[kept.length - 2]) + Math.abs(y - kept[kept.length - 1]) < FINEST;
    if (!near || i === points.length - 2) kept.push(x, y);
  }
  return kept;
}

/** A line moved to its right. `lead` is the direction to take for one that has no length. */
export function shifted(points, distance, lead = [0, 0]) {
  const moved = [];
  for (let i = 0; i < points.length; i += 2) {
    const [before, after] = [Math.max(i - 2, 0), Math.min(i + 2, points.length - 2)];
    let [x, y] = [points[after] - points[before], points[after + 1] - points[before + 1]];
    if (!x && !y) [x, y] = lead;
    const length = Math.hypot(x, y) || 1;
    moved.push(points[i] - (distance * y) / length, points[i + 1] + (distance * x) / length);
  }
  return moved;
}

/** The marks that a camera sees, in the order to draw them. `weight` scales dots and lines. */
export function marksOf(world, camera, weight = 1) {
  const { scale, dx, dy, width, height, zoom } = camera;
  const lineWidth = short(clamp(0.5 * world.size * weight * zoom ** 0.3, 1.5, 8));
  const areaOf = ({ box }) => (box.right - box.left) * (box.bottom - box.top);
  const radius = short(world.hasShapes ? clamp(0.6 * lineWidth, 2, 4) : (world.size * weight) / 2);
  const seen = ({ box }) =>
    box.right * scale + dx > -20 &&
    box.left * scale + dx < width + 20 &&
    box.bottom * scale + dy > -20 &&
    box.top * scale + dy < height + 20;

  function mark({ node, parts, box, lane, ...place }) {
    const [x, y] = [place.x * scale + dx, place.y * scale + dy];
    // A region too small to see becomes a dot, unless that is true of many.
    const tiny =
      world.kind === "polygon" &&
      world.nodes.length < 500 &&
      Math.max(box.right - box.left, box.bottom - box.top) * scale < 4;
    if (!parts.length || tiny) return { node, x, y, kind: "dot", parts: [], ...circle(x, y, radius) };
    const drawn = parts.map((points) => inPixels(points, camera));
    if (world.kind === "polygon") return { node, x, y, kind: "region", parts: drawn, ...outline(drawn, true) };
    const distance = lane * (lineWidth + LANE_GAP);
    const lead = [parts[0].at(-2) - parts[0][0], parts[0].at(-1) - parts[0][1]];
    const beside = drawn.map((points) => shifted(points, distance, lead));
    const [besideX, besideY] = shifted([x, y], distance, lead);
    return { node, x: besideX, y: besideY, kind: "line", parts: beside, ...outline(beside) };
  }

  // A large region must not cover one inside it, nor any shape a dot.
  const shown = world.nodes.filter(seen);
  if (world.kind === "polygon") shown.sort((a, b) => areaOf(b) - areaOf(a));
  const marks = shown.map(mark).sort((a, b) => Number(a.kind === "dot") - Number(b.kind === "dot"));
  return { marks, lineWidth, radius };
}

/** A mark without a value is hollow or hatched: any plain colour could be taken for a value. */
export function paintBlank(painter, mark, colour, inks, lineWidth) {
  if (mark.kind === "region") painter.hatch(mark, colour);
  else if (mark.kind === "line") painter.stroke(mark, inks.surface, lineWidth);
  else painter.fill(mark, inks.surface);
  painter.stroke(mark, colour, 1.2, mark.kind === "line" ? [0.5, 2.5] : []);
}

function isInside(rings, x, y) {
  let inside = false;
  for (const ring of rings) {
    for (let i = 0, j = ring.length - 2; i < ring.length; j = i, i += 2) {
      const crosses = ring[i + 1] > y !== ring[j + 1] > y;
      if (crosses && x < ring[i] + ((y - ring[i + 1]) / (ring[j + 1] - ring[i + 1])) * (ring[j] - ring[i]))
        inside = !inside;
    }
  }
  return inside;
}

function distanceTo(lines, x, y) {
  let least = Infinity;
  for (const line of lines) {
    for (let i = 2; i < line.length; i += 2) {
      const [alongX, alongY, toX, toY] = [
        line[i] - line[i - 2],
        line[i + 1] - line[i - 1],
        x - line[i - 2],
        y - line[i - 1],
      ];
      const share = clamp((toX * alongX + toY * alongY) / (alongX ** 2 + alongY ** 2) || 0, 0, 1);
      least = Math.min(least, Math.hypot(toX - share * alongX, toY - share * alongY));
    }
  }
  return least;
}

/** The node at a pixel, or null: the nearest dot or line, unless the pixel is clear of it and in a region. */
export function nodeAt({ marks, radius }, x, y) {
  let [nearest, least, region] = [null, Math.max(REACH, radius), null];
  for (const mark of marks) {
    if (mark.kind === "region") {
      if (isInside(mark.parts, x, y)) region = mark.node;
      continue;
    }
    const distance = mark.kind === "dot" ? Math.hypot(x - mark.x, y - mark.y) : distanceTo(mark.parts, x, y);
    if (distance <= least) [nearest, least] = [mark.node, distance];
  }
  return least <= radius + 1 ? nearest : (region ?? nearest);
}
