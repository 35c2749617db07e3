// The map as a slide: 1920 by 1080 pixels, with its title, legends, notes and credits.

const SLIDE = { width: 1280, height: 720, density: 1.5, margin: 28, legendWidth: 230 };

/** `seen` is the rectangle of the world to show, and `small` the paragraphs of small print. */
function slideOf(map, seen, [title, subtitle], small) {
  const { width, height, density, margin, legendWidth } = SLIDE;
  const palette = PALETTES[map.scene.dark ? "dark" : "light"];
  const canvas = document.createElement("canvas");
  const context = freshContext(canvas, width, height, density);
  context.fillStyle = palette.paper;
  context.fillRect(0, 0, width, height);
  context.textBaseline = "top";

  let top = margin - 6;
  context.fillStyle = palette.ink;
  for (const [text, size, weight] of [
    [title, 24, 700],
    [subtitle, 17, 400],
  ]) {
    context.font = font(size, weight);
    for (const line of text ? wrapped(context, text, width - 2 * margin) : []) {
      context.fillText(line, margin, top);
      top += 1.25 * size;
    }
  }

  context.font = font(11.5);
  context.fillStyle = palette.faint;
  const lines = small.filter(Boolean).flatMap((text) => wrapped(context, text, width - 2 * margin));
  const bottom = height - 14 - 14 * lines.length;
  lines.forEach((line, index) => context.fillText(line, margin, bottom + 14 * index));

  const area = { left: margin, top: top + 8, width: width - 3 * margin - legendWidth, height: bottom - top - 18 };
  const [pane] = paneRectangles(area, map.panes.length);
  drawMap(context, map, area, cameraFitting(seen, pane), [], false);
  drawLegends(context, map.scene.legends, width - margin - legendWidth, pane.top, legendWidth, palette);
  return canvas;
}

function savePicture(canvas, name) {
  canvas.toBlob((picture) => {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(picture);
    link.download = `${name}.png`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  });
}
