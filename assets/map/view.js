/* A map on the page: the Explore map, a snapshot, or the report's. It needs neither the internet nor WebGL. */

import { element } from "../core/dom.js";
import { tip } from "../core/tip.js";
import { listen } from "./gestures.js";
import { paintColours, paintOver, paintUnder } from "./layers.js";
import { paintLegend } from "./legend.js";
import { nodeAt } from "./marks.js";
import { onCanvas } from "./painters.js";
import { framing, sheetOf } from "./sheet.js";
import { moved } from "./world.js";

export class MapView {
  /** Only `show` changes it. `labels` are the nodes' hover texts, and `names` their shorter ones on the map. */
  shown = {
    world: null,
    view: null,
    plane: null,
    chosen: null,
    members: null,
    labels: [],
    names: null,
    legend: false,
    weight: 1,
  };
  time = 0;
  sheet = null;
  pointer = null;
  frame = null;
  camera = null;
  resting = undefined;

  /** `onChoose` is given a clicked node, `onMove` a new view, and `onDraw` each new camera. */
  constructor(div, colours, { left = 0, onChoose = null, onMove = null, onDraw = null } = {}) {
    this.font = getComputedStyle(document.body).fontFamily;
    this.colours = colours;
    this.left = left;
    this.onMove = onMove;
    this.onDraw = onDraw;
    this.layers = [0, 1, 2, 3].map(() => element("canvas"));
    this.surface = element("div", { className: "map-layers" }, ...this.layers);
    div.prepend(this.surface);
    div.mapView = this;
    listen(this.surface, {
      move: (factor, from, to) => this.sheet && this.look(moved(this.camera, factor, from, to)),
      reset: () => this.look(null),
      click: (place) => {
        const node = this.nodeAt(place);
        if (node !== null) onChoose?.(node);
      },
      point: (event, place) => {
        this.pointer = event ? { event, place } : null;
        this.describe();
      },
    });
    this.resizing = new ResizeObserver(() => this.draw());
    this.resizing.observe(this.surface);
    this.theming = new MutationObserver(() => this.draw());
    this.theming.observe(document.documentElement, { attributeFilter: ["data-theme"] });
  }

  /** Draws in full only if more than the time has changed. */
  show({ time = this.time, ...changes }) {
    const changed = Object.keys(changes).filter((key) => this.shown[key] !== changes[key]);
    const newWorld = this.shown.world && changed.includes("world");
    const later = this.time !== time;
    this.shown = { ...this.shown, ...(newWorld && { view: null }), ...changes };
    this.time = time ?? 0;
    if (String(changed) === "view" && this.sheet?.intricate) this.glide();
    else if (changed.length || !this.sheet) this.draw();
    else if (later) this.paint();
    if (this.pointer) this.describe();
  }

  /** A map that is slow to draw moves as a picture, and is drawn anew once it rests. */
  glide() {
    const [from, to] = [this.sheet.camera, (this.camera = framing(this.shown, this.frame))];
    const factor = to.scale / from.scale;
    this.transform(`matrix(${factor}, 0, 0, ${factor}, ${to.dx - factor * from.dx}, ${to.dy - factor * from.dy})`);
    this.resting = setTimeout(() => this.draw(), 150);
    this.onDraw?.(to);
  }

  transform(css) {
    clearTimeout(this.resting);
    for (const layer of this.layers.slice(0, 3)) layer.style.transform = css;
  }

  draw() {
    this.transform("");
    const { clientWidth: width, clientHeight: height } = this.surface;
    if (!width || !height || !this.shown.world) return void (this.sheet = null);
    const style = getComputedStyle(this.surface);
    const themed = Object.entries({ ink: "--ink", muted: "--muted", surface: "--surface", casing: "--stroke" });
    const inks = {
      ...this.colours,
      ...Object.fromEntries(themed.map(([ink, name]) => [ink, style.getPropertyValue(name).trim()])),
    };
    this.frame = { width, height, left: this.left, ratio: devicePixelRatio, font: this.font };
    this.sheet = sheetOf(this.shown, this.frame, inks, this.sheet);
    this.camera = this.sheet.camera;
    // Until the map is zoomed in, a finger on it scrolls the page.
    this.surface.style.touchAction = this.camera.zoom > 1 ? "none" : "pan-y";
    paintUnder(onCanvas(this.layers[0], this.frame), this.sheet);
    this.paint();
    paintOver(onCanvas(this.layers[2], this.frame), this.sheet);
    paintLegend(onCanvas(this.layers[3], this.frame), this.sheet);
    this.onDraw?.(this.camera);
  }

  paint() {
    paintColours(onCanvas(this.layers[1], this.frame), this.sheet, this.time);
  }

  nodeAt([x, y]) {
    return this.sheet?.camera === this.camera ? nodeAt(this.sheet, x, y) : null;
  }

  describe() {
    const { labels, plane } = this.shown;
    const node = this.pointer && this.nodeAt(this.pointer.place);
    this.surface.style.cursor = node === null ? "" : "pointer";
    if (node === null) tip();
    else
      tip(
        this.pointer.event,
        labels[node],
        ...(plane ? [plane.describe(plane.values[this.time * labels.length + node])] : []),
      );
  }

  look(view) {
    this.show({ view });
    this.onMove?.(view);
  }

  /** Zoom about the middle; with no factor, show everything. */
  zoom(factor) {
    const { camera } = this;
    if (camera)
      this.look(
        factor
          ? moved(camera, factor, [camera.x * camera.scale + camera.dx, camera.y * camera.scale + camera.dy])
          : null,
      );
  }

  /** Bring a node into the frame, if it has a place and is not there yet. */
  reveal(node) {
    if (!this.sheet) return;
    const { x, y } = this.shown.world.nodes[node];
    const { scale, dx, dy, width, height, zoom } = this.camera;
    const outside = (pixel, length) => pixel < 0 || pixel > length;
    if (outside(x * scale + dx, width) || outside(y * scale + dy, height)) this.look({ x, y, zoom });
  }

  remove() {
    clearTimeout(this.resting);
    this.resizing.disconnect();
    this.theming.disconnect();
    this.surface.remove();
    if (this.pointer) tip();
  }
}
