/* A GIF writer for frames that share their colours. A frame holds only the pixels that differ from the last. */

const UNCHANGED = 255; // the transparent index
const [CLEAR, END, MOST_CODES] = [256, 257, 4096];

const binOf = (pixels, at) => ((pixels[at] >> 2) << 12) | ((pixels[at + 1] >> 2) << 6) | (pixels[at + 2] >> 2);
const distance = (a, b) => 2 * (a[0] - b[0]) ** 2 + 4 * (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2;
const word = (value) => [value & 255, value >> 8];
const letters = (text) => Array.from(text, (letter) => letter.charCodeAt(0));

/** Up to 255 colours for these RGBA images. Each next one is the worst served so far, common ones first. */
export function paletteOf(images) {
  const counts = new Map();
  for (const pixels of images) {
    for (let at = 0; at < pixels.length; at += 4) {
      const colour = (pixels[at] << 16) | (pixels[at + 1] << 8) | pixels[at + 2];
      counts.set(colour, (counts.get(colour) ?? 0) + 1);
    }
  }
  const found = Array.from(counts, ([colour, count]) => ({
    rgb: [colour >> 16, (colour >> 8) & 255, colour & 255],
    weight: Math.sqrt(count),
    error: 1e6,
  }));
  const palette = [];
  while (palette.length < UNCHANGED) {
    const worst = found.reduce((a, b) => (b.weight * b.error > a.weight * a.error ? b : a));
    if (!worst.error) break;
    palette.push(worst.rgb);
    for (const colour of found) colour.error = Math.min(colour.error, distance(colour.rgb, worst.rgb));
  }
  return palette;
}

/** LZW with codes of 9 to 12 bits, in blocks of up to 255 bytes. */
function compressed(indices) {
  const bytes = [];
  const codes = new Int16Array(MOST_CODES << 8); // a code and the index after it -> the longer code
  let [bits, held, width, next] = [0, 0, 9, END + 1];
  function write(code) {
    bits |= code << held;
    for (held += width; held >= 8; held -= 8, bits >>= 8) bytes.push(bits & 255);
    if (next === 1 << width && width < 12) width++;
  }

  write(CLEAR);
  let code = indices[0];
  for (let i = 1; i < indices.length; i++) {
    const key = (code << 8) | indices[i];
    if (codes[key]) {
      code = codes[key];
      continue;
    }
    write(code);
    if (next < MOST_CODES) codes[key] = next++;
    else {
      write(CLEAR);
      codes.fill(0);
      [width, next] = [9, END + 1];
    }
    code = indices[i];
  }
  write(code);
  write(END);
  if (held) bytes.push(bits);

  const blocks = [8];
  for (let start = 0; start < bytes.length; start += 255) {
    const block = bytes.slice(start, start + 255);
    blocks.push(block.length, ...block);
  }
  return Uint8Array.from([...blocks, 0]);
}

/** `add` takes RGBA pixels and how many hundredths of a second they stay. The file loops. */
export function gifWriter(width, height, palette) {
  const table = Array.from({ length: 256 }, (_, i) => palette[i] ?? [0, 0, 0]).flat();
  const loop = [0x21, 0xff, 11, ...letters("NETSCAPE2.0"), 3, 1, 0, 0, 0];
  const parts = [
    Uint8Array.from([...letters("GIF89a"), ...word(width), ...word(height), 0xf7, 0, 0, ...table, ...loop]),
  ];
  const shown = new Uint8Array(width * height).fill(UNCHANGED);
  const nearest = new Uint8Array(1 << 18).fill(UNCHANGED);
  // The commonest colours come first, and keep their exact value.
  for (let i = palette.length - 1; i >= 0; i--) nearest[binOf(palette[i], 0)] = i;

  function indexOf(pixels, at) {
    const bin = binOf(pixels, at);
    if (nearest[bin] === UNCHANGED) {
      const distances = palette.map((colour) => distance(colour, [pixels[at], pixels[at + 1], pixels[at + 2]]));
      nearest[bin] = distances.indexOf(Math.min(...distances));
    }
    return nearest[bin];
  }

  return {
    add(pixels, hundredths) {
      const indices = new Uint8Array(shown.length);
      for (let i = 0; i < shown.length; i++) {
        const index = indexOf(pixels, 4 * i);
        indices[i] = index === shown[i] ? UNCHANGED : index;
        shown[i] = index;
      }
      const control = [0x21, 0xf9, 4, 0b101, ...word(hundredths), UNCHANGED, 0];
      parts.push(
        Uint8Array.from([...control, 0x2c, 0, 0, 0, 0, ...word(width), ...word(height), 0]),
        compressed(indices),
      );
    },
    finish: () => new Blob([...parts, Uint8Array.of(0x3b)], { type: "image/gif" }),
  };
}
