// What lies under every map without any tiles: sea, land, lakes, borders and names.

const PALETTES = {
  light: {
    paper: "#ffffff",
    sea: "#d6e4ee",
    land: "#f7f6f2",
    park: "#e8eee2",
    building: "#ebe8e1",
    road: "#dcd8cf",
    border: "#a3abb5",
    district: "rgba(35,40,50,0.22)",
    veil: "rgba(225,228,232,0.3)",
    grid: "rgba(35,40,50,0.07)",
    ink: "#232832",
    faint: "#59606b",
    halo: "rgba(255,255,255,0.85)",
  },
  dark: {
    paper: "#0e1117",
    sea: "#0e1d2f",
    land: "#282c33",
    park: "#27322d",
    building: "#31363f",
    road: "#424853",
    border: "#5b6472",
    district: "rgba(235,238,242,0.2)",
    veil: "rgba(8,10,14,0.18)",
    grid: "rgba(235,238,242,0.07)",
    ink: "#ebeef2",
    faint: "#aab1bc",
    halo: "rgba(14,17,23,0.85)",
  },
};
const PIXELS_PER_TOWN = 26000; // of the pane's area. More names would crowd out the events
const SPACING = { town: 20, townOutside: 55, area: 2 }; // pixels that are kept free around a name

class Ground {
  constructor(world, data) {
    this.sheets = data.sheets.map((sheet) => ({
      rectangle: world.rectangle(sheet.box),
      countries: world.path(sheet.countries),
      lakes: world.path(sheet.lakes),
    }));
    this.districts = world.path(data.districts);
    this.towns = data.towns.map(([name, position]) => {
      const at = world.fromMap(position);
      return { name, at, spacing: holds(world.window, at) ? SPACING.town : SPACING.townOutside };
    });
    this.areas = data.areas.map(([name, position]) => ({ name, at: world.fromMap(position), spacing: SPACING.area }));
  }

  /** The sheets go from coarse and wide to fine. The context is in world coordinates. */
  drawLand(context, viewport, palette, pixel) {
    const isEnough = (sheet) => areaOf(intersection(sheet.rectangle, viewport.seen)) > 0.9999 * areaOf(viewport.seen);
    for (const sheet of this.sheets.slice(Math.max(this.sheets.findLastIndex(isEnough), 0))) {
      context.save();
      context.beginPath();
      context.rect(...sides(onWholePixels(context, grown(sheet.rectangle, -2 * pixel)))); // its own edge is no coast
      context.clip();
      context.fillStyle = palette.sea;
      context.fillRect(...sides(sheet.rectangle));
      context.fillStyle = palette.land;
      context.fill(sheet.countries, "evenodd");
      context.strokeStyle = palette.border;
      context.lineWidth = 0.8 * pixel;
      context.stroke(sheet.countries);
      context.fillStyle = palette.sea;
      context.fill(sheet.lakes, "evenodd");
      context.restore();
    }
  }

  /** Again, over the colours of a map, which would otherwise hide them. */
  drawCoasts(context, palette, pixel) {
    for (const sheet of this.sheets.slice(-1)) {
      context.strokeStyle = palette.district;
      context.lineWidth = 0.7 * pixel;
      context.stroke(sheet.countries);
    }
  }

  drawDistricts(context, palette, pixel) {
    context.strokeStyle = palette.district;
    context.lineWidth = 0.7 * pixel;
    context.stroke(this.districts);
  }

  /** `taken` lists the screen's rectangles that names must keep off, and grows by theirs. */
  drawNames(context, viewport, palette, taken) {
    context.textBaseline = "middle";
    context.textAlign = "center";
    context.font = font(11);
    for (const [name, x, y] of placedNames(context, viewport, this.areas, taken, Infinity, 0)) {
      haloText(context, name, x, y, palette.ink, palette.halo);
    }
    context.font = font(12.5);
    const most = 3 + areaOf(viewport.pane) / PIXELS_PER_TOWN;
    for (const [name, x, y] of placedNames(context, viewport, this.towns, taken, most, 10)) {
      haloText(context, name, x, y - 10, palette.ink, palette.halo);
      context.fillStyle = palette.halo;
      context.fillRect(x - 2.5, y - 2.5, 5, 5);
      context.fillStyle = palette.ink;
      context.fillRect(x - 1.5, y - 1.5, 3, 3);
    }
  }
}

/** A cut that falls between two pixels of the screen would show as a faint line. */
function onWholePixels(context, { left, top, width, height }) {
  const { a: scale, e: originX, f: originY } = context.getTransform();
  const snapped = (value, origin) => (Math.round(origin + scale * value) - origin) / scale;
  return { left: snapped(left, originX), top: snapped(top, originY), width: snapped(width, 0), height: snapped(height, 0) };
}

/** The names that have room, earlier ones first, as [name, x, y]. Each stands `raised` pixels above its place. */
function placedNames(context, viewport, names, taken, most, raised) {
  const placed = [];
  for (const label of names) {
    const [x, y] = viewport.toScreen(label.at);
    if (!holds(viewport.pane, [x, y])) {
      continue;
    }
    label.width ??= context.measureText(label.name).width;
    const room = { left: x - label.width / 2, top: y - raised - 7, width: label.width, height: 14 + raised };
    const isWhole = areaOf(intersection(room, grown(viewport.pane, -4))) > 0.999 * areaOf(room);
    if (isWhole && !taken.some((other) => areaOf(intersection(room, other)) > 0)) {
      taken.push(grown(room, label.spacing));
      placed.push([label.name, x, y]);
    }
    if (placed.length >= most) {
      break;
    }
  }
  return placed;
}
