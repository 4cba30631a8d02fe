/* The label beside the pointer. */

import { element } from "./dom.js";

const box = element("div", { className: "tip", hidden: true });
/** Show lines of text beside the pointer, the last in bold; with no event, hide them. */
export const tip = (event, ...lines) => {
  box.hidden = !event;
  if (!event) return;
  if (!box.isConnected) document.body.append(box);
  box.replaceChildren(...lines.map((line) => element("div", {}, line)));
  const left = Math.min(event.clientX + 14, innerWidth - box.offsetWidth - 20);
  box.style.translate = `${left}px ${event.clientY - box.offsetHeight - 10}px`;
};
addEventListener("scroll", () => tip(), { passive: true });
