// Turns the mouse, the fingers and the keys on a canvas into calls of
//   pan(dx, dy), zoom(factor, point), click(point), hover(point or null), stretch(from, to, isDone) and hint(text).
// While `isStretching()` a drag draws a box, and does not pan.

const CLICK_SLACK = 4; // pixels that a click may stray
const WHEEL_PIXELS = 300; // of scrolling, which double the scale
const PINCH_PIXELS = 100; // the same for a touchpad's pinch, which arrives as a wheel with Ctrl in small steps
const WHEEL_LINE = 33; // pixels, in browsers that count lines
const KEY_PIXELS = 60;
const DOUBLE_CLICK_MS = 250;

function listenForGestures(canvas, on) {
  const pointers = new Map();
  let start = null;
  let hasMoved = false;
  let ownsWheel = false; // until the map is touched, the wheel scrolls the page
  let clickTimer;

  const pointOf = (event) => {
    const box = canvas.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

  canvas.onpointerdown = (event) => {
    if (event.button !== 0) {
      return;
    }
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, pointOf(event));
    start = pointOf(event);
    hasMoved = pointers.size > 1;
    ownsWheel = true;
  };

  canvas.onpointermove = (event) => {
    const point = pointOf(event);
    const before = pointers.get(event.pointerId);
    if (!before) {
      on.hover(point);
      return;
    }
    hasMoved ||= distance(point, start) > CLICK_SLACK;
    if (!hasMoved) {
      return;
    }
    on.hover(null);
    pointers.set(event.pointerId, point);
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      on.zoom(distance(point, other) / Math.max(distance(before, other), 1), other);
    } else if (on.isStretching()) {
      on.stretch(start, point, false);
    } else {
      on.pan(point[0] - before[0], point[1] - before[1]);
    }
  };

  canvas.onpointerup = (event) => {
    if (!pointers.delete(event.pointerId)) {
      return;
    }
    const point = pointOf(event);
    if (!hasMoved) {
      on.hover(point); // a finger cannot hover
      clearTimeout(clickTimer);
      clickTimer = setTimeout(() => on.click(point), DOUBLE_CLICK_MS);
    } else if (on.isStretching()) {
      on.stretch(start, point, true);
    }
  };

  canvas.onpointercancel = (event) => pointers.delete(event.pointerId);

  canvas.onpointerleave = (event) => {
    ownsWheel = false;
    if (event.pointerType !== "touch") {
      on.hover(null);
    }
  };

  canvas.ondblclick = (event) => {
    clearTimeout(clickTimer);
    on.zoom(event.shiftKey ? 0.5 : 2, pointOf(event));
  };

  const onWheel = (event) => {
    if (!(ownsWheel || event.ctrlKey || event.metaKey || document.fullscreenElement)) {
      on.hint("To zoom with the wheel, hold Ctrl or drag the map first.");
      return;
    }
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : WHEEL_LINE);
    const doublings = clamp(-pixels / (event.ctrlKey ? PINCH_PIXELS : WHEEL_PIXELS), -0.5, 0.5);
    on.zoom(2 ** doublings, pointOf(event));
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });

  canvas.onkeydown = (event) => {
    const actions = {
      ArrowLeft: () => on.pan(KEY_PIXELS, 0),
      ArrowRight: () => on.pan(-KEY_PIXELS, 0),
      ArrowUp: () => on.pan(0, KEY_PIXELS),
      ArrowDown: () => on.pan(0, -KEY_PIXELS),
      "+": () => on.zoom(2, null),
      "=": () => on.zoom(2, null),
      "-": () => on.zoom(0.5, null),
      Enter: () => on.click(null),
    };
    if (Object.hasOwn(actions, event.key) && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      actions[event.key]();
    }
  };
}
