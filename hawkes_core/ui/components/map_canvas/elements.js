// Small helpers for the page's elements. Text is only ever set as text, so users' names are never read as HTML.

const ICONS = {
  zoomIn: "M12 5v14M5 12h14",
  zoomOut: "M5 12h14",
  whole: "M4 11l8-7 8 7M6 10v10h12V10",
  action: "M12 2v5M12 17v5M2 12h5M17 12h5M12 5a7 7 0 100 14 7 7 0 000-14M12 11.5v1",
  box: "M4 8V4h4M11 4h2M16 4h4v4M20 11v2M20 16v4h-4M13 20h-2M8 20H4v-4M4 13v-2",
  fullScreen: "M14 4h6v6M20 4l-6 6M10 20H4v-6M4 20l6-6",
  save: "M4 8h4l2-3h4l2 3h4v11H4zM12 10a3 3 0 100 6 3 3 0 000-6",
  play: "M8 5v14l11-7z",
  pause: "M8 5v14M16 5v14",
  back: "M15 5l-7 7 7 7",
  next: "M9 5l7 7-7 7",
};

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

/** A new element at the end of `parent`. */
function add(parent, tag, className = "", text = "") {
  const element = document.createElement(tag);
  element.className = className;
  element.textContent = text;
  parent.append(element);
  return element;
}

/** Gives a button its icon and its name. With `worded` the name also stands beside the icon, where there is room. */
function dress(button, icon, name, worded = false) {
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  const path = document.createElementNS(svg.namespaceURI, "path");
  svg.setAttribute("viewBox", "0 0 24 24");
  path.setAttribute("d", ICONS[icon]);
  svg.append(path);
  button.replaceChildren(svg);
  add(button, "span", worded ? "worded" : "unseen", name);
  button.title = name;
}

function addButton(parent, icon, name, onClick, worded = false) {
  const button = add(parent, "button");
  button.type = "button";
  button.onclick = onClick;
  dress(button, icon, name, worded);
  return button;
}

/** The canvas's context, cleared and measured in CSS pixels, however dense the screen's own are. */
function freshContext(canvas, width, height, density = window.devicePixelRatio) {
  const columns = Math.round(width * density);
  const rows = Math.round(height * density);
  if (canvas.width !== columns || canvas.height !== rows) {
    canvas.width = columns;
    canvas.height = rows;
  }
  const context = canvas.getContext("2d");
  context.setTransform(density, 0, 0, density, 0, 0);
  context.clearRect(0, 0, width, height);
  context.lineJoin = "round";
  return context;
}

function font(size, weight = 400) {
  return `${weight} ${size}px "Source Sans", "Source Sans Pro", system-ui, sans-serif`;
}

/** Text with a rim in the ground's colour, which keeps it legible over anything. */
function haloText(context, text, x, y, ink, halo) {
  context.lineWidth = 3;
  context.strokeStyle = halo;
  context.strokeText(text, x, y);
  context.fillStyle = ink;
  context.fillText(text, x, y);
}

/** The lines of a text that is wrapped to a width, in the context's font. */
function wrapped(context, text, width) {
  const lines = [];
  for (const word of text.split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && context.measureText(longer).width <= width) {
      lines[lines.length - 1] = longer;
    } else {
      lines.push(word);
    }
  }
  return lines;
}
