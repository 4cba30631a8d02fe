/* The timeline's rows: which nodes, how tall each is, and what marks the roads among them. */

import { plotText } from "../core/text.js";

const MOSTLY = 50; // a station that observed a smaller percentage is marked as imputed

export const roadKey = ({ name }) => `road:${name}`;
export const roadOf = ({ corridors }, node) => corridors?.roads.find(({ nodes }) => nodes.includes(node));
export const isImputed = ({ observed }, node) => (observed?.[node] ?? 100) < MOSTLY;

/** The choices under Rows, as [value, text]. The first is the default: to scale, if all is one road. */
export function rowChoices({ corridors, nodes }) {
  const general = [
    ["graph", corridors ? "In road order" : "Along the graph"],
    ["mean", "By mean membership"],
    ["file", "As in the file"],
  ];
  const roads = (corridors?.roads ?? []).map((road) => [
    roadKey(road),
    corridors.unit ? `${road.name}, to scale` : road.name,
  ]);
  return corridors?.roads[0].nodes.length === nodes.length ? [...roads, ...general] : [...general, ...roads];
}

/** Rows of one height. `edges` are their bounds, from the top down. */
export const evenRows = (nodes) => ({ nodes, edges: Array.from({ length: nodes.length + 1 }, (_, row) => row - 0.5) });

/**
 * One carriageway with its traffic running up, each row as tall as the road that it covers.
 * A height times `sign` is a marker. `gaps` are the stretches beyond the `reach` of any station.
 */
export function roadRows(road, reach) {
  const nodes = road.nodes.toReversed();
  const sign = road.at.at(-1) > road.at[0] ? -1 : 1;
  const middles = road.at.toReversed().map((at) => sign * at);
  const halves = road.lengths.toReversed().map((length) => length / 2);
  const margin = (row, next) => halves[row] || Math.abs(middles[next] - middles[row]) / 2 || 0.01;
  const edges = [middles[0] - margin(0, 1)];
  const gaps = [];
  for (let row = 1; row < nodes.length; row++) {
    const [above, below] = [middles[row - 1], middles[row]];
    // Segments meet where their lengths say; stations share the road between them.
    const meet = Math.abs(halves[row - 1] + halves[row] - (below - above)) < 0.02 * (below - above);
    edges.push(Math.max(meet ? above + halves[row - 1] : (above + below) / 2, edges.at(-1) + 1e-6));
    const gap = [above + Math.max(reach, halves[row - 1]), below - Math.max(reach, halves[row])];
    if (reach && !meet && gap[0] < gap[1]) gaps.push(gap);
  }
  edges.push(middles.at(-1) + margin(nodes.length - 1, nodes.length - 2));
  return { nodes, edges, gaps, sign, uneven: true };
}

/** The row at a height, or the nearest. */
export const rowAt = ({ edges }, height) =>
  Math.min(
    Math.max(
      edges.findLastIndex((edge) => edge <= height),
      0,
    ),
    edges.length - 2,
  );

/** Round markers between two heights, about `count` of them. */
export function markerTicks({ sign }, [top, bottom], count, unit) {
  const rough = (bottom - top) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const tickvals = [];
  for (let k = Math.ceil(top / step); k * step <= bottom; k++) tickvals.push(k * step);
  return { tickvals, ticktext: tickvals.map((height) => `${Number((sign * height).toPrecision(10))} ${unit}`) };
}

/**
 * All nodes in road order, with `bands` for the carriageways as {name, top, bottom}. The nodes on none come
 * last, and are squeezed if they are many: a third of a district's stations are on ramps.
 */
export function networkRows({ corridors, along_graph: nodes }) {
  const rows = new Map(nodes.map((node, row) => [node, row]));
  const bands = corridors.roads.map((road) => ({
    name: road.name,
    top: rows.get(road.nodes.at(-1)) - 0.5,
    bottom: rows.get(road.nodes[0]) + 0.5,
  }));
  const [top, others] = [nodes.length - corridors.aside - 0.5, corridors.aside];
  const height = Math.min(others, Math.max(10, 0.06 * top));
  const edges = evenRows(nodes).edges.map((edge) => (edge > top ? top + ((edge - top) * height) / others : edge));
  if (others) bands.push({ name: "Others", top, bottom: edges.at(-1) });
  return { nodes, edges, bands, uneven: height < others };
}

/** The names of the carriageways on view, the taller ones first, as far as they are `room` apart. */
export function bandTicks(bands, [top, bottom], room, most) {
  const seen = bands.map((band) => ({ ...band, top: Math.max(band.top, top), bottom: Math.min(band.bottom, bottom) }));
  const [tickvals, ticktext] = [[], []];
  for (const band of seen.sort((a, b) => b.bottom - b.top - (a.bottom - a.top))) {
    const middle = (band.top + band.bottom) / 2;
    if (band.bottom <= band.top || tickvals.some((other) => Math.abs(other - middle) < room)) continue;
    tickvals.push(middle);
    ticktext.push(plotText(band.name, most));
  }
  return { tickvals, ticktext };
}

/** The bounds of the rows of mostly imputed stations. */
export const imputedSpans = (scene, { nodes, edges }) =>
  nodes.flatMap((node, row) => (isImputed(scene, node) ? [[edges[row], edges[row + 1]]] : []));
