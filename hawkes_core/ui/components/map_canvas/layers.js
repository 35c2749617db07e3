// The layers of plots/maps/layers.py. Each is prepared once, and then drawn for any camera.
// A layer is `coloured` if it goes under the borders and is cut to the window. It is drawn in world coordinates.

const PICK_REACH = 4; // pixels beyond a dot's edge
const MARK_RADIUS = 7;

function cssColour([red, green, blue, opacity]) {
  return `rgba(${red},${green},${blue},${(opacity / 255).toFixed(3)})`;
}

class Bitmap {
  coloured = true;

  constructor(world, data) {
    this.rectangle = world.rectangle(data.box);
    this.image = new Image();
    this.ready = new Promise((resolve) => {
      this.image.onload = resolve;
      this.image.onerror = resolve;
    });
    this.image.src = data.uri;
  }

  /** `covers` are the later bitmaps. Colours are partly clear, so this one must not show through them. */
  drawColours(context, covers) {
    context.save();
    context.beginPath();
    for (const { rectangle } of [this, ...covers]) {
      context.rect(...sides(rectangle));
    }
    context.clip("evenodd");
    context.drawImage(this.image, ...sides(this.rectangle));
    context.restore();
  }
}

class Shapes {
  coloured = true;

  constructor(world, data) {
    this.data = data;
    this.paths = data.polygons.map((rings) => world.path(rings));
  }

  drawColours(context) {
    this.data.fills.forEach((fill, index) => {
      context.fillStyle = cssColour(fill);
      context.fill(this.paths[index], "evenodd");
    });
  }

  tooltipAt(viewport, point) {
    const tester = (Shapes.tester ??= document.createElement("canvas").getContext("2d"));
    const [u, v] = viewport.toWorld(point);
    return this.data.tooltips[this.paths.findIndex((path) => tester.isPointInPath(path, u, v, "evenodd"))];
  }
}

class Lines {
  constructor(world, data) {
    this.data = data;
    this.paths = data.paths.map((line) => world.path([line]));
  }

  draw(context, viewport) {
    viewport.inWorld(context, (pixel) => {
      this.paths.forEach((path, index) => {
        context.strokeStyle = cssColour(this.data.colours[index]);
        context.lineWidth = this.data.widths[index] * pixel;
        context.stroke(path);
      });
    });
  }
}

class Dots {
  constructor(world, data) {
    this.data = data;
    this.places = data.positions.map((position) => world.fromMap(position));
    this.palette = data.palette.map(cssColour);
  }

  draw(context, viewport, palette) {
    const { radii, colours, hollow } = this.data;
    const inSight = grown(viewport.pane, 10);
    context.lineWidth = hollow ? 1.3 : 0.5;
    context.strokeStyle = palette.halo;
    this.places.forEach((place, index) => {
      const point = viewport.toScreen(place);
      if (!holds(inSight, point)) {
        return;
      }
      context.beginPath();
      context.arc(...point, radii[index], 0, 2 * Math.PI);
      if (hollow) {
        context.strokeStyle = this.palette[colours[index]];
      } else {
        context.fillStyle = this.palette[colours[index]];
        context.fill();
      }
      context.stroke();
    });
  }

  /** That of the top dot under the point, or else of the nearest within reach. */
  tooltipAt(viewport, [x, y]) {
    let nearest;
    let leastGap = PICK_REACH;
    this.places.forEach((place, index) => {
      const [dotX, dotY] = viewport.toScreen(place);
      const gap = Math.max(Math.hypot(dotX - x, dotY - y) - this.data.radii[index], 0);
      if (gap <= leastGap) {
        leastGap = gap;
        nearest = index;
      }
    });
    return this.data.tooltips[nearest];
  }
}

class Marks {
  constructor(world, data) {
    this.marks = data.positions.map((position, index) => ({ at: world.fromMap(position), text: data.texts[index] }));
  }

  /** Adds the room that it uses to `taken`. */
  draw(context, viewport, palette, taken) {
    context.font = font(13, 700);
    context.textAlign = "left";
    context.textBaseline = "middle";
    for (const { at, text } of this.marks.toReversed()) {
      const [x, y] = viewport.toScreen(at);
      context.beginPath();
      context.arc(x, y, MARK_RADIUS, 0, 2 * Math.PI);
      for (const [colour, width] of [
        [palette.halo, 3.5],
        [palette.ink, 1.3],
      ]) {
        context.strokeStyle = colour;
        context.lineWidth = width;
        context.stroke();
      }
      const width = context.measureText(text).width;
      const fitsOnRight = x + 10 + width < viewport.pane.left + viewport.pane.width;
      const left = fitsOnRight ? x + 9 : x - 9 - width;
      haloText(context, text, left, y - 11, palette.ink, palette.halo);
      taken.push(grown({ left, top: y - 19, width, height: 16 }, 3), grown({ left: x, top: y, width: 0, height: 0 }, 9));
    }
  }
}

const LAYER_TYPES = { Bitmap, Shapes, Lines, Dots, Marks };

/** It resolves once every image is decoded, so that a map is never drawn with one missing. */
async function preparedLayers(world, layers) {
  const prepared = layers.map((layer) => new LAYER_TYPES[layer.type](world, layer));
  await Promise.all(prepared.map((layer) => layer.ready));
  return prepared;
}
