// Three systems of coordinates:
//   map     longitude and latitude, or a plane's scaled x and y, as the server sends them;
//   world   the map after Mercator's projection, with y down and the window's longer side WORLD_SIZE long;
//   screen  CSS pixels of the canvas.

const WORLD_SIZE = 1000;
const SMALLEST_WINDOW = 0.01; // in map units, for events that are all at one place
const FURTHEST_ZOOM = 0.5; // of the scale at which the window fits. The land that is sent covers this view
const CLOSEST_ZOOM = 4000;
const FIT_MARGIN = 14; // pixels
const RADIANS = Math.PI / 180;

class World {
  constructor(bounds, geographic) {
    const [west, south, east, north] = bounds;
    this.geographic = geographic;
    this.west = west;
    this.top = this.stretched(north);
    const longerSide = Math.max(east - west, this.top - this.stretched(south), SMALLEST_WINDOW);
    this.unit = WORLD_SIZE / longerSide;
    this.window = this.rectangle(bounds);
    if (Math.max(this.window.width, this.window.height) < WORLD_SIZE / 2) {
      this.window = grown(this.window, WORLD_SIZE / 2);
    }
  }

  /** Mercator's y, in degrees of longitude. */
  stretched(y) {
    return this.geographic ? Math.asinh(Math.tan(y * RADIANS)) / RADIANS : y;
  }

  fromMap([x, y]) {
    return [(x - this.west) * this.unit, (this.top - this.stretched(y)) * this.unit];
  }

  toMap([u, v]) {
    const y = this.top - v / this.unit;
    return [this.west + u / this.unit, this.geographic ? Math.atan(Math.sinh(y * RADIANS)) / RADIANS : y];
  }

  /** A box [west, south, east, north] of the map as a rectangle of the world. */
  rectangle([west, south, east, north]) {
    const [left, top] = this.fromMap([west, north]);
    const [right, bottom] = this.fromMap([east, south]);
    return { left, top, width: right - left, height: bottom - top };
  }

  box({ left, top, width, height }) {
    return [...this.toMap([left, top + height]), ...this.toMap([left + width, top])];
  }

  /** Lines of map positions as one path of the world. */
  path(lines) {
    const path = new Path2D();
    for (const line of lines) {
      path.moveTo(...this.fromMap(line[0]));
      for (const position of line) {
        path.lineTo(...this.fromMap(position));
      }
    }
    return path;
  }
}

function grown({ left, top, width, height }, margin) {
  return { left: left - margin, top: top - margin, width: width + 2 * margin, height: height + 2 * margin };
}

function intersection(a, b) {
  const left = Math.max(a.left, b.left);
  const top = Math.max(a.top, b.top);
  const width = Math.min(a.left + a.width, b.left + b.width) - left;
  const height = Math.min(a.top + a.height, b.top + b.height) - top;
  return { left, top, width: Math.max(width, 0), height: Math.max(height, 0) };
}

function areaOf(rectangle) {
  return rectangle.width * rectangle.height;
}

function holds({ left, top, width, height }, [x, y]) {
  return x >= left && x <= left + width && y >= top && y <= top + height;
}

function sides({ left, top, width, height }) {
  return [left, top, width, height];
}

/** A camera is the world's point {u, v} at the middle of a pane, and the `scale` in pixels per world unit. */
function cameraFitting(rectangle, pane, coveredOnLeft = 0) {
  const across = (pane.width - coveredOnLeft - 2 * FIT_MARGIN) / rectangle.width;
  const down = (pane.height - 2 * FIT_MARGIN) / rectangle.height;
  const scale = Math.min(across, down, CLOSEST_ZOOM);
  const centredHidesSome = (pane.width - rectangle.width * scale) / 2 < coveredOnLeft;
  const shift = centredHidesSome ? coveredOnLeft / 2 / scale : 0;
  return { u: rectangle.left + rectangle.width / 2 - shift, v: rectangle.top + rectangle.height / 2, scale };
}

/** The nearest camera that keeps the window in sight. */
function cameraWithin(camera, world, pane) {
  const fitted = cameraFitting(world.window, pane).scale;
  const allowed = grown(world.window, WORLD_SIZE / 4);
  return {
    u: clamp(camera.u, allowed.left, allowed.left + allowed.width),
    v: clamp(camera.v, allowed.top, allowed.top + allowed.height),
    scale: clamp(camera.scale, FURTHEST_ZOOM * fitted, CLOSEST_ZOOM * fitted),
  };
}

/** What a camera sees in one pane, which is a rectangle of the screen. */
class Viewport {
  constructor(pane, camera) {
    this.pane = pane;
    this.scale = camera.scale;
    this.originX = pane.left + pane.width / 2 - camera.u * camera.scale;
    this.originY = pane.top + pane.height / 2 - camera.v * camera.scale;
    const [left, top] = this.toWorld([pane.left, pane.top]);
    this.seen = { left, top, width: pane.width / this.scale, height: pane.height / this.scale };
  }

  toScreen([u, v]) {
    return [this.originX + u * this.scale, this.originY + v * this.scale];
  }

  toWorld([x, y]) {
    return [(x - this.originX) / this.scale, (y - this.originY) / this.scale];
  }

  /** Calls `draw` with the context in world coordinates, and with the length of a pixel in them. */
  inWorld(context, draw) {
    context.save();
    context.translate(this.originX, this.originY);
    context.scale(this.scale, this.scale);
    draw(1 / this.scale);
    context.restore();
  }
}
