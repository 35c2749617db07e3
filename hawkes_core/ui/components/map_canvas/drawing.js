// One whole map on a canvas, for the screen and for a saved picture alike.
//
// A `map` is {scene, world, ground, streets, outline, panes}, where each pane is {title, says, layers}.

const PANE_GAP = 6;
const HEADER_HEIGHT = 42; // above each pane, when there are several
const NARROWEST_PANE = 230; // narrower panes go below each other

function stacksPanes(width, count) {
  return count > 1 && width / count < NARROWEST_PANE;
}

/** The rectangles of `count` panes in an area, without their headers. */
function paneRectangles({ left, top, width, height }, count) {
  const header = count > 1 ? HEADER_HEIGHT : 0;
  const stacked = stacksPanes(width, count);
  const paneWidth = stacked ? width : (width - (count - 1) * PANE_GAP) / count;
  const paneHeight = stacked ? height / count : height;
  return Array.from({ length: count }, (_, index) => ({
    left: stacked ? left : left + index * (paneWidth + PANE_GAP),
    top: (stacked ? top + index * paneHeight : top) + header,
    width: paneWidth,
    height: paneHeight - header,
  }));
}

/** `covered` lists the screen's rectangles that something else stands on. `atRest` is false while the camera moves. */
function drawMap(context, map, area, camera, covered, atRest) {
  const palette = PALETTES[map.scene.dark ? "dark" : "light"];
  paneRectangles(area, map.panes.length).forEach((rectangle, index) => {
    if (map.panes.length > 1) {
      drawHeader(context, rectangle, map.panes[index], palette);
    }
    context.save();
    context.beginPath();
    context.roundRect(...sides(rectangle), 6);
    context.fillStyle = map.scene.plane ? palette.land : palette.sea;
    context.fill();
    context.clip();
    drawPane(context, map, map.panes[index].layers, new Viewport(rectangle, camera), palette, [...covered], atRest);
    context.restore();
  });
}

function drawHeader(context, { left, top, width }, { title, says }, palette) {
  context.textAlign = "left";
  context.textBaseline = "alphabetic";
  context.fillStyle = palette.ink;
  context.font = font(15, 700);
  context.fillText(title, left + 2, top - 24, width - 4);
  context.font = font(13);
  context.fillText(says, left + 2, top - 7, width - 4);
}

function drawPane(context, map, layers, viewport, palette, taken, atRest) {
  const { scene, world, ground, streets, outline } = map;
  const grid = gridLines(viewport, world, scene.plane);
  viewport.inWorld(context, (pixel) => {
    ground.drawLand(context, viewport, palette, pixel);
    streets?.draw(context, viewport, palette, atRest);
  });
  drawGrid(context, viewport.pane, grid, palette);

  viewport.inWorld(context, (pixel) => {
    const outside = new Path2D(outline);
    outside.rect(...sides(grown(viewport.seen, pixel)));
    context.fillStyle = palette.veil;
    context.fill(outside, "evenodd");

    const coloured = layers.filter((layer) => layer.coloured);
    context.save();
    context.clip(outline, "evenodd");
    coloured.forEach((layer, index) => {
      const covers = coloured.slice(index + 1).filter((later) => later instanceof Bitmap);
      layer.drawColours(context, covers);
    });
    // The built-in coasts are a km or so out, which shows beside a city's own lines and beside those of tiles.
    const hasFinerLines = scene.ground.districts.length > 0 || streets?.shown.length > 0;
    if (coloured.length > 0 && !hasFinerLines) {
      ground.drawCoasts(context, palette, pixel);
    }
    context.restore();

    ground.drawDistricts(context, palette, pixel);
    context.strokeStyle = palette.faint;
    context.lineWidth = 1.2 * pixel;
    context.stroke(outline);
  });

  for (const layer of layers.filter((one) => !one.coloured)) {
    layer.draw(context, viewport, palette, taken);
  }
  drawScaleBar(context, viewport.pane, scaleBar(viewport, world, scene.plane), palette, taken);
  drawGridLabels(context, viewport.pane, grid, palette, taken);
  ground.drawNames(context, viewport, palette, taken);
  streets?.drawNames(context, viewport, palette, taken);
}
