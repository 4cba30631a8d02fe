/* The network on plain axes, in SVG: it needs neither the internet nor WebGL. */

import { drawnAxis, drawnPoints, followSize } from "../core/plotly.js";
import { update } from "../core/state.js";
import { plotText } from "../core/text.js";
import { tip } from "../core/tip.js";
import { shortName } from "./chosen.js";

export class NetworkPlot {
  repaintOn = "plotly_afterplot";
  shapes;
  names;
  layout;

  /** `layout` is added to the scene's; `scale` resizes the nodes; `colourBar` places a legend; `named` labels the nodes. */
  constructor(div, scene, { layout = {}, scale = 1, colourBar = null, config = {}, named = false } = {}) {
    this.div = div;
    this.scene = scene;
    this.layout = /** @type {any} */ (layout);
    this.colourBar = colourBar;
    this.config = config;
    this.named = named;

    this.size = scene.network.data[1].marker.size * scale;
    this.plane = null;
    this.time = 0;
    this.marked = { node: null, members: null };
  }

  /** @returns {any} The edges, the nodes, and each node's place. */
  geometry() {
    const [edges, nodes] = this.scene.network.data;
    const at = (chosen) => ({ type: "scatter", x: chosen.map((m) => nodes.x[m]), y: chosen.map((m) => nodes.y[m]) });
    return { edges, at, layout: structuredClone(this.scene.network.layout) };
  }

  values() {
    const count = this.scene.nodes.length;
    return this.plane.values.subarray(this.time * count, (this.time + 1) * count);
  }

  figure() {
    const { edges, at, layout } = (this.shapes ??= this.geometry());
    const { plane, size } = this;
    const marker = { size, color: this.scene.colours.faint };
    if (plane) {
      const [cmin, cmax] = plane.range;
      const colorbar = this.colourBar?.(plane);
      Object.assign(marker, {
        color: this.colours(),
        colorscale: plane.scale,
        cmin,
        cmax,
        colorbar,
        showscale: !!colorbar,
      });
    }
    const halo = (chosen, color, extra) => ({
      ...at(chosen),
      mode: "markers",
      marker: { color, size: size + extra },
      hoverinfo: "skip",
    });
    const { node, members } = this.marked;
    const nodes = { ...at(this.scene.nodes.map((_, m) => m)), mode: "markers", marker, hoverinfo: "none" };
    if (this.named) {
      const text = (this.names ??= this.fittingNames());
      Object.assign(nodes, {
        mode: "markers+text",
        text,
        textposition: "bottom center",
        textfont: { size: 10 },
        cliponaxis: false,
      });
    }
    const data = [
      { ...edges },
      halo(members ?? [], this.scene.colours.halo, 8),
      nodes,
      this.ring(halo(node === null ? [] : [node], this.scene.colours.ink, 9)),
    ];
    const title = { ...this.layout.title, text: plane ? plane.times[this.time] : "" };
    const config = { ...this.scene.config, doubleClick: "autosize", ...this.config };
    return { data, layout: { ...layout, ...this.layout, title, uirevision: "kept" }, config };
  }

  /** Each node's name, or nothing where it would cover a node or another name. */
  fittingNames() {
    const { x, y } = this.scene.network.data[1];
    const extent = (values) =>
      Math.max(...values.filter(Number.isFinite)) - Math.min(...values.filter(Number.isFinite)) || 1e-9;
    const scale = 0.8 * Math.min((this.div.clientWidth - 70) / extent(x), this.div.clientHeight / extent(y));
    const box = (node, width, height, drop) => ({ x: x[node] * scale, y: y[node] * scale - drop, width, height });
    const overlap = (a, b) =>
      2 * Math.abs(a.x - b.x) < a.width + b.width && 2 * Math.abs(a.y - b.y) < a.height + b.height;
    const taken = x.map((_, node) => box(node, this.size, this.size, 0));
    return x.map((_, node) => {
      const name = shortName(node);
      const label = box(node, 5.5 * Math.min(name.length, 22), 9, this.size / 2 + 7);
      if (taken.some((other) => overlap(label, other))) return "";
      taken.push(label);
      return plotText(name, 22);
    });
  }

  ring(trace) {
    return { ...trace, marker: { ...trace.marker, symbol: "circle-open", line: { width: 2.5 } } };
  }

  colours() {
    return Array.from(this.values(), this.plane.shade);
  }

  /** Draw in full only if more than the nodes' colours has changed. */
  async show(plane, time, marked) {
    const look = [plane?.legend, marked.node, marked.members];
    Object.assign(this, { plane, time: time ?? 0, marked });
    if (this.drawn?.every((part, i) => part === look[i])) return this.paint();
    await this.draw();
    if (!this.drawn) this.listen();
    this.drawn = look;
  }

  draw() {
    return Plotly.react(this.div, this.figure());
  }

  /** Recolour the drawn nodes directly. Plotly's restyle is ten times slower, and would break off a drag. */
  paint() {
    if (!this.plane) return;
    const { div } = this;
    const values = this.values();
    for (const [point, node] of drawnPoints(div, 2)) {
      point.style.fill = this.plane.palette[values[node]];
      point.style.fillOpacity = 1;
    }
    // The figure is kept true as well, for Plotly's own redraws and for export.
    div.data[2].marker.color = this.colours();
    div.layout.title.text = this.plane.times[this.time];
  }

  listen() {
    const nodeOf = ({ points }) => points[0].pointNumber;
    this.div.on(this.repaintOn, () => this.paint());
    this.div.on("plotly_click", (event) => update({ node: nodeOf(event), members: null }));
    this.div.on("plotly_unhover", () => tip());
    this.div.on("plotly_hover", (event) => {
      const value = this.plane?.describe(this.values()[nodeOf(event)]);
      tip(event.event, this.scene.nodes[nodeOf(event)], value);
    });
    this.resizing = followSize(this.div);
  }

  /** Zoom about the middle; with no factor, show everything. */
  zoom(factor) {
    const changes = {};
    for (const axis of ["xaxis", "yaxis"]) {
      const [low, high] = drawnAxis(this.div, axis).range;
      const [middle, half] = [(low + high) / 2, (high - low) / 2 / factor];
      if (factor) changes[`${axis}.range`] = [middle - half, middle + half];
      else changes[`${axis}.autorange`] = true;
    }
    return Plotly.relayout(this.div, changes);
  }

  /** Whether a node lies in the part on view. */
  shows(node) {
    const { x, y } = this.scene.network.data[1];
    const within = (value, { range }) => value === null || (range[0] <= value && value <= range[1]);
    return within(x[node], drawnAxis(this.div, "xaxis")) && within(y[node], drawnAxis(this.div, "yaxis"));
  }

  remove() {
    this.resizing?.disconnect();
    Plotly.purge(this.div);
  }
}
