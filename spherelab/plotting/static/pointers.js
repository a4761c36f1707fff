const CLICK_SLOP = 4; // pixels

function middleOf([first, second]) {
  const [dx, dy] = [second.clientX - first.clientX, second.clientY - first.clientY];
  const spread = Math.max(Math.hypot(dx, dy), 1);
  return { clientX: first.clientX + dx / 2, clientY: first.clientY + dy / 2, spread };
}

/**
 * Keeps from the browser each touch that `node` does not scroll with and that `isOurs` accepts.
 * `touch-action` is not enough: Chromium would take a quick move for an unseen fling, and spend the
 * next tap, wherever it falls, on stopping that.
 */
export function claimTouches(node, isOurs = () => true) {
  let start = null;
  let isClaimed = false;
  const begin = ({ touches }) => {
    [start] = touches;
    isClaimed = touches.length > 1 || getComputedStyle(node).touchAction === "none";
  };
  const move = (event) => {
    const [{ clientX, clientY }] = event.touches;
    isClaimed ||= Math.abs(clientX - start.clientX) > Math.abs(clientY - start.clientY);
    if (isClaimed && event.cancelable && isOurs(event)) event.preventDefault();
  };
  node.addEventListener("touchstart", begin, { passive: true });
  node.addEventListener("touchmove", move, { passive: false });
}

/**
 * Tells a click from a drag, and one finger from two. Each pointer is compared only with itself.
 * `dragged` gets { start, event, dx, dy }, and `pinched` { event, factor, dx, dy } of the middle.
 */
export function trackPointers(node, { hovered, clicked, dragged, pinched, released }) {
  const held = new Map();
  let start = null;
  let isMoving = false;

  claimTouches(node);
  node.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    node.setPointerCapture(event.pointerId);
    if (!held.size) start = event;
    isMoving = held.size > 0;
    held.set(event.pointerId, event);
  });
  node.addEventListener("pointermove", (event) => {
    hovered(isMoving ? null : event);
    const last = held.get(event.pointerId);
    if (!last) return;
    const [dx, dy] = [event.clientX - last.clientX, event.clientY - last.clientY];
    if (!isMoving && Math.hypot(dx, dy) < CLICK_SLOP) return;
    isMoving = true;
    const before = [...held.values()];
    held.set(event.pointerId, event);
    if (held.size === 1) return dragged({ start, event, dx, dy });
    const [from, to] = [middleOf(before), middleOf([...held.values()])];
    const shift = { dx: to.clientX - from.clientX, dy: to.clientY - from.clientY };
    pinched({ event: to, factor: to.spread / from.spread, ...shift });
  });
  for (const type of ["pointerup", "pointercancel"]) {
    node.addEventListener(type, (event) => {
      if (!held.delete(event.pointerId) || held.size) return;
      if (isMoving) released({ start, event });
      else if (type === "pointerup") clicked(event);
      isMoving = false;
    });
  }
  // A finger leaves when it is lifted, and what it has tapped should stay to be read.
  node.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hovered(null));
}
