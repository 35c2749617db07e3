// Reads a Mapbox Vector Tile (specification 2.1), which is a protocol buffer.

const TILE_FIELDS = { layer: 3 };
const LAYER_FIELDS = { name: 1, feature: 2, key: 3, value: 4, extent: 5 };
const FEATURE_FIELDS = { tags: 2, geometry: 4 };
const WIRE = { varint: 0, eightBytes: 1, bytes: 2, fourBytes: 5 };
const COMMANDS = { moveTo: 1, lineTo: 2, closePath: 7 };
const DEFAULT_EXTENT = 4096;

class ByteReader {
  constructor(bytes) {
    this.bytes = bytes;
    this.at = 0;
  }

  get done() {
    return this.at >= this.bytes.length;
  }

  /** Seven bits to a byte, lowest first. The eighth bit says that more follow. */
  varint() {
    let value = 0;
    for (let weight = 1; !this.done; weight *= 128) {
      const byte = this.bytes[this.at++];
      value += (byte & 127) * weight;
      if (byte < 128) {
        return value;
      }
    }
    throw new Error("The tile is cut short");
  }

  /** Signed numbers are stored as 0, -1, 1, -2, 2 and so on. */
  signed() {
    const value = this.varint();
    return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
  }

  take(count) {
    this.at += count;
    return this.bytes.subarray(this.at - count, this.at);
  }
}

/** A message as a function that gives all the values of a field, by its number. Each is a number, or bytes. */
function readMessage(bytes) {
  const fields = [];
  const reader = new ByteReader(bytes);
  const fixedSizes = { [WIRE.eightBytes]: 8, [WIRE.fourBytes]: 4 };
  while (!reader.done) {
    const key = reader.varint();
    const wire = key % 8;
    const value = wire === WIRE.varint ? reader.varint() : reader.take(fixedSizes[wire] ?? reader.varint());
    (fields[Math.floor(key / 8)] ??= []).push(value);
  }
  return (number) => fields[number] ?? [];
}

function readText(bytes) {
  return new TextDecoder().decode(bytes);
}

/** A tag's value, if it is text (field 1) or a whole number (fields 4 to 6, the last of which is signed). */
function readValue(bytes) {
  const field = readMessage(bytes);
  if (field(1).length > 0) {
    return readText(field(1)[0]);
  }
  return field(4)[0] ?? field(5)[0] ?? field(6)[0] / 2;
}

/** Lines of points, in a tile that runs from 0 to 1. */
function readGeometry(bytes, extent) {
  const lines = [];
  const reader = new ByteReader(bytes);
  let x = 0;
  let y = 0;
  while (!reader.done) {
    const header = reader.varint();
    const command = header % 8;
    if (command === COMMANDS.closePath) {
      lines.at(-1).push(lines.at(-1)[0]);
      continue;
    }
    for (let count = Math.floor(header / 8); count > 0; count--) {
      x += reader.signed();
      y += reader.signed();
      if (command === COMMANDS.moveTo) {
        lines.push([]);
      }
      lines.at(-1).push([x / extent, y / extent]);
    }
  }
  return lines;
}

/** A function that gives the features {tags, lines} of a layer, by its name. Layers are read only when asked for. */
function readVectorTile(bytes) {
  const layers = readMessage(bytes)(TILE_FIELDS.layer).map(readMessage);
  return (name) => {
    const layer = layers.find((one) => readText(one(LAYER_FIELDS.name)[0]) === name);
    if (!layer) {
      return [];
    }
    const keys = layer(LAYER_FIELDS.key).map(readText);
    const values = layer(LAYER_FIELDS.value).map(readValue);
    const extent = layer(LAYER_FIELDS.extent)[0] ?? DEFAULT_EXTENT;
    return layer(LAYER_FIELDS.feature).map((feature) => {
      const field = readMessage(feature);
      const tags = new Map();
      const pairs = new ByteReader(field(FEATURE_FIELDS.tags)[0] ?? []);
      while (!pairs.done) {
        tags.set(keys[pairs.varint()], values[pairs.varint()]);
      }
      return { tags, lines: readGeometry(field(FEATURE_FIELDS.geometry)[0] ?? [], extent) };
    });
  };
}
