/* Colours as CSS writes them. */

/** Red, green, blue and opacity, of #rrggbb, rgb() or rgba(). */
export function channels(colour) {
  const found = colour.startsWith("#")
    ? colour.match(/\w\w/g).map((hex) => parseInt(hex, 16))
    : colour.match(/[\d.]+/g).map(Number);
  return [...found, 1].slice(0, 4);
}

export function withOpacity(colour, share) {
  const [red, green, blue, opacity] = channels(colour);
  return `rgba(${red},${green},${blue},${opacity * share})`;
}
