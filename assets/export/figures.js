/* PNG and SVG files of the figures in the current view, made in the browser. */

import { byId, element } from "../core/dom.js";
import { hasLegend } from "../core/plotly.js";
import { state, update } from "../core/state.js";
import { plotText } from "../core/text.js";
import { onCanvas, onSvg } from "../map/painters.js";
import { pictureOf } from "../map/picture.js";
import { exportActions, save } from "./menu.js";

const FIGURE = ":is(.js-plotly-plot, .map)";
const SMALLEST = { width: 760, height: 340 };

/** The card's title, and the figure's own caption if it has one. */
function nameOf(plot) {
  const card = plot.closest(".card");
  let holder = plot;
  while (holder !== card && !holder.querySelector("h4, figcaption")) holder = holder.parentElement;
  const caption = holder !== card && holder.querySelectorAll(FIGURE).length === 1;
  const parts = [card.querySelector("h2"), caption && holder.querySelector("h4, figcaption")];
  return parts
    .filter(Boolean)
    .map((part) => part.textContent.trim())
    .join(": ");
}

async function mapImage(map, format) {
  const { time } = map;
  const { size, under, at, over } = await pictureOf(map, state.scene.name, 2);
  const canvas = element("canvas");
  const painter = format === "svg" ? onSvg(size) : onCanvas(canvas, size);
  for (const paint of [under, at, over]) paint(painter, time);
  if (format === "svg") return new Blob([`${painter}`], { type: "image/svg+xml" });
  return new Promise((resolve) => canvas.toBlob(resolve));
}

async function image(plot, format) {
  if (plot.mapView) return mapImage(plot.mapView, format);
  const name = nameOf(plot);
  const plane = plot.id === "heatmap" ? state.plane : null;
  const shown = [state.scene.name, plane?.typical?.title, plane?.about].map((text) => text && plotText(text));
  const key = plane?.blank && `<span style="color:${state.scene.colours.unknown}">■</span> ${plane.blankWords}`;
  const about = [...shown, key].filter(Boolean);
  const heading = (text, font, yshift) => ({
    text,
    font,
    yshift,
    x: 0,
    y: 1,
    xref: "paper",
    yref: "paper",
    xanchor: "left",
    yanchor: "bottom",
    showarrow: false,
  });
  const legend = hasLegend(plot) ? 26 : 0;
  const layout = {
    ...JSON.parse(JSON.stringify(plot.layout)),
    paper_bgcolor: "white",
    title: { text: "" },
    legend: { ...plot.layout.legend, x: 0, y: 1, yref: "paper", yanchor: "bottom" },
    margin: { l: 16, r: 16, b: 16, t: 62 + legend },
  };
  layout.annotations = [
    ...(layout.annotations ?? []),
    heading(plotText(name, 80), { size: 15, color: state.scene.colours.ink }, 27 + legend),
    heading(about.join(" · "), { size: 11 }, 9 + legend),
  ];
  // On a phone the timeline drops its legend.
  const data = plot.data.map((trace, i) => (plane && i === 0 ? { ...trace, showscale: true } : trace));
  const size = {
    width: Math.max(plot.clientWidth, SMALLEST.width),
    height: Math.max(plot.clientHeight, SMALLEST.height) + 70,
  };
  const address = await Plotly.toImage({ data, layout }, { format, ...size, scale: format === "png" ? 2 : 1 });
  return (await fetch(address)).blob();
}

function row(plot) {
  const name = nameOf(plot);
  const line = element("div", { className: "figure-row" }, element("span", {}, name));
  for (const format of ["png", "svg"]) {
    const label = format.toUpperCase();
    const button = element("button", { className: "button small", "aria-label": `${name} as ${label}` }, label);
    button.onclick = async () => {
      try {
        await save(image(plot, format), `${name}.${format}`);
      } catch {
        const text = "The figure could not be saved. Close this, let it finish drawing, and try again.";
        byId("figure-list").prepend(element("div", { className: "note error", role: "alert" }, text));
      }
    };
    line.append(button);
  }
  return line;
}

exportActions.figures = () => {
  const rows = new Map();
  const list = () => {
    const plots = [...document.querySelectorAll(`#view-${state.view} .card ${FIGURE}`)];
    const drawn = plots.filter((plot) => (plot.data?.length || plot.mapView?.shown.plane) && plot.clientWidth);
    // A row that stays is not touched, or a click that is under way on it would be lost.
    for (const [plot, line] of rows) if (!drawn.includes(plot)) line.remove();
    let last = null;
    for (const plot of drawn) {
      if (!rows.has(plot)) rows.set(plot, row(plot));
      const line = rows.get(plot);
      if (!line.isConnected) {
        if (last) last.after(line);
        else byId("figure-list").prepend(line);
      }
      last = line;
    }
  };
  byId("figure-list").replaceChildren();
  // Explore draws its lower cards only once they are needed, so the list grows.
  if (state.view === "explore") update({ belowSeen: true });
  const timer = setInterval(list, 300);
  byId("figures-dialog").onclose = () => clearInterval(timer);
  list();
  byId("figures-dialog").showModal();
};
