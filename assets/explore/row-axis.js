/* What the timeline draws along its rows: names or markers, the arrow of the traffic, and marks. */

import { plotText } from "../core/text.js";
import { shortName } from "./chosen.js";
import { bandTicks, imputedSpans, markerTicks } from "./rows.js";

function nameTicks({ nodes, edges }, { start, stop }, height, most) {
  const stride = stop - start <= height / 11 ? 1 : Math.ceil((stop - start) / (height / 30));
  const rows = [];
  for (let row = start + Math.floor(stride / 2); row < stop; row += stride) rows.push(row);
  return {
    tickvals: rows.map((row) => (edges[row] + edges[row + 1]) / 2),
    ticktext: rows.map((row) => plotText(shortName(nodes[row]), most)),
  };
}

/** The ticks and the title for the heights in `range`, where the rows of `span` are. */
export function rowAxis({ corridors }, rows, range, span, height, narrow) {
  const most = narrow ? 13 : 20;
  const bands = rows.bands?.filter(({ top, bottom }) => top < range[1] && bottom > range[0]) ?? [];
  let ticks = nameTicks(rows, span, height, most);
  if (rows.sign && corridors.unit) ticks = markerTicks(rows, range, height / 24, corridors.unit);
  else if (bands.length > 1 && span.stop - span.start > height / 11)
    ticks = bandTicks(bands, range, ((range[1] - range[0]) * 12) / height, most);
  if (!rows.sign && !rows.bands) return ticks;
  // The title reads upward, and so its arrow points up.
  const text = corridors.directed ? "<b>Traffic →</b>" : "Direction unknown";
  return { ...ticks, title: { text, standoff: 6, font: { size: corridors.directed ? 13 : 11 } } };
}

/** Each kind of mark is one path, since Plotly is slow with many shapes. A unit of height has `scale` pixels. */
export function rowShapes(scene, rows, scale) {
  const { ink, surface } = scene.colours;
  const boxes = (spans, left, right) => spans.map(([a, b]) => `M${left},${a}H${right}V${b}H${left}Z`).join("");
  // Between thin bands, rules would hide the jams.
  const bands = rows.bands ?? [];
  const isRoomy = bands.length > 1 && (scale * rows.nodes.length) / bands.length > 12;
  const rules = isRoomy ? bands.map(({ bottom }) => `M0,${bottom}H1`).join("") : "";
  const filled = { type: "path", xref: "paper", line: { width: 0 } };
  return [
    { ...filled, path: boxes(rows.gaps ?? [], 0, 1), fillcolor: surface },
    { ...filled, path: boxes(imputedSpans(scene, rows), 2, 7), fillcolor: ink, xsizemode: "pixel", xanchor: 1 },
    { type: "path", xref: "paper", path: rules, line: { color: surface, width: 1 } },
  ].filter(({ path }) => path);
}
