/* Scrolling to what lies below the first screen. */

import { byId } from "../core/dom.js";
import { sleep } from "../core/tools.js";

/** Scroll to a card. It may have to be computed first, and so may the findings above it. */
export const reveal = async (id) => {
  const ready = () => id === "below" || (byId(id) && byId("findings").firstChild);
  if (!ready()) byId("findings").scrollIntoView();
  for (let tries = 0; !ready() && tries < 100; tries++) await sleep(100);
  byId(id)?.scrollIntoView({ behavior: "smooth" });
};
