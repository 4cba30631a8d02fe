/* Reducing a window of the memberships to as many cells as a screen can show. */

/**
 * `order` lists the nodes from the top row down. `times` and `rows` are {start, stop, size}, where size is
 * how many go into a bin. A bin holds their mean, or of regime numbers the commonest. Returns the rows.
 */
export const bin = ({ values, unit, discrete, palette }, order, times, rows) => {
  const count = ({ start, stop, size }) => Math.ceil((stop - start) / size);
  const [width, height, kinds] = [count(times), count(rows), discrete ? palette.length : 1];
  const z = Array.from({ length: height }, () => new Float32Array(width));
  const totals = new Uint32Array(height * kinds);
  const slots = Int32Array.from({ length: rows.stop - rows.start }, (_, i) => Math.floor(i / rows.size) * kinds);
  const nodes = Int32Array.from(order.slice(rows.start, rows.stop));

  for (let column = 0; column < width; column++) {
    const first = times.start + column * times.size;
    const last = Math.min(first + times.size, times.stop);
    totals.fill(0);
    for (let time = first; time < last; time++) {
      const frame = values.subarray(time * order.length, (time + 1) * order.length);
      if (discrete) for (let i = 0; i < nodes.length; i++) totals[slots[i] + frame[nodes[i]]]++;
      else for (let i = 0; i < nodes.length; i++) totals[slots[i]] += frame[nodes[i]];
    }
    for (let row = 0; row < height; row++) {
      let commonest = 0;
      for (let k = 1; k < kinds; k++) if (totals[row * kinds + k] > totals[row * kinds + commonest]) commonest = k;
      const cells = (last - first) * Math.min(rows.size, nodes.length - row * rows.size);
      z[row][column] = discrete ? commonest : (totals[row] * unit) / cells;
    }
  }
  return z;
};

/** The nodes by their mean over time, highest first. */
export const orderByMean = ({ values }, count) => {
  const sums = new Float64Array(count);
  for (let start = 0; start < values.length; start += count) {
    for (let node = 0; node < count; node++) sums[node] += values[start + node];
  }
  return Array.from(sums.keys()).sort((a, b) => sums[b] - sums[a]);
};
