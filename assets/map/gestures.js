/* Dragging, pinching, the wheel and clicks on a map. Places are pixels from the element's corner. */

const SLIP = 4; // how far a click may move

/** `move(factor, from, to)` zooms and pans; `point(event, place)` is told of the pointer, and with nothing that it left. */
export function listen(target, { move, point, click, reset }) {
  const held = new Map();
  let dragged = false;

  function placeOf({ clientX, clientY }) {
    const { left, top } = target.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }
  function grip() {
    const [a, b = a] = held.values();
    return { middle: [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2], spread: Math.hypot(a[0] - b[0], a[1] - b[1]) };
  }

  target.onpointerdown = (event) => {
    if (event.button) return;
    held.set(event.pointerId, placeOf(event));
    dragged = held.size > 1;
    target.setPointerCapture(event.pointerId);
  };
  target.onpointermove = (event) => {
    const [place, last] = [placeOf(event), held.get(event.pointerId)];
    if (!last) return point(event, place);
    dragged ||= Math.hypot(place[0] - last[0], place[1] - last[1]) > SLIP;
    if (!dragged) return;
    const before = grip();
    held.set(event.pointerId, place);
    const after = grip();
    point();
    // Where a finger scrolls the page, it must not nudge the map first.
    if (event.pointerType === "touch" && held.size === 1 && target.style.touchAction !== "none") return;
    move(before.spread ? after.spread / before.spread : 1, before.middle, after.middle);
  };
  target.onpointerup = (event) => {
    if (held.delete(event.pointerId) && !dragged) click(placeOf(event));
  };
  target.onpointercancel = (event) => void held.delete(event.pointerId);
  target.onpointerleave = () => point();
  target.ondblclick = reset;

  // The wheel scrolls the page; with Ctrl, which is also how a trackpad reports a pinch, it zooms the map.
  function wheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 16 : 1);
    move(2 ** (-Math.sign(pixels) * Math.min(Math.abs(pixels) / 70, 0.5)), placeOf(event));
  }
  target.addEventListener("wheel", wheel, { passive: false });
}
