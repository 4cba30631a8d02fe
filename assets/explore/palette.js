/* What the bytes of the memberships mean, and their colours. */

import { plotText } from "../core/text.js";

function channels(colour) {
  if (colour.startsWith("#"))
    return [
      ...colour
        .slice(1)
        .match(/../g)
        .map((hex) => parseInt(hex, 16)),
      1,
    ];
  return colour.match(/[\d.]+/g).map(Number);
}

function along(scale, position) {
  const upper = Math.max(
    1,
    scale.findIndex(([stop]) => stop >= position),
  );
  const [[start, from], [end, to]] = [scale[upper - 1], scale[upper]];
  const share = (position - start) / (end - start);
  return `rgba(${channels(from).map((value, i) => (value + share * (channels(to)[i] - value)).toFixed(2))})`;
}

/** How the bytes are read: as membership in one regime... */
export function membership({ scale }, name) {
  return {
    palette: Array.from({ length: 256 }, (_, byte) => along(scale, byte / 255)),
    unit: 1 / 255,
    range: [0, 1],
    scale,
    bar: { title: { text: "Membership", side: "right", font: { size: 11 } }, tickvals: [0, 0.5, 1] },
    describe: (value) => `${name}: ${value.toFixed(2)}`,
  };
}

/** ...or as the number of the dominant regime. */
export function dominance(regimes, names) {
  const steps = regimes.flatMap(({ colour }, k) => [k, k + 1].map((edge) => [edge / regimes.length, colour]));
  return {
    palette: regimes.map(({ colour }) => colour),
    discrete: true,
    unit: 1,
    range: [-0.5, regimes.length - 0.5],
    scale: steps,
    bar: { tickvals: names.map((_, k) => k), ticktext: names.map((name) => plotText(name, 16)) },
    describe: (value) => names[value],
  };
}
