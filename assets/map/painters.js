/* Two painters with the same strokes, so that the page, a PNG, an SVG and an animation show the same map. */

const ANCHORS = { left: "start", center: "middle", right: "end" };
const HATCH = { size: 5, d: "M-1 6L6 -1M-1 1L1 -1M4 6L6 4" };

function stripes(colour) {
  const context = new OffscreenCanvas(HATCH.size, HATCH.size).getContext("2d");
  context.strokeStyle = colour;
  context.stroke(new Path2D(HATCH.d));
  return context.canvas;
}

/** `ratio` is the canvas's pixels for each of the drawing's. Making a painter clears the canvas. */
export function onCanvas(canvas, { width, height, ratio, font }) {
  const [across, down] = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  const context = canvas.getContext("2d");
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, width + 1, height + 1);
  Object.assign(context, { lineCap: "round", lineJoin: "round", textBaseline: "alphabetic" });
  const hatches = {};
  const path = (outline) => (outline.path ??= new Path2D(outline.d));
  return {
    fill(outline, colour) {
      context.fillStyle = colour;
      context.fill(path(outline), "evenodd");
    },
    hatch(outline, colour) {
      context.fillStyle = hatches[colour] ??= context.createPattern(stripes(colour), "repeat");
      context.fill(path(outline), "evenodd");
    },
    stroke(outline, colour, thickness, dashes = []) {
      context.setLineDash(dashes);
      context.strokeStyle = colour;
      context.lineWidth = thickness;
      context.stroke(path(outline));
    },
    text(text, x, y, { colour, size = 11, align = "left", bold = false, halo = null }) {
      Object.assign(context, { font: `${bold ? 600 : 400} ${size}px ${font}`, textAlign: align, fillStyle: colour });
      if (halo) Object.assign(context, { strokeStyle: halo, lineWidth: 3 }).strokeText(text, x, y);
      context.fillText(text, x, y);
    },
    image: (source, x, y, wide, high) => context.drawImage(source, x, y, wide, high),
    /** Paint within a box, whose corner becomes the origin. */
    within(x, y, wide, high, paint) {
      context.save();
      context.translate(x, y);
      context.beginPath();
      context.rect(0, 0, wide, high);
      context.clip();
      paint();
      context.restore();
    },
  };
}

// XML admits no control characters.
const escape = (text) =>
  String(text)
    .replace(/\p{Cc}/gu, " ")
    .replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
const opening = (name, attributes) =>
  `<${name}${Object.entries(attributes)
    .map(([key, value]) => ` ${key}="${escape(value)}"`)
    .join("")}>`;

/** Editors such as Illustrator know no rgba(), so the opacity is given apart. */
function paintOf(property, colour) {
  const [, channels, opacity] = colour.match(/^rgba\((.*),([^,]*)\)$/) ?? [];
  if (!channels) return { [property]: colour };
  return { [property]: `rgb(${channels.split(",").map(Math.round)})`, [`${property}-opacity`]: Number(opacity) };
}

export function onSvg({ width, height, font }) {
  const parts = [];
  let pattern = "";
  const add = (name, attributes, text = "") => parts.push(`${opening(name, attributes)}${escape(text)}</${name}>`);
  return {
    fill: ({ d }, colour) => add("path", { d, ...paintOf("fill", colour) }),
    hatch({ d }, colour) {
      const tile = { id: "hatch", width: HATCH.size, height: HATCH.size, patternUnits: "userSpaceOnUse" };
      pattern = `<defs>${opening("pattern", tile)}${opening("path", { d: HATCH.d, stroke: colour })}</path></pattern></defs>`;
      add("path", { d, fill: "url(#hatch)" });
    },
    stroke({ d }, colour, thickness, dashes = []) {
      const dashed = dashes.length > 0 && { "stroke-dasharray": dashes };
      add("path", { d, fill: "none", ...paintOf("stroke", colour), "stroke-width": thickness, ...dashed });
    },
    text(text, x, y, { colour, size = 11, align = "left", bold = false, halo = null }) {
      const look = { x, y, "font-size": size, "font-weight": bold ? 600 : 400, "text-anchor": ANCHORS[align] };
      if (halo) add("text", { ...look, fill: halo, stroke: halo, "stroke-width": 3 }, text);
      add("text", { ...look, fill: colour }, text);
    },
    image: (source, x, y, wide, high) => add("image", { x, y, width: wide, height: high, href: source.toDataURL() }),
    within(x, y, wide, high, paint) {
      parts.push(opening("svg", { x, y, width: wide, height: high }));
      paint();
      parts.push("</svg>");
    },
    toString() {
      const look = {
        "font-family": font,
        "fill-rule": "evenodd",
        "stroke-linecap": "round",
        "stroke-linejoin": "round",
      };
      const frame = { xmlns: "http://www.w3.org/2000/svg", width, height, viewBox: `0 0 ${width} ${height}` };
      return `${opening("svg", { ...frame, ...look })}${pattern}\n${parts.join("\n")}\n</svg>\n`;
    },
  };
}
