/*
 * Which regime is which from one fit to the next. A regime goes by its place in the palette, and keeps it, with
 * the name typed for it, for as long as a later fit has a regime like it.
 */

/** The palette's first colour, its last, and the others counted back from the last: as in `theme.regime_colours`. */
export const usualColours = (count) => Array.from({ length: count }, (_, k) => (k ? count - k : 0));

export const areColours = (colours, count, most) =>
  Array.isArray(colours) &&
  colours.length === count &&
  new Set(colours).size === count &&
  colours.every((colour) => Number.isInteger(colour) && colour >= 0 && colour < most);

/** For each row its column, or -1 where columns run out, such that the costs sum to the least. */
export function assign(costs) {
  const [rows, columns] = [costs.length, costs[0].length];
  const known = new Map();
  function best(row, taken, spare) {
    if (row === rows) return { cost: 0, chosen: [] };
    const key = taken * rows + row;
    if (known.has(key)) return known.get(key);
    let found = null;
    for (let column = spare > 0 ? -1 : 0; column < columns; column++) {
      if (column >= 0 && taken & (1 << column)) continue;
      const rest = column < 0 ? best(row + 1, taken, spare - 1) : best(row + 1, taken | (1 << column), spare);
      const cost = rest.cost + (costs[row][column] ?? 0);
      if (!found || cost < found.cost) found = { cost, chosen: [column, ...rest.chosen] };
    }
    known.set(key, found);
    return found;
  }
  return best(0, 0, rows - columns).chosen;
}

const placeOf = ({ prototype }) => new Map(prototype.map(({ feature, exact }) => [feature, exact]));

/** `sway` has, by feature, its weight and its standard deviation. */
function apart(first, second, sway) {
  let sum = 0;
  for (const [feature, weight, spread] of sway) {
    const [a, b] = [first.get(feature) ?? null, second.get(feature) ?? null];
    if (a !== null && b !== null) sum += weight * (typeof a === "string" ? Number(a !== b) : ((a - b) / spread) ** 2);
  }
  return sum;
}

/** What is remembered of the regimes while the data, and what is looked for, stay the same. */
export class Identities {
  /** By colour. @type {string[]} */
  typed = [];
  /** By colour, where its regime last lay. */
  places = new Map();
  /** By fit, so that moving a slider back brings back the picture. */
  given = new Map();
  /** @type {number[] | null} */
  current = null;

  /** The colours of a fit's regimes. `first` is for the first fit, from a link or a project. */
  follow(result, first = null) {
    const places = result.regimes.map(placeOf);
    const start = areColours(first, places.length, result.palette.length) ? first : usualColours(places.length);
    const colours = this.given.get(result.key) ?? (this.current ? this.match(result, places) : start);
    this.given.set(result.key, colours);
    // Merged prototypes say nothing of which regime is which.
    for (const [k, colour] of colours.entries())
      if (!result.collapsed || !this.places.has(colour)) this.places.set(colour, places[k]);
    return (this.current = colours);
  }

  match({ regimes, sway, palette }, places) {
    // Pins are spread anew over another K: the first stays first, and the last last.
    const graded = regimes.slice(1).every(({ prototype }) => prototype.some(({ pinned }) => pinned));
    if (graded && places.length !== this.current.length) return usualColours(places.length);
    const from = (k, colour) => apart(places[k], this.places.get(colour), sway);
    const costs = places.map((_, k) => this.current.map((colour, j) => from(k, colour) + 1e-9 * (j - k) ** 2));
    const colours = assign(costs).map((j) => this.current[j]);
    const free = () => [...palette.keys()].filter((colour) => !colours.includes(colour));
    const unmatched = () => [...places.keys()].filter((k) => colours[k] === undefined);
    // One that a smaller K had no room for comes back, if it lay well within this regime's half of the way.
    for (const k of unmatched()) {
      const room = Math.min(...places.map((other, j) => (j === k ? Infinity : apart(places[k], other, sway))));
      const near = free().filter((colour) => this.places.has(colour) && from(k, colour) < room / 4);
      colours[k] = near.sort((a, b) => from(k, a) - from(k, b))[0];
    }
    for (const k of unmatched().reverse()) {
      colours[k] = free().find((colour) => !this.typed[colour]) ?? free()[0];
      this.typed[colours[k]] = "";
    }
    return colours;
  }
}

/** The result with its regimes in these colours. Of two regimes, each one's scale starts at the other's colour. */
export function recoloured(result, colours) {
  const regimes = result.regimes.map((regime, k) => {
    const colour = result.palette[colours[k]];
    const start = colours.length === 2 ? [0, result.palette[colours[1 - k]]] : regime.scale[0];
    return { ...regime, colour, scale: [start, ...regime.scale.slice(1, -1), [1, colour]] };
  });
  return { ...result, regimes };
}
