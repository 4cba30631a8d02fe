/* Reducing a window of a plane to as many cells as a screen can show. */

/**
 * `order` lists some or all of the `nNodes` nodes, from the top row down. `times` and `rows` are {start, stop, size}, where size is
 * how many go into a bin. A bin holds their mean, or of regime numbers the commonest. Blank cells do not
 * count, and a bin that has more of them than of others is NaN. Returns the rows.
 */
export const bin = (
  { values, low = 0, unit, discrete, range, blank = -1 },
  order,
  times,
  rows,
  nNodes = order.length,
) => {
  const count = ({ start, stop, size }) => Math.ceil((stop - start) / size);
  const [width, height, kinds] = [count(times), count(rows), discrete ? Math.ceil(range[1]) : 1];
  const z = Array.from({ length: height }, () => new Float32Array(width));
  const [totals, blanks] = [new Uint32Array(height * kinds), new Uint32Array(height * kinds)];
  const slots = Int32Array.from({ length: rows.stop - rows.start }, (_, i) => Math.floor(i / rows.size) * kinds);
  const nodes = Int32Array.from(order.slice(rows.start, rows.stop));

  for (let column = 0; column < width; column++) {
    const first = times.start + column * times.size;
    const last = Math.min(first + times.size, times.stop);
    totals.fill(0);
    blanks.fill(0);
    for (let time = first; time < last; time++) {
      const frame = values.subarray(time * nNodes, (time + 1) * nNodes);
      for (let i = 0; i < nodes.length; i++) {
        const byte = frame[nodes[i]];
        if (byte === blank) blanks[slots[i]]++;
        else if (discrete) totals[slots[i] + byte]++;
        else totals[slots[i]] += byte;
      }
    }
    for (let row = 0; row < height; row++) {
      let commonest = 0;
      for (let k = 1; k < kinds; k++) if (totals[row * kinds + k] > totals[row * kinds + commonest]) commonest = k;
      const known = (last - first) * Math.min(rows.size, nodes.length - row * rows.size) - blanks[row * kinds];
      if (known < blanks[row * kinds]) z[row][column] = NaN;
      else z[row][column] = discrete ? commonest : low + (totals[row] * unit) / known;
    }
  }
  return z;
};

/** The nodes by their mean over time, highest first, and those that are always blank last. */
export const orderByMean = ({ values, blank = -1 }, count) => {
  const [sums, known] = [new Float64Array(count), new Uint32Array(count)];
  for (let start = 0; start < values.length; start += count) {
    for (let node = 0; node < count; node++) {
      if (values[start + node] === blank) continue;
      sums[node] += values[start + node];
      known[node]++;
    }
  }
  const means = sums.map((sum, node) => (known[node] ? sum / known[node] : -1));
  return Array.from(means.keys()).sort((a, b) => means[b] - means[a]);
};
