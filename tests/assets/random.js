/** A seeded source of whole numbers from 0 up to, but without, the one given. */
export function seeded(seed) {
  return (below) => Math.floor(((seed = (seed * 48271) % 2147483647) / 2147483647) * below);
}
