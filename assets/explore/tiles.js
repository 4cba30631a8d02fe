/* The network on a basemap. Used only once its style has been fetched: with one that fails, no node is drawn. */

import { byId } from "../core/dom.js";
import { mapLibreOf } from "../core/plotly.js";
import { clamp } from "../core/tools.js";
import { NetworkPlot } from "./network.js";

const reached = new Map();

function hasWebGL() {
  const context = document.createElement("canvas").getContext("webgl2");
  context?.getExtension("WEBGL_lose_context")?.loseContext();
  return Boolean(context);
}

async function probe(url) {
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(8000) });
    return response.ok && Array.isArray((await response.json()).layers) && hasWebGL();
  } catch {
    return false;
  }
}

/** The address of the theme's basemap if it can be drawn, else null. */
export const reachableBasemap = async (theme) => {
  const { basemapLight, basemapDark } = byId("page").dataset;
  const given = (theme === "dark" && basemapDark) || basemapLight;
  if (!given) return null;
  const url = new URL(given, location.href).href;
  if (!reached.has(url)) reached.set(url, probe(url));
  return (await reached.get(url)) ? url : null;
};

// Plotly rejects a second, inner promise when a basemap fails. The map falls back on plain axes by itself.
addEventListener("unhandledrejection", (event) => event.reason?.message === "Map error." && event.preventDefault());

const mercator = (latitude) => Math.asinh(Math.tan((clamp(latitude, -85, 85) * Math.PI) / 180));
const extent = (values) =>
  values.reduce(([low, high], v) => [Math.min(low, v), Math.max(high, v)], [Infinity, -Infinity]);

export class TilePlot extends NetworkPlot {
  repaintOn = "plotly_relayout"; // the frames skipped during a drag

  constructor(div, scene, options, style) {
    super(div, scene, options);
    this.style = style;
    this.layout = { ...this.layout, margin: { l: 0, r: 0, t: 0, b: 0, autoexpand: false } };
  }

  geometry() {
    const { lon, lat, edges } = this.scene.earth;
    const at = (chosen) => ({
      type: "scattermap",
      lon: chosen.map((m) => lon[m] ?? null),
      lat: chosen.map((m) => lat[m] ?? null),
    });
    const { line } = this.scene.network.data[0];
    const { template } = this.scene.network.layout;
    return {
      at,
      edges: { ...at(edges.flatMap((ends) => [...ends, -1])), mode: "lines", line, hoverinfo: "skip" },
      layout: { template, showlegend: false, map: { style: this.style, ...this.whole() } },
    };
  }

  /** A basemap has no open symbols, so a translucent disc stands in. */
  ring(trace) {
    return { ...trace, marker: { size: this.size + 10, color: this.scene.colours.ink, opacity: 0.45 } };
  }

  whole() {
    const placed = (values) => values.filter((value) => value !== null);
    const [west, east] = extent(placed(this.scene.earth.lon));
    const [south, north] = extent(placed(this.scene.earth.lat).map(mercator));
    // At zoom 0 the world is 512 pixels wide.
    const fits = (pixels, share) => Math.log2((0.86 * pixels) / 512 / Math.max(share, 1e-5));
    const zoom = Math.min(
      fits(this.div.clientWidth, (east - west) / 360),
      fits(this.div.clientHeight, (north - south) / 2 / Math.PI),
    );
    const lat = (Math.atan(Math.sinh((south + north) / 2)) * 180) / Math.PI;
    return { center: { lon: (west + east) / 2, lat }, zoom: clamp(zoom, -1, 14) };
  }

  get map() {
    return mapLibreOf(this.div);
  }

  async paint() {
    // A restyle would break off a drag, and after a failed tile it rejects though it has drawn.
    if (!this.plane || this.map?.isMoving() || this.div.matches(":active")) return;
    this.div.layout.title.text = this.plane.times[this.time];
    await Plotly.restyle(this.div, { "marker.color": [this.colours()] }, [2]).catch(() => {});
  }

  /** A tile server that never answers would keep the nodes from being drawn for ever. */
  draw() {
    const late = new Promise((_, reject) => setTimeout(reject, 20_000, new Error("The basemap is too slow.")));
    return Promise.race([super.draw(), late]);
  }

  zoom(factor) {
    const { center, zoom } = factor
      ? { center: this.map.getCenter(), zoom: this.map.getZoom() + Math.log2(factor) }
      : this.whole();
    const middle = { lon: center.lon ?? center.lng, lat: center.lat };
    return Plotly.relayout(this.div, { "map.center": middle, "map.zoom": zoom }).catch(() => {});
  }

  shows(node) {
    const { lon, lat } = this.scene.earth;
    return lon[node] === null || lat[node] === null || this.map.getBounds().contains([lon[node], lat[node]]);
  }
}
