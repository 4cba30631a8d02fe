/* The names of nodes and carriageways, each where it covers nothing else, and the arrows along the roads. */

import { shorten } from "../core/text.js";
import { outline } from "./marks.js";

const MOST_NAMED = 25;
const overlap = (a, b) => 2 * Math.abs(a.x - b.x) < a.width + b.width && 2 * Math.abs(a.y - b.y) < a.height + b.height;

export function paintLabels(painter, { world, camera, marks, inks, names, lineWidth, radius }) {
  const room = (mark) => (mark.kind === "dot" ? 2 * radius : lineWidth);
  const taken = marks
    .filter(({ kind }) => kind !== "region")
    .map((mark) => ({ ...mark, width: room(mark), height: room(mark) }));
  const look = { colour: inks.muted, size: 10, align: "center", halo: inks.surface };
  const widthOf = (text) => 5.6 * text.length;

  function isFree(box) {
    const inFrame =
      Math.min(box.x, camera.width - box.x) > box.width / 2 && Math.min(box.y, camera.height - box.y) > box.height / 2;
    return inFrame && !taken.some((other) => overlap(box, other));
  }

  /** Beside a carriageway, on its own side: its name, and before that an arrow with the traffic. */
  function sign({ name, arrow }, mark, before, after) {
    const length = Math.hypot(after.x - before.x, after.y - before.y);
    if (!length) return false;
    const [alongX, alongY] = [(after.x - before.x) / length, (after.y - before.y) / length];
    const at = (ahead, right) => [mark.x + ahead * alongX - right * alongY, mark.y + ahead * alongY + right * alongX];
    const text = names ? shorten(name, 16) : "";
    const out = lineWidth / 2 + 7;
    const [[arrowX, arrowY], [x, y]] = [
      at(0, out),
      at(0, out + 6 + (Math.abs(alongY) * widthOf(text)) / 2 + 5 * Math.abs(alongX)),
    ];
    const boxes = [
      { x: arrowX, y: arrowY, width: 4, height: 4 },
      { x, y, width: widthOf(text), height: 10 },
    ];
    if (!boxes.every(isFree)) return false;
    taken.push(...boxes.map((box) => ({ ...box, width: box.width + 12, height: box.height + 12 })));
    const shaft = [
      [...at(-7, out), ...at(7, out)],
      [...at(3.5, out - 2.5), ...at(7, out), ...at(3.5, out + 2.5)],
    ];
    if (arrow) painter.stroke(outline(shaft), inks.muted, 1.2);
    if (text) painter.text(text, x, y + 3.5, look);
    return true;
  }

  const byNode = new Map(marks.map((mark) => [mark.node, mark]));
  for (const road of world.signs.slice(0, 60)) {
    const seen = road.nodes.map((node) => byNode.get(node)).filter(Boolean);
    if (seen.length < 2) continue;
    for (const share of [0.5, 0.62, 0.38, 0.75, 0.25, 0.88, 0.12]) {
      const i = Math.round(share * (seen.length - 1));
      const reach = Math.ceil(seen.length / 30);
      if (sign(road, seen[i], seen[Math.max(i - reach, 0)], seen[Math.min(i + reach, seen.length - 1)])) break;
    }
  }

  if (!names || marks.length > MOST_NAMED || camera.width < 500) return;
  for (const mark of marks) {
    const text = shorten(names[mark.node], 22);
    const box = {
      x: mark.x,
      y: mark.y + (mark.kind === "region" ? 0 : room(mark) / 2 + 8),
      width: widthOf(text),
      height: 10,
    };
    if (!isFree(box)) continue;
    taken.push(box);
    painter.text(text, box.x, box.y + 3.5, mark.kind === "region" ? { ...look, colour: inks.ink } : look);
  }
}
