// The legends of plots/maps/legends.py: as elements of the page, and on the canvas of a saved picture.
// A colour scale has `ticks`, and a key to the dots has `entries`.

function showLegends(parent, legends) {
  parent.replaceChildren();
  for (const legend of legends) {
    const block = add(parent, "div", legend.ticks ? "ramp" : "key");
    if (legend.title) {
      add(block, "div", "title", legend.title.replace("(log scale)", "(log\u00a0scale)"));
    }
    if (legend.ticks) {
      add(block, "div", "colours").style.background = `linear-gradient(to right, ${legend.colours.join(",")})`;
      const ticks = add(block, "div", "ticks");
      for (const [share, label] of legend.ticks) {
        add(ticks, "span", "", label).style.left = `${100 * share}%`;
      }
    }
    for (const { text, colour, hollow } of legend.entries ?? []) {
      const entry = add(block, "span", colour ? "entry" : "entry remark");
      if (colour) {
        const dot = add(entry, "i");
        dot.style.borderColor = colour;
        dot.style.background = hollow ? "none" : colour;
      }
      entry.append(text);
    }
  }
}

/** In a column that starts at (left, top). */
function drawLegends(context, legends, left, top, width, palette) {
  const lineHeight = 19;
  let y = top;
  const write = (text, indent, colour) => {
    context.fillStyle = colour;
    context.textAlign = "left";
    for (const line of wrapped(context, text, width - indent)) {
      context.fillText(line, left + indent, y, width - indent);
      y += lineHeight;
    }
  };
  context.textBaseline = "top";
  for (const legend of legends) {
    context.font = font(15, 600);
    if (legend.title) {
      write(legend.title, 0, palette.ink);
      y += 5;
    }
    context.font = font(14);
    if (legend.ticks) {
      drawRamp(context, legend, left, y, width, palette);
      y += 2 * lineHeight;
    }
    for (const { text, colour, hollow } of legend.entries ?? []) {
      if (colour) {
        context.beginPath();
        context.arc(left + 6, y + 7, 5, 0, 2 * Math.PI);
        context.lineWidth = 1.5;
        context.strokeStyle = colour;
        context.stroke();
        context.fillStyle = hollow ? "transparent" : colour;
        context.fill();
      }
      write(text, colour ? 20 : 0, colour ? palette.ink : palette.faint);
      y += 2;
    }
    y += lineHeight;
  }
}

function drawRamp(context, { colours, ticks }, left, top, width, palette) {
  const bar = [left, top, width - 14, 14]; // the last tick's label overhangs the bar
  const gradient = context.createLinearGradient(left, 0, left + bar[2], 0);
  colours.forEach((colour, index) => gradient.addColorStop(index / (colours.length - 1), colour));
  for (const fill of [palette.land, gradient]) {
    context.fillStyle = fill;
    context.fillRect(...bar);
  }
  context.lineWidth = 1;
  context.strokeStyle = palette.border;
  context.strokeRect(...bar);
  context.fillStyle = palette.ink;
  context.textAlign = "center";
  context.font = font(13);
  for (const [share, label] of ticks) {
    context.fillRect(left + share * bar[2] - 0.5, top + 14, 1, 3);
    context.fillText(label, left + share * bar[2], top + 20);
  }
}
