/* A basemap under a map. It only follows the map's camera, so whatever befalls it, the nodes are drawn. */

import { byId, element } from "../core/dom.js";
import { mapLibre } from "../core/plotly.js";
import { sleep } from "../core/tools.js";
import { overEarth } from "./world.js";

const reached = new Map();

function hasWebGL() {
  const context = document.createElement("canvas").getContext("webgl2");
  context?.getExtension("WEBGL_lose_context")?.loseContext();
  return Boolean(context);
}

async function probe(url) {
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(8000) });
    return response.ok && Array.isArray((await response.json()).layers) && hasWebGL() && Boolean(await mapLibre());
  } catch {
    return false;
  }
}

/** The address of the theme's basemap if it can be drawn, else null. */
export async function reachableBasemap(theme) {
  const { basemapLight, basemapDark } = byId("page").dataset;
  const given = (theme === "dark" && basemapDark) || basemapLight;
  if (!given) return null;
  const url = new URL(given, location.href).href;
  if (!reached.has(url)) reached.set(url, probe(url));
  return (await reached.get(url)) ? url : null;
}

/** The sources' credits as text and links. They come as HTML from another site, so nothing else of them is kept. */
function credits(map) {
  const given = Object.keys(map.getStyle()?.sources ?? {}).map((id) => map.getSource(id)?.attribution);
  const { body } = new DOMParser().parseFromString([...new Set(given.filter(Boolean))].join(" | "), "text/html");
  return Array.from(body.childNodes, (part) => {
    const href = part instanceof HTMLAnchorElement && part.getAttribute("href");
    const link = { href, target: "_blank", rel: "noopener" };
    return /^https?:/.test(href || "") ? element("a", link, part.textContent) : new Text(part.textContent);
  });
}

/** Fills `container`. `onCredits` is given the nodes that must be shown with it. */
export async function openBasemap(container, style, camera, onCredits, options = {}) {
  const MapLibre = await mapLibre();
  const map = new MapLibre({
    container,
    style,
    ...overEarth(camera),
    interactive: false,
    attributionControl: false,
    // It would otherwise keep the poles out of the frame, and slip from under the nodes.
    transformConstrain: (center, zoom) => ({ center, zoom }),
    ...options,
  });
  // Styles name icons that their sprites lack, and tiles fail. Neither is worth a line in the console.
  map.setMissingStyleImageResolver((id) => void (map.hasImage(id) || map.addImage(id, new ImageData(1, 1))));
  map.on("error", () => {});
  map.on("sourcedata", ({ sourceDataType }) => sourceDataType === "metadata" && onCredits(credits(map)));
  return { map, follow: (moved) => map.jumpTo(overEarth(moved)), remove: () => map.remove() };
}

/** The basemap that a camera sees, as a canvas with its credit: as much as comes within some seconds. */
export async function basemapPicture(style, camera, pixelRatio) {
  const container = document.body.appendChild(element("div", { className: "off-screen" }));
  Object.assign(container.style, { width: `${camera.width}px`, height: `${camera.height}px` });
  let credit = "";
  const onCredits = (parts) => (credit = parts.map((part) => part.textContent).join(""));
  const options = { pixelRatio, fadeDuration: 0, canvasContextAttributes: { preserveDrawingBuffer: true } };
  let opened;
  try {
    opened = await openBasemap(container, style, camera, onCredits, options);
    await Promise.race([opened.map.once("idle"), sleep(15_000)]);
    const drawn = opened.map.getCanvas();
    const canvas = element("canvas", { width: drawn.width, height: drawn.height });
    canvas.getContext("2d").drawImage(drawn, 0, 0);
    return { canvas, credit };
  } finally {
    opened?.remove();
    container.remove();
  }
}
