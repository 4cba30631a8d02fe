/* A map as a picture to take away: on white, under a heading, in the page's current view. */

import { shorten } from "../core/text.js";
import { basemapPicture, reachableBasemap } from "./basemap.js";
import { paintColours, paintOver, paintUnder } from "./layers.js";
import { paintLegend, rectangle } from "./legend.js";
import { sheetOf } from "./sheet.js";

const [WIDTH, HEADING, FOOT] = [880, 58, 18];

/** Its three layers: `under`, `at` a time, and `over`. It holds on to what the map shows now, whatever the page does next. */
export async function pictureOf({ shown, colours: inks, frame }, title, ratio) {
  const { box, onBasemap } = shown.world;
  const { times, typical, about: colouring = "Dominant regime" } = shown.plane;
  const about = [typical?.title, colouring].filter(Boolean).join(" · ");
  // As high as the network needs, and in even numbers for a video's sake.
  const needed = shown.view
    ? frame.height / frame.width
    : (0.85 * (box.bottom - box.top)) / (box.right - box.left) || 0;
  const height = 2 * Math.round((WIDTH * Math.min(Math.max(needed, 0.4), 0.7)) / 2);
  const sheet = sheetOf({ ...shown, legend: true, weight: 1.15 }, { width: WIDTH, height }, inks);
  const style = onBasemap && (await reachableBasemap("light"));
  const basemap = style && (await basemapPicture(style, sheet.camera, ratio));
  const size = { width: WIDTH, height: HEADING + height + FOOT, ratio, font: frame.font };
  const inMap = (painter, paint) => painter.within(0, HEADING, WIDTH, height, paint);

  const under = (painter) => {
    painter.fill(rectangle(0, 0, size.width, size.height), "white");
    painter.text(shorten(title, 64), 16, 26, { colour: inks.ink, size: 15, bold: true });
    painter.text(shorten(about, 130), 16, 45, { colour: inks.muted });
    if (basemap)
      painter.text(basemap.credit, WIDTH - 8, size.height - 5, { colour: inks.muted, size: 10, align: "right" });
    inMap(painter, () => {
      if (basemap) painter.image(basemap.canvas, 0, 0, WIDTH, height);
      paintUnder(painter, sheet);
    });
  };
  const at = (painter, time) => {
    painter.text(times[time], WIDTH - 16, 26, { colour: inks.ink, size: 15, bold: true, align: "right" });
    inMap(painter, () => paintColours(painter, sheet, time));
  };
  const over = (painter) => inMap(painter, () => [paintOver, paintLegend].forEach((paint) => paint(painter, sheet)));
  return { size, under, at, over };
}
