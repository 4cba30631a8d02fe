/* The node × time heatmap. Its cursor and highlights are an overlay: moving a Plotly shape redraws every cell. */

import { onStart } from "../core/dash.js";
import { byId, element } from "../core/dom.js";
import { drawnAxis, followSize, isPlotArea, plotlyLoaded } from "../core/plotly.js";
import { state, update, watch, watchIn } from "../core/state.js";
import { tip } from "../core/tip.js";
import { clamp, latest } from "../core/tools.js";
import { select } from "../controls.js";
import { bin, orderByMean } from "./binning.js";
import { hoverName } from "./chosen.js";
import { rowAxis, rowShapes } from "./row-axis.js";
import { evenRows, isImputed, networkRows, roadKey, roadOf, roadRows, rowAt, rowChoices } from "./rows.js";

const rowChoice = select("Rows", (order) => update({ order }));
const imputedKey = element(
  "span",
  { id: "imputed-key", className: "muted small", hidden: true, title: "Under half of its readings were measured" },
  "Imputed",
);
const cursor = element("div", { id: "time-cursor" });
const rowMark = element("div", { id: "row-mark", hidden: true });
let zoom = null; // the ranges on view, {x, y}, in times and rows, and the `part` of a cycle that they belong to
let drawn = null;

const axes = () => ["xaxis", "yaxis"].map((name) => drawnAxis(byId("heatmap"), name));

/** The choice under Rows that holds: the user's, if this dataset has it. */
function chosenRows({ scene, order }) {
  const choices = rowChoices(scene).map(([value]) => value);
  return choices.includes(order) ? order : choices[0];
}

function currentRows() {
  const { scene, plane } = state;
  const { corridors } = scene;
  const order = chosenRows(state);
  if (order === "mean")
    return evenRows((plane.memberships.byMean ??= orderByMean(plane.memberships, scene.nodes.length)));
  if (order === "file") return evenRows(scene.nodes.map((_, node) => node));
  const road = corridors?.roads.find((it) => roadKey(it) === order);
  if (road) return roadRows(road, corridors.reach);
  return corridors ? networkRows(scene) : evenRows(scene.along_graph);
}

/** The positions within a range, and how many share a bin if there is room for `room` bins. */
function span([low, high], length, room) {
  const start = clamp(Math.round(low), 0, length - 1);
  const stop = clamp(Math.ceil(high + 0.5), start + 1, length);
  return { start, stop, size: Math.ceil((stop - start) / room) };
}

function timeTicks({ ticks }, { start, stop }, width) {
  let shown = [];
  let stride = 1;
  for (const { at, text } of ticks) {
    const inside = at.map((time, i) => [time, text[i]]).filter(([time]) => start <= time && time < stop);
    if (inside.length < 2 && shown.length) break;
    const needed = Math.max(...inside.slice(0, 30).map(([, label]) => label.length * 6 + 10), 50);
    [shown, stride] = [inside, Math.ceil((inside.length * needed) / width)];
    if (stride <= 1) break;
  }
  shown = shown.filter((_, i) => i % stride === 0);
  return { tickvals: shown.map(([time]) => time), ticktext: shown.map(([, label]) => label) };
}

/** The rows within a range of heights, and the bounds of their bins. */
function rowSpan(rows, [top, bottom], room) {
  const [start, stop] = [rowAt(rows, top), rowAt(rows, bottom - 1e-9) + 1];
  const size = Math.ceil((stop - start) / room);
  const bounds = rows.edges.slice(start, stop).filter((_, i) => i % size === 0);
  return { start, stop, size, bounds: [...bounds, rows.edges[stop]] };
}

/** Paints the gaps that blank cells leave in `cells`. */
function blanks(cells, { palette, blank }) {
  const z = cells.z.map((row) => row.map((value) => (Number.isNaN(value) ? 1 : NaN)));
  const colorscale = [0, 1].map((stop) => [stop, palette[blank]]);
  return { ...cells, z, zmin: 0, zmax: 1, colorscale, showscale: false };
}

async function draw() {
  const { scene, plane } = state;
  const div = byId("heatmap");
  const [width, height, narrow] = [div.clientWidth, div.clientHeight - 30, div.clientWidth < 600];
  const zoomed = zoom && zoom.part === plane.typical?.part;
  const all = currentRows();
  const x = zoomed ? zoom.x : [-0.5, plane.times.length - 0.5];
  const y = (zoomed && zoom.y) || [all.edges[0], all.edges.at(-1)];
  const times = span(x, plane.times.length, Math.min(width, 1200));
  const rows = rowSpan(all, y, clamp(2 * height, 100, 500));
  const z = bin(plane, all.nodes, times, rows, scene.nodes.length);
  const cells = {
    type: "heatmap",
    z,
    x0: times.start + (times.size - 1) / 2,
    dx: times.size,
    ...(all.uneven ? { y: rows.bounds } : { y0: rows.start + (rows.size - 1) / 2, dy: rows.size }),
    zmin: plane.range[0],
    zmax: plane.range[1],
    colorscale: plane.scale,
    colorbar: { ...plane.bar, ypad: 0, x: 1, ticklabeloverflow: "allow" },
    showscale: !narrow,
    hoverinfo: "none",
  };
  const plain = { showgrid: false, tickangle: 0, ticks: "outside", ticklen: 3, tickcolor: scene.colours.faint };
  const layout = {
    template: scene.network.layout.template,
    margin: { l: 8, r: 8, t: 6, b: 22 },
    xaxis: { ...plain, ...timeTicks(plane, times, width - (narrow ? 80 : 200)), range: [...x] },
    yaxis: { ...plain, ...rowAxis(scene, all, y, rows, height, narrow), range: [y[1], y[0]], tickfont: { size: 10 } },
    shapes: rowShapes(scene, all, height / (y[1] - y[0])),
  };
  const first = !drawn;
  drawn = { all, times, rows, z };
  await Plotly.react(div, plane.blank ? [cells, blanks(cells, plane)] : [cells], layout, {
    ...scene.config,
    doubleClick: false,
  });
  if (first) listen(div);
  byId("heatmap-whole").hidden = !zoomed;
  placeOverlay();
}

