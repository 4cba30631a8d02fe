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

let found;
/** MapLibre's Map class. plotly.js holds a copy, and lets it out only through a map that it has drawn. */
export function mapLibre() {
  async function find() {
    await plotlyLoaded();
    const div = /** @type {any} */ (document.createElement("div"));
    await Plotly.newPlot(div, [{ type: "scattermap" }], { width: 20, height: 20, map: { style: "white-bg" } });
    const { constructor } = div._fullLayout.map._subplot.map;
    Plotly.purge(div);
    return constructor;
  }
  return (found ??= find());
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
