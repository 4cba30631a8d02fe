/*
 * What the bytes of a plane mean, and their colours. `palette` has each byte's colour, `shade` gives what
 * Plotly's scale takes for it, and `describe` its words.
 */

import { channels } from "../core/colours.js";
import { plotText } from "../core/text.js";

const BLANK = 255;

function along(scale, position) {
  const upper = Math.max(
    1,
    scale.findIndex(([stop]) => stop >= position),
  );
  const [[start, from], [end, to]] = [scale[upper - 1], scale[upper]];
  const share = (position - start) / (end - start);
  return `rgba(${channels(from).map((value, i) => (value + share * (channels(to)[i] - value)).toFixed(2))})`;
}

/** Bytes as numbers that rise by `unit` from `low`. */
function continuous(scale, low, unit, title) {
  const high = low + 255 * unit;
  return {
    palette: Array.from({ length: 256 }, (_, byte) => along(scale, byte / 255)),
    low,
    unit,
    range: [low, high],
    scale,
    bar: { title: { text: plotText(title, 24), side: "right", font: { size: 11 } } },
    shade: (byte) => low + byte * unit,
  };
}

/** Bytes as positions among named colours. */
function discrete(colours, names) {
  const ticks = names.map((_, k) => k).filter((k) => k % Math.ceil(names.length / 12) === 0);
  return {
    palette: colours,
    discrete: true,
    range: [-0.5, names.length - 0.5],
    scale: colours.flatMap((colour, k) => [k, k + 1].map((edge) => [edge / names.length, colour])),
    bar: { tickvals: ticks, ticktext: ticks.map((k) => plotText(names[k], 16)) },
    shade: (byte) => byte,
    describe: (byte) => names[byte],
  };
}

export function membership({ scale }, name) {
  const style = continuous(scale, 0, 1 / 255, "Membership");
  return {
    ...style,
    bar: { ...style.bar, tickvals: [0, 0.5, 1] },
    about: `Membership in ${name}`,
    describe: (byte) => `${name}: ${(byte / 255).toFixed(2)}`,
  };
}

export function dominance(regimes, names) {
  const colours = regimes.map(({ colour }) => colour);
  return discrete(colours, names);
}

/** A feature, as `components.explore.layers` describes it. */
export function reading({ title, categories, colours, scale, low, unit, digits, beyond }) {
  if (categories) return { ...discrete(colours, categories), about: title };
  const style = continuous(scale, low, unit, title);
  const number = (byte) => style.shade(byte).toLocaleString("en", { maximumFractionDigits: digits });
  const bound = (byte) =>
    byte === 0 && beyond[0] ? "at most" : byte === BLANK - 1 && beyond[1] ? "at least" : "about";
  return { ...style, about: title, describe: (byte) => `${title}: ${bound(byte)} ${number(byte)}` };
}

/** The same style, in which the byte BLANK has a colour and words of its own. */
export function withBlanks(style, colour, words) {
  return {
    ...style,
    blank: BLANK,
    blankWords: words,
    palette: Object.assign([...style.palette], { [BLANK]: colour }),
    shade: (byte) => (byte === BLANK ? colour : style.shade(byte)),
    describe: (byte) => (byte === BLANK ? words : style.describe(byte)),
  };
}

/** The values with BLANK where `flags` is set, and nowhere else. */
export function blanked(values, flags) {
  const marked = new Uint8Array(values.length);
  for (let i = 0; i < values.length; i++) marked[i] = flags[i] ? BLANK : Math.min(values[i], BLANK - 1);
  return marked;
}