export const heatmapDrawn = latest(async () => {
  await plotlyLoaded();
  if (state.plane && state.view === "explore") await draw();
});

function placeOverlay() {
  const [xaxis, yaxis] = axes();
  const overlay = byId("heatmap-overlay");
  byId("heatmap").style.visibility = overlay.style.visibility = state.plane && xaxis ? "" : "hidden";
  if (!state.plane || !xaxis) return;
  const box = { left: xaxis.offset, width: xaxis.length, top: yaxis.offset, height: yaxis.length };
  for (const [side, pixels] of Object.entries(box)) overlay.style[side] = `${pixels}px`;
  const left = xaxis.toPixel(state.time);
  cursor.hidden = left < 0 || left > box.width;
  cursor.style.translate = `${left}px`;
  const row = drawn.all.nodes.indexOf(state.node);
  const [top, bottom] = [row, row + 1].map((edge) => yaxis.toPixel(drawn.all.edges[edge]));
  const middle = (top + bottom) / 2;
  rowMark.hidden = row < 0 || middle < 0 || middle > box.height;
  rowMark.style.top = `${middle}px`;
  rowMark.style.height = `${Math.max(bottom - top, 2) + 3}px`;
}

/** The time and the row under the pointer. */
function cellAt({ clientX, clientY }) {
  const [xaxis, yaxis] = axes();
  const { left, top } = byId("heatmap-overlay").getBoundingClientRect();
  const within = (position, { start, stop }) => clamp(Math.round(position), start, stop - 1);
  return {
    time: within(xaxis.toValue(clientX - left), drawn.times),
    row: within(rowAt(drawn.all, yaxis.toValue(clientY - top)), drawn.rows),
  };
}

/** Show the chosen node's carriageway, if it has one. */
function showItsRoad() {
  const road = roadOf(state.scene, state.node);
  if (road && roadKey(road) !== chosenRows(state)) update({ order: roadKey(road) });
}

/** Zoom to the times from `first` to `last`, on the chosen node's carriageway. */
export function showTimes(first, last) {
  showItsRoad();
  zoom = { x: [first - 0.5, last + 0.5] };
  heatmapDrawn();
}

function showAll() {
  zoom = null;
  heatmapDrawn();
}

function listen(div) {
  div.on("plotly_click", ({ event }) => {
    const { time, row } = cellAt(event);
    update({ time, node: drawn.all.nodes[row], members: null });
  });
  div.on("plotly_relayout", (changes) => {
    const [xaxis, yaxis] = axes();
    if (!changes.autosize)
      zoom = { x: [...xaxis.range], y: [yaxis.range[1], yaxis.range[0]], part: state.plane?.typical?.part };
    heatmapDrawn();
  });
  div.on("plotly_doubleclick", showAll);
  div.onpointerleave = () => tip();
  div.onpointermove = (event) => {
    const { scene, plane } = state;
    if (!plane || !isPlotArea(event.target)) return tip();
    const { time, row } = cellAt(event);
    const node = drawn.all.nodes[row];
    tip(event, hoverName(node), plane.times[time], plane.describe(plane.values[time * scene.nodes.length + node]));
  };
  followSize(div);
}

cursor.onpointerdown = (event) => cursor.setPointerCapture(event.pointerId);
cursor.onpointermove = (event) => cursor.hasPointerCapture(event.pointerId) && update({ time: cellAt(event).time });

watch(["scene"], () => (zoom = null));
watch(["scene", "order"], ({ scene }) => {
  if (!scene) return;
  if (zoom) zoom.y = null;
  rowChoice.show(rowChoices(scene), chosenRows(state));
  imputedKey.hidden = !scene.nodes.some((_, node) => isImputed(scene, node));
});
// A node chosen elsewhere brings its carriageway along, unless it comes with the dataset, from a link.
let shownScene = null;
watch(["scene", "node"], ({ scene }) => {
  if (scene && scene === shownScene && chosenRows(state).startsWith("road:")) showItsRoad();
  shownScene = scene;
});
watchIn("explore", ["plane", "order"], heatmapDrawn);
watchIn("explore", ["plane", "time", "node"], placeOverlay);

onStart(() => {
  byId("row-order").append(rowChoice.field);
  byId("row-order").before(imputedKey);
  byId("heatmap-overlay").append(rowMark, cursor);
  Object.assign(byId("heatmap-whole"), { hidden: true, onclick: showAll });
});
