/*
 * The map in three layers, of which only the middle one changes with the time. Each paints a `sheet`: the marks,
 * with their world and camera, the theme's `inks`, the `plane` of colours, and the `chosen` node and `members`.
 */

import { channels, withOpacity } from "../core/colours.js";
import { paintLabels } from "./labels.js";
import { circle, LANE_GAP, outline, paintBlank } from "./marks.js";

const ofKind = (marks, kind) => marks.filter((mark) => mark.kind === kind);

function amongMembers({ marks, members }) {
  const wanted = new Set(members);
  return marks.filter(({ node }) => wanted.has(node));
}

export function paintUnder(painter, sheet) {
  const { world, camera, marks, inks, lineWidth, radius } = sheet;
  const pixel = (node) => [
    world.nodes[node].x * camera.scale + camera.dx,
    world.nodes[node].y * camera.scale + camera.dy,
  ];
  // In batches: a canvas is slow to stroke one path that crosses itself thousands of times.
  for (let start = 0; start < world.edges.length; start += 200) {
    const edges = [];
    for (let i = start; i < Math.min(start + 200, world.edges.length); i += 2) {
      edges.push([...pixel(world.edges[i]), ...pixel(world.edges[i + 1])]);
    }
    painter.stroke(outline(edges), withOpacity(inks.faint, 0.55), 1);
  }
  for (const mark of amongMembers(sheet)) {
    if (mark.kind === "dot") painter.fill(circle(mark.x, mark.y, radius + 4), inks.halo);
    if (mark.kind === "line") painter.stroke(mark, inks.halo, lineWidth + 8);
  }
  // A casing keeps a pale line in sight, and parts it from the one beside it.
  for (const mark of ofKind(marks, "line")) painter.stroke(mark, inks.casing, lineWidth + 1.4 * LANE_GAP);
}

export function paintColours(painter, { world, marks, inks, plane, lineWidth }, time) {
  const ground = channels(inks.surface);
  // Lines overlap at their ends, where translucent ones would darken. Regions let a basemap show through.
  const adapt = {
    dot: (colour) => colour,
    line(colour) {
      const [red, green, blue, opacity] = channels(colour);
      return `rgb(${[red, green, blue].map((value, i) => Math.round(ground[i] + opacity * (value - ground[i])))})`;
    },
    region: (colour) => (world.onBasemap ? withOpacity(colour, 0.8) : colour),
  };
  const adapted = { dot: {}, line: {}, region: {} };
  for (const mark of marks) {
    const byte = plane?.values[time * world.nodes.length + mark.node];
    const given = plane ? plane.palette[byte] : withOpacity(inks.faint, 0.5);
    const colour = (adapted[mark.kind][given] ??= adapt[mark.kind](given));
    if (plane && byte === plane.blank) paintBlank(painter, mark, given, inks, lineWidth);
    else if (mark.kind === "line") painter.stroke(mark, colour, lineWidth);
    else painter.fill(mark, colour);
  }
}

export function paintOver(painter, sheet) {
  const { marks, inks, lineWidth, radius } = sheet;
  const regions = ofKind(marks, "region");
  const border = withOpacity(inks.surface, regions.length > 500 ? 0.45 : 0.9);
  for (const mark of regions) painter.stroke(mark, border, regions.length > 500 ? 0.4 : 0.7);
  if (regions.length) for (const mark of ofKind(marks, "dot")) painter.stroke(mark, inks.surface, 0.7);
  const members = ofKind(amongMembers(sheet), "region");
  for (const mark of members) painter.stroke(mark, inks.halo, regions.length > 500 ? 1 : 2.5);
  paintLabels(painter, sheet);

  const chosen = marks.find(({ node }) => node === sheet.chosen);
  if (chosen) {
    const ring = circle(chosen.x, chosen.y, (chosen.kind === "dot" ? radius : lineWidth / 2) + 4.5);
    for (const [colour, thickness] of [
      [inks.surface, 4],
      [inks.ink, 2.2],
    ]) {
      painter.stroke(chosen.kind === "region" ? chosen : ring, colour, thickness);
    }
  }
}
