/* Laying a map out in a frame, ready for its layers to be painted. */

import { legendSize } from "./legend.js";
import { marksOf } from "./marks.js";
import { camera } from "./world.js";

/** The camera that leaves room for the legend, and `left` pixels for buttons. */
export function framing(shown, { width, height, left = 0 }) {
  const size = shown.legend && shown.plane ? legendSize(shown, width) : null;
  const room = !size ? {} : size.flat ? { bottom: size.height } : { right: size.width };
  return camera(shown.world, shown.view, { width, height, left, ...room });
}

/** `shown` is what a `MapView` shows. `earlier` is a sheet whose marks may still do. */
export function sheetOf(shown, frame, inks, earlier = null) {
  const camera = framing(shown, frame);
  const same = earlier?.world === shown.world && JSON.stringify(earlier.camera) === JSON.stringify(camera);
  const { marks, lineWidth, radius } = same ? earlier : marksOf(shown.world, camera, shown.weight);
  const intricate = marks.reduce((length, { d }) => length + d.length, 0) > 100_000;
  return { ...shown, camera, inks, marks, lineWidth, radius, intricate };
}
