/* plotly.js, and all that the page uses of its private names. tests/browser/test_plotly_names.py holds them. */

import { sleep } from "./tools.js";

/** Dash fetches plotly.js for the first graph it meets. */
export async function plotlyLoaded() {
  while (!window.Plotly) await sleep(20);
}

/** An axis as drawn, in pixels from the plot's corner; null until it is. `toPixel` counts from `offset`. */
export function drawnAxis(div, name) {
  const axis = div._fullLayout?.[name];
  if (!axis) return null;
  return { range: [...axis.range], offset: axis._offset, length: axis._length, toPixel: axis.l2p, toValue: axis.p2l };
}

export const hasLegend = (div) => Boolean(div._fullLayout.showlegend);

/** Whether an element is the one that takes the pointer over a plot's axes. */
export const isPlotArea = (target) => target.matches(".nsewdrag");

/** The MapLibre map under a plot of `scattermap` traces. */
export const mapLibreOf = (div) => div._fullLayout?.map?._subplot?.map;

/** The drawn markers of a trace, each with its position in the trace. */
export function drawnPoints(div, trace) {
  const points = div.querySelectorAll(`.scatterlayer .trace${div._fullData[trace].uid} .point`);
  return Array.from(points, (point) => [point, point.__data__.i]);
}

/** Keep a plot as large as its element, while that is visible. */
export function followSize(div) {
  const observer = new ResizeObserver(() => {
    const drawn = div._fullLayout;
    const differs = drawn && Math.abs(drawn.width - div.clientWidth) + Math.abs(drawn.height - div.clientHeight) > 2;
    if (differs && div.clientWidth) Plotly.relayout(div, { autosize: true }).catch(() => {});
  });
  observer.observe(div);
  return observer;
}
