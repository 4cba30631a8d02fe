/* The node × time heatmap. Its cursor and highlights are an overlay: moving a Plotly shape redraws every cell. */

import { onStart } from "../core/dash.js";
import { byId, element } from "../core/dom.js";
import { drawnAxis, followSize, isPlotArea, plotlyLoaded } from "../core/plotly.js";
import { state, update, watch, watchIn } from "../core/state.js";
import { plotText } from "../core/text.js";
import { tip } from "../core/tip.js";
import { clamp, latest } from "../core/tools.js";
import { select } from "../controls.js";
import { bin, orderByMean } from "./binning.js";
import { shortName } from "./chosen.js";

const ORDERS = [
  ["graph", "Along the graph"],
  ["mean", "By mean membership"],
  ["file", "As in the file"],
];
const cursor = element("div", { id: "time-cursor" });
const rowMark = element("div", { id: "row-mark", hidden: true });
let zoom = null; // the ranges on view, {x, y}, in times and rows, and the `part` of a cycle that they belong to
let drawn = null;

const axes = () => ["xaxis", "yaxis"].map((name) => drawnAxis(byId("heatmap"), name));
const whole = ({ times }, { nodes }) => ({ x: [-0.5, times.length - 0.5], y: [-0.5, nodes.length - 0.5] });

function rowOrder({ scene, plane: { memberships }, order }) {
  if (order === "mean") return (memberships.byMean ??= orderByMean(memberships, scene.nodes.length));
  return order === "file" ? scene.nodes.map((_, node) => node) : scene.along_graph;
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

function rowTicks(order, { start, stop }, height, narrow) {
  const stride = stop - start <= height / 11 ? 1 : Math.ceil((stop - start) / (height / 30));
  const tickvals = [];
  for (let row = start + Math.floor(stride / 2); row < stop; row += stride) tickvals.push(row);
  return { tickvals, ticktext: tickvals.map((row) => plotText(shortName(order[row]), narrow ? 13 : 20)) };
}

/** Paints the gaps that blank cells leave in `cells`. */
function blanks({ z, x0, dx, y0, dy }, { palette, blank }) {
  const gaps = z.map((row) => row.map((value) => (Number.isNaN(value) ? 1 : NaN)));
  const colorscale = [0, 1].map((stop) => [stop, palette[blank]]);
  return {
    type: "heatmap",
    z: gaps,
    x0,
    dx,
    y0,
    dy,
    zmin: 0,
    zmax: 1,
    colorscale,
    showscale: false,
    hoverinfo: "none",
  };
}

async function draw() {
  const { scene, plane } = state;
  const div = byId("heatmap");
  const [width, height, narrow] = [div.clientWidth, div.clientHeight - 30, div.clientWidth < 600];
  const zoomed = zoom && zoom.part === plane.typical?.part;
  const { x, y } = zoomed ? zoom : whole(plane, scene);
  const order = rowOrder(state);
  const times = span(x, plane.times.length, Math.min(width, 1200));
  const rows = span(y, order.length, clamp(2 * height, 100, 500));
  const z = bin(plane, order, times, rows);
  const cells = {
    type: "heatmap",
    z,
    x0: times.start + (times.size - 1) / 2,
    dx: times.size,
    y0: rows.start + (rows.size - 1) / 2,
    dy: rows.size,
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
    yaxis: { ...plain, ...rowTicks(order, rows, height, narrow), range: [y[1], y[0]], tickfont: { size: 10 } },
  };
  const first = !drawn;
  drawn = { order, times, rows, z };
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
  const row = drawn.order.indexOf(state.node);
  const middle = yaxis.toPixel(row);
  rowMark.hidden = row < 0 || middle < 0 || middle > box.height;
  rowMark.style.top = `${middle}px`;
  rowMark.style.height = `${Math.max(yaxis.toPixel(row + 1) - middle, 2) + 3}px`;
}

/** The time and the row under the pointer. */
function cellAt({ clientX, clientY }) {
  const [xaxis, yaxis] = axes();
  const { left, top } = byId("heatmap-overlay").getBoundingClientRect();
  const within = (position, { start, stop }) => clamp(Math.round(position), start, stop - 1);
  return {
    time: within(xaxis.toValue(clientX - left), drawn.times),
    row: within(yaxis.toValue(clientY - top), drawn.rows),
  };
}

/** Zoom to the times from `first` to `last`. */
export function showTimes(first, last) {
  zoom = { x: [first - 0.5, last + 0.5], y: whole(state.scene, state.scene).y };
  heatmapDrawn();
}

function showAll() {
  zoom = null;
  heatmapDrawn();
}

function listen(div) {
  div.on("plotly_click", ({ event }) => {
    const { time, row } = cellAt(event);
    update({ time, node: drawn.order[row], members: null });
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
    const node = drawn.order[row];
    tip(event, scene.nodes[node], plane.times[time], plane.describe(plane.values[time * scene.nodes.length + node]));
  };
  followSize(div);
}

cursor.onpointerdown = (event) => cursor.setPointerCapture(event.pointerId);
cursor.onpointermove = (event) => cursor.hasPointerCapture(event.pointerId) && update({ time: cellAt(event).time });

watch(["scene", "order"], () => (zoom = null));
watchIn("explore", ["plane", "order"], heatmapDrawn);
watchIn("explore", ["plane", "time", "node"], placeOverlay);

onStart(() => {
  const rows = select("Rows", (order) => update({ order }));
  rows.show(ORDERS, "graph");
  byId("row-order").append(rows.field);
  byId("heatmap-overlay").append(rowMark, cursor);
  Object.assign(byId("heatmap-whole"), { hidden: true, onclick: showAll });
});
