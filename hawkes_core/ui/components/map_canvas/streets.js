// Online, vector tiles cover the built-in ground with exact shores, parks, buildings and streets.
// Their layers have OpenMapTiles' names. Where a tile does not come, the built-in ground simply stays.

const TILE_PIXELS = 512;
const KEPT_TILES = 80;
const MAIN_ROADS = ["motorway", "trunk", "primary", "secondary"];
const NOT_ROADS = ["ferry", "aerialway", "path", "track"];
const STREET_NAMES_FROM = 13.5; // a zoom, at which a screen is some 5 km across

class Streets {
  constructor(world, source, onLoad) {
    this.world = world;
    this.key = source.key;
    this.onLoad = onLoad;
    this.tiles = new Map(); // by address. It is null while a tile is on its way, and if it failed
    this.index = null;
    this.shown = []; // the tiles that were last drawn, each with its rectangle
    this.fetched(source.index)
      .then((response) => response.json())
      .then((index) => {
        this.index = index;
        onLoad();
      })
      .catch(() => {});
  }

  async fetched(address) {
    const url = new URL(address);
    if (this.key) {
      url.searchParams.set("key", this.key);
    }
    const response = await fetch(url);
    if (!response.ok) {
      throw new Error(`${response.status} from ${url.host}`);
    }
    return response;
  }

  /** At zoom z the globe is 2^z tiles wide. */
  zoom(viewport) {
    return Math.log2((360 * this.world.unit * viewport.scale) / TILE_PIXELS);
  }

  /** The context is in world coordinates. Tiles are only asked for when `mayFetch`, and not at each step of a zoom. */
  draw(context, viewport, palette, mayFetch) {
    this.shown = [];
    if (!this.index) {
      return;
    }
    const level = clamp(Math.floor(this.zoom(viewport)), 0, this.index.maxzoom ?? 14);
    const count = 2 ** level;
    const side = (360 * this.world.unit) / count;
    const [globeLeft, equator] = this.world.fromMap([-180, 0]);
    const globeTop = equator - 180 * this.world.unit;
    const { left, top, width, height } = viewport.seen;
    const firstRow = Math.max(Math.floor((top - globeTop) / side), 0);
    for (let row = firstRow; row < count && globeTop + row * side < top + height; row++) {
      for (let column = Math.floor((left - globeLeft) / side); globeLeft + column * side < left + width; column++) {
        const tile = this.tile(level, ((column % count) + count) % count, row, mayFetch);
        if (tile) {
          const rectangle = { left: globeLeft + column * side, top: globeTop + row * side, width: side, height: side };
          drawTile(context, tile, rectangle, palette, 1 / (side * viewport.scale));
          this.shown.push({ tile, rectangle });
        }
      }
    }
  }

  tile(level, column, row, mayFetch) {
    const templates = this.index.tiles;
    const template = templates[(column + row) % templates.length];
    const address = template.replace("{z}", level).replace("{x}", column).replace("{y}", row);
    if (mayFetch && !this.tiles.has(address)) {
      this.tiles.set(address, null);
      if (this.tiles.size > KEPT_TILES) {
        this.tiles.delete(this.tiles.keys().next().value);
      }
      this.fetched(address)
        .then((response) => response.arrayBuffer())
        .then((bytes) => {
          this.tiles.set(address, preparedTile(readVectorTile(new Uint8Array(bytes))));
          this.onLoad();
        })
        .catch(() => {});
    }
    return this.tiles.get(address);
  }

  /** Each street once, along its longest straight piece. */
  drawNames(context, viewport, palette, taken) {
    if (this.zoom(viewport) < STREET_NAMES_FROM) {
      return;
    }
    context.font = font(11);
    context.textAlign = "center";
    context.textBaseline = "middle";
    const named = new Set();
    for (const { tile, rectangle } of this.shown) {
      for (const { name, middle, angle } of tile.names) {
        const at = [rectangle.left + middle[0] * rectangle.width, rectangle.top + middle[1] * rectangle.height];
        const [x, y] = viewport.toScreen(at);
        if (named.has(name) || !holds(viewport.pane, [x, y])) {
          continue;
        }
        const length = context.measureText(name).width;
        const width = length * Math.abs(Math.cos(angle));
        const height = length * Math.abs(Math.sin(angle));
        const room = grown({ left: x - width / 2, top: y - height / 2, width, height }, 14);
        if (!taken.some((other) => areaOf(intersection(room, other)) > 0)) {
          named.add(name);
          taken.push(room);
          context.save();
          context.translate(x, y);
          context.rotate(angle);
          haloText(context, name, 0, 0, palette.faint, palette.halo);
          context.restore();
        }
      }
    }
  }
}

function preparedTile(layer) {
  const pathOf = (features) => {
    const path = new Path2D();
    for (const line of features.flatMap((feature) => feature.lines)) {
      path.moveTo(...line[0]);
      line.forEach((point) => path.lineTo(...point));
    }
    return path;
  };
  const isOneOf = (classes) => (feature) => classes.includes(feature.tags.get("class"));
  const roads = layer("transportation").filter((feature) => !isOneOf(NOT_ROADS)(feature));
  const isBorder = ({ tags }) => tags.get("admin_level") <= 4 && !tags.get("maritime");
  const named = layer("transportation_name").filter(({ tags, lines }) => tags.has("name") && lines[0]?.length > 1);
  return {
    parks: pathOf(layer("park")),
    water: pathOf(layer("water")),
    buildings: pathOf(layer("building")),
    roads: pathOf(roads),
    mainRoads: pathOf(roads.filter(isOneOf(MAIN_ROADS))),
    borders: pathOf(layer("boundary").filter(isBorder)),
    names: named.map(({ tags, lines }) => ({ name: String(tags.get("name")), ...longestPiece(lines[0]) })),
  };
}

/** The middle of a line's longest straight piece, and the angle at which text along it is upright. */
function longestPiece(line) {
  const pieces = line.slice(1).map((end, index) => [line[index], end]);
  const length = ([start, end]) => Math.hypot(end[0] - start[0], end[1] - start[1]);
  const [start, end] = pieces.reduce((longest, piece) => (length(piece) > length(longest) ? piece : longest));
  const middle = [(start[0] + end[0]) / 2, (start[1] + end[1]) / 2];
  return { middle, angle: Math.atan((end[1] - start[1]) / (end[0] - start[0])) || 0 };
}

function drawTile(context, tile, rectangle, palette, pixel) {
  context.save();
  context.translate(rectangle.left, rectangle.top);
  context.scale(rectangle.width, rectangle.height);
  context.beginPath();
  context.rect(-pixel, -pixel, 1 + 2 * pixel, 1 + 2 * pixel); // tiles overlap by a pixel, which hides their seams
  context.fillStyle = palette.land;
  context.fill();
  context.clip();
  for (const [path, colour] of [
    [tile.parks, palette.park],
    [tile.water, palette.sea],
    [tile.buildings, palette.building],
  ]) {
    context.fillStyle = colour;
    context.fill(path);
  }
  for (const [path, colour, width] of [
    [tile.roads, palette.road, 0.8],
    [tile.mainRoads, palette.road, 1.8],
    [tile.borders, palette.border, 0.8],
  ]) {
    context.strokeStyle = colour;
    context.lineWidth = width * pixel;
    context.stroke(path);
  }
  context.restore();
}
