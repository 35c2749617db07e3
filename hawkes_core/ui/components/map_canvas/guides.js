// What tells where and how large: the grid of coordinates and the scale bar.

const KM_PER_DEGREE = 111.32; // of longitude, at the equator
const GRID_SPACING = 80; // the fewest pixels between two lines
const LONGEST_BAR = 130; // pixels

/** The largest of 1, 2 and 5 times a power of ten that is no more than the value. */
function roundBelow(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [5, 2, 1].find((factor) => factor * power <= value * (1 + 1e-9));
}

function plainNumber(value) {
  return String(Number(value.toPrecision(10)));
}

/** How users write the two coordinates: `toUser` and `toMap` convert along an axis (0 or 1), and `label` spells. */
function axesOf(plane) {
  if (plane) {
    return {
      toUser: (value, axis) => plane.origin[axis] + value * plane.unit,
      toMap: (value, axis) => (value - plane.origin[axis]) / plane.unit,
      label: plainNumber,
    };
  }
  const label = (value, axis) => {
    const degrees = Number((value - 360 * Math.round(value / 360)).toFixed(8));
    const side = degrees % 180 === 0 ? "" : ["EW", "NS"][axis][Number(degrees < 0)];
    return `${Math.abs(degrees)}°${side}`;
  };
  return { toUser: (value) => value, toMap: (value) => value, label };
}

/** Lines at round coordinates, each as {axis, pixel, text}. */
function gridLines(viewport, world, plane) {
  const axes = axesOf(plane);
  const seen = world.box(viewport.seen);
  const lines = [];
  for (const [axis, pixels] of [viewport.pane.width, viewport.pane.height].entries()) {
    const low = axes.toUser(seen[axis], axis);
    const high = axes.toUser(seen[axis + 2], axis);
    const step = roundBelow((2.5 * (high - low) * GRID_SPACING) / pixels);
    for (let count = Math.ceil(low / step); count * step <= high; count++) {
      const position = [seen[0], seen[1]];
      position[axis] = axes.toMap(count * step, axis);
      const pixel = viewport.toScreen(world.fromMap(position))[axis];
      lines.push({ axis, pixel, text: axes.label(count * step, axis) });
    }
  }
  return lines;
}

function drawGrid(context, { left, top, width, height }, lines, palette) {
  context.fillStyle = palette.grid;
  for (const { axis, pixel } of lines) {
    context.fillRect(...(axis === 0 ? [pixel - 0.5, top, 1, height] : [left, pixel - 0.5, width, 1]));
  }
}

/** Along the bottom and the right edge. Adds the room that it uses to `taken`. */
function drawGridLabels(context, pane, lines, palette, taken) {
  context.font = font(11);
  context.textAlign = "left";
  context.textBaseline = "top";
  for (const { axis, pixel, text } of lines) {
    const width = context.measureText(text).width;
    const left = axis === 0 ? pixel - width / 2 : pane.left + pane.width - width - 5;
    const top = axis === 0 ? pane.top + pane.height - 15 : pixel - 6;
    const room = { left, top, width, height: 12 };
    const isWhole = areaOf(intersection(room, pane)) > 0.999 * areaOf(room);
    if (isWhole && !taken.some((other) => areaOf(intersection(room, other)) > 0)) {
      haloText(context, text, left, top, palette.faint, palette.halo);
      taken.push(grown(room, 4));
    }
  }
}

/** A round length, in pixels and in words. On the globe it is true at the middle of the pane. */
function scaleBar(viewport, world, plane) {
  const { left, top, width, height } = viewport.seen;
  const [, latitude] = world.toMap([left + width / 2, top + height / 2]);
  const perMapUnit = plane ? plane.unit : KM_PER_DEGREE * Math.cos(latitude * RADIANS);
  const perPixel = perMapUnit / (world.unit * viewport.scale);
  const length = roundBelow(perPixel * Math.min(LONGEST_BAR, viewport.pane.width / 3));
  const unit = plane ? plane.unitName : "km";
  const text = unit === "km" && length < 1 ? `${plainNumber(1000 * length)} m` : `${plainNumber(length)} ${unit}`;
  return { pixels: length / perPixel, text: text === "1 units" ? "1 unit" : text };
}

/** Adds the room that it uses to `taken`. */
function drawScaleBar(context, pane, { pixels, text }, palette, taken) {
  const left = pane.left + 14;
  const bottom = pane.top + pane.height - 14;
  context.beginPath();
  context.moveTo(left, bottom - 6);
  context.lineTo(left, bottom);
  context.lineTo(left + pixels, bottom);
  context.lineTo(left + pixels, bottom - 6);
  for (const [colour, width] of [
    [palette.halo, 4],
    [palette.ink, 1.5],
  ]) {
    context.strokeStyle = colour;
    context.lineWidth = width;
    context.stroke();
  }
  context.font = font(12, 600);
  context.textAlign = "center";
  context.textBaseline = "bottom";
  haloText(context, text, left + pixels / 2, bottom - 3, palette.ink, palette.halo);
  taken.push(grown({ left, top: bottom - 18, width: pixels, height: 26 }, 8));
}
