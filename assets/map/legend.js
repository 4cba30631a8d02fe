/* What the colours mean, in the map's lower right corner. */

import { withOpacity } from "../core/colours.js";
import { shorten } from "../core/text.js";
import { circle, outline, paintBlank } from "./marks.js";

const [ROW, BAR, PAD, LETTER] = [17, 96, 8, 6.5];
export const rectangle = (x, y, width, height) => ({ d: `M${x} ${y}h${width}v${height}h${-width}Z` });

function contents({ plane }) {
  const bytes = [...(plane.discrete ? plane.bar.tickvals : []), ...(plane.blank ? [plane.blank] : [])];
  const words = (byte) => (byte === plane.blank ? plane.blankWords.split(":")[0] : shorten(plane.describe(byte), 18));
  const title = plane.discrete ? "" : plane.reading ? shorten(plane.about, 18) : "Membership";
  return { title, swatches: bytes.map((byte) => [byte, words(byte)]) };
}

/** Two to six round numbers within a range. */
export function roundTicks([low, high]) {
  if (!(high > low)) return [low];
  const power = 10 ** Math.floor(Math.log10((high - low) / 2));
  const step = power * [5, 2, 1].find((factor) => 2 * factor * power <= (high - low) * (1 + 1e-9));
  const [first, last] = [Math.ceil(low / step - 1e-9), Math.floor(high / step + 1e-9)];
  return Array.from({ length: last - first + 1 }, (_, i) => Number(((first + i) * step).toPrecision(12)));
}

/** In a narrow frame a scale lies under the map, and otherwise beside it. */
export function legendSize(shown, frameWidth) {
  const { swatches, title } = contents(shown);
  const longest = Math.max(
    title ? 62 : 0,
    LETTER * title.length,
    ...swatches.map(([, text]) => 16 + LETTER * text.length),
  );
  const flat = frameWidth < 500;
  if (flat) {
    const widths = [
      ...(title ? [LETTER * title.length + BAR + 24] : []),
      ...swatches.map(([, text]) => 26 + LETTER * text.length),
    ];
    let [x, y] = [0, 0];
    const places = widths.map((width) => {
      if (x && x + width > frameWidth - 2 * PAD) [x, y] = [0, y + ROW + (title ? 10 : 0)];
      return [(x += width) - width, y];
    });
    return { flat, places, width: frameWidth, height: y + ROW + (title ? 16 : 6) };
  }
  const top = title ? ROW + BAR + 12 : 0;
  const places = [...(title ? [[0, 0]] : []), ...swatches.map((_, i) => [0, top + i * ROW])];
  return { flat, places, width: longest + 2 * PAD, height: top + swatches.length * ROW + PAD };
}

export function paintLegend(painter, sheet) {
  const { plane, camera, inks, world } = sheet;
  if (!sheet.legend || !plane) return;
  const { swatches, title } = contents(sheet);
  const { flat, places, width, height } = legendSize(sheet, camera.width);
  const [left, top] = [camera.width - width, camera.height - height].map((edge) => Math.floor(edge) - (flat ? 0 : 4));
  const corners = places.map(([x, y]) => [left + PAD + x, top + 4 + y]);
  const look = { colour: inks.muted };
  if (world.onBasemap || camera.zoom !== 1)
    painter.fill(rectangle(left, top, width + 1, height + 1), withOpacity(inks.surface, 0.88));
  if (title) {
    const [x, y] = corners.shift();
    const [low, high] = plane.range;
    const start = Math.round(x + LETTER * title.length + 8);
    painter.text(title, x, y + 12, look);
    for (let at = 0; at < BAR; at += 2) {
      const colour = plane.palette[Math.round((at / (BAR - 2)) * 254)];
      painter.fill(flat ? rectangle(start + at, y + 3, 2, 10) : rectangle(x, y + ROW + 4 + BAR - at, 10, 2), colour);
    }
    const ticks = roundTicks(plane.range);
    for (const value of flat && ticks.length > 3 ? [ticks[0], ticks.at(-1)] : ticks) {
      const [text, along] = [
        value.toLocaleString("en", { maximumSignificantDigits: 12 }),
        (BAR * (value - low)) / (high - low) || 0,
      ];
      if (flat) painter.text(text, start + along, y + 24, { ...look, size: 10, align: "center" });
      else painter.text(text, x + 15, y + ROW + 9 + BAR - along, look);
    }
  }
  swatches.forEach(([byte, text], i) => {
    const [x, y] = corners[i];
    const square = rectangle(x, y + 3, 10, 10);
    if (byte !== plane.blank) painter.fill(square, plane.palette[byte]);
    else {
      const line = outline([[x, y + 8, x + 10, y + 8]]);
      const kind = !world.hasShapes ? "dot" : world.kind === "line" ? "line" : "region";
      if (kind === "line") painter.stroke(line, inks.casing, 5.5);
      paintBlank(
        painter,
        { ...{ dot: circle(x + 5, y + 8, 4), line, region: square }[kind], kind },
        plane.palette[byte],
        inks,
        4,
      );
    }
    painter.text(text, x + 15, y + 12, look);
  });
}
