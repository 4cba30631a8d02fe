/* A map's picture at many times, as a GIF or a video, made in the browser. */

import { element } from "../core/dom.js";
import { sleep } from "../core/tools.js";
import { onCanvas } from "../map/painters.js";
import { gifWriter, paletteOf } from "./gif.js";

/** The layers that stay the same are painted once. */
function projector({ size, under, at, over }) {
  const [below, above, canvas] = [0, 1, 2].map(() => element("canvas"));
  const context = canvas.getContext("2d", { willReadFrequently: true });
  under(onCanvas(below, size));
  over(onCanvas(above, size));
  function show(time) {
    const painter = onCanvas(canvas, size);
    painter.image(below, 0, 0, size.width, size.height);
    at(painter, time);
    painter.image(above, 0, 0, size.width, size.height);
  }
  return { canvas, show, pixels: () => context.getImageData(0, 0, canvas.width, canvas.height).data };
}

/** Let the page answer. A timer would wait a second each time in a hidden tab. */
function breathe() {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(null);
  return new Promise((resolve) => (port1.onmessage = resolve));
}

/** `progress` is given the share that is done, and throws to stop. */
async function gif(picture, times, perSecond, progress) {
  const { canvas, show, pixels } = projector(picture);
  const pixelsAt = (time) => (show(time), pixels());
  const samples = [0, 0.25, 0.5, 0.75, 1].map((share) => pixelsAt(times[Math.round(share * (times.length - 1))]));
  const writer = gifWriter(canvas.width, canvas.height, paletteOf(samples));
  for (const [i, time] of times.entries()) {
    progress(i / times.length);
    writer.add(pixelsAt(time), Math.round(100 / perSecond));
    await breathe();
  }
  return writer.finish();
}

const VIDEO = ["video/mp4;codecs=avc1.640028", "video/mp4;codecs=avc1", "video/webm;codecs=vp8", "video/webm"].find(
  (type) => window.MediaRecorder?.isTypeSupported(type),
);

/** A browser records by the clock, so this takes as long as the video lasts, and waits while the tab is hidden. */
async function video(picture, times, perSecond, progress) {
  const { canvas, show } = projector(picture);
  show(times[0]);
  const stream = canvas.captureStream();
  const recorder = new MediaRecorder(stream, { mimeType: VIDEO, videoBitsPerSecond: 6e6 });
  const chunks = [];
  recorder.ondataavailable = ({ data }) => chunks.push(data);
  const stopped = new Promise((resolve) => (recorder.onstop = resolve));
  recorder.start();
  try {
    // The last time comes twice, since a frame lasts only until the next.
    for (const [i, time] of [...times, times.at(-1)].entries()) {
      if (document.hidden) {
        recorder.pause();
        await new Promise(requestAnimationFrame);
        recorder.resume();
      }
      progress(i / times.length);
      const lasted = sleep(1000 / perSecond);
      show(time);
      await Promise.all([lasted, new Promise(requestAnimationFrame)]);
    }
  } finally {
    recorder.stop();
    await stopped;
    for (const track of stream.getTracks()) track.stop();
  }
  if (!chunks.some(({ size }) => size)) throw new Error("This browser recorded nothing. Choose GIF instead.");
  return new Blob(chunks, { type: VIDEO });
}

/** By suffix: the formats that this browser can make. `ratio` is its pixels for each of the picture's. */
export const FORMATS = {
  gif: { label: "GIF", ratio: 1, make: gif },
  ...(VIDEO?.includes("mp4") && { mp4: { label: "Video (MP4)", ratio: 2, make: video } }),
  ...(VIDEO?.includes("webm") && { webm: { label: "Video (WebM)", ratio: 2, make: video } }),
};
