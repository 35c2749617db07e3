// One map on the page: its size, its camera and its tools. Streamlit calls the last function here with new data.

const LEGEND_ROOM = 250; // pixels on the left, when the legends float over the map
const HEIGHT_SHARES = { least: 0.6, leastPlaying: 0.42, most: 0.86 }; // of the browser window
const LOWEST_MAP = 280; // pixels
const WRAPS_BELOW = 850; // pixels of width, below which a finding may need two lines, and tools would cover the region
const NARROW_BELOW = 560; // and below which the map is laid out for a phone
const FLIGHT_MS = 450;
const REST_MS = 200; // the camera is at rest when it has not moved for this long
const HINT_MS = 2500;
const CLOSE_UP_MARGIN = 0.15; // of the view, so that a small pan needs no new frames
const CLOSE_UP_GAIN = 2.5; // a close-up is made when it would have this many times less area than the present picture

const views = new WeakMap();
const aims = (window.hawkesMapAims ??= new Map()); // where each map looks. It outlives tabs and page switches

class MapView {
  constructor(parent) {
    this.root = add(parent, "div", "hawkes-map");
    this.caption = add(this.root, "div", "caption");
    const body = add(this.root, "div", "body");
    this.addTools(body);
    this.stage = add(body, "div", "stage");
    this.canvas = add(this.stage, "canvas", "map");
    this.canvas.tabIndex = 0;
    this.canvas.setAttribute("role", "img");
    this.legends = add(body, "div", "legends");
    this.tooltip = add(this.stage, "div", "tooltip");
    this.message = add(this.stage, "div", "message");
    this.controls = add(this.root, "div", "controls");
    const footer = add(this.root, "div", "footer");
    this.notes = add(footer, "div", "notes");
    this.hint = add(footer, "b", "", "Click a place to see it through time. ");
    this.credit = add(footer, "span");
    this.notice = add(footer, "details");
    add(this.notice, "summary", "", "Notice from the City of Chicago");
    this.noticeText = add(this.notice, "div");

    this.closeUp = null;
    this.atRest = true;
    listenForGestures(this.canvas, {
      pan: (dx, dy) => this.pan(dx, dy),
      zoom: (factor, point) => this.zoom(factor, point),
      click: (point) => this.click(point),
      hover: (point) => this.hover(point),
      hint: (text) => this.say(text, HINT_MS),
      isStretching: () => this.isStretching,
      stretch: (from, to, isDone) => this.stretch(from, to, isDone),
    });
    this.onResize = () => requestAnimationFrame(() => this.layOut());
    this.observer = new ResizeObserver(this.onResize);
    this.observer.observe(this.root);
    window.addEventListener("resize", this.onResize);
    document.fonts.ready.then(this.onResize);
  }

  addTools(parent) {
    this.tools = add(parent, "div", "tools");
    const row = add(this.tools, "div", "row");
    const column = add(this.tools, "div", "column");
    this.boxButton = addButton(row, "box", "Set the box", () => this.setStretching(!this.isStretching), true);
    this.actionButton = addButton(row, "action", "Zoom to the action", () => this.flyTo({ box: this.action }), true);
    addButton(row, "save", "Save as a picture", () => this.save());
    const fullScreen = addButton(row, "fullScreen", "Full screen", () =>
      document.fullscreenElement ? document.exitFullscreen() : this.root.requestFullscreen(),
    );
    fullScreen.hidden = !document.fullscreenEnabled;
    addButton(column, "zoomIn", "Zoom in", () => this.flyTo({ camera: this.zoomed(2, null) }));
    addButton(column, "zoomOut", "Zoom out", () => this.flyTo({ camera: this.zoomed(0.5, null) }));
    addButton(column, "whole", "Whole region", () => this.flyTo({}));
  }

  close() {
    this.observer.disconnect();
    window.removeEventListener("resize", this.onResize);
    this.player?.stop();
    clearTimeout(this.restTimer);
    this.root.remove();
  }

  // New data

  async update({ data, setStateValue }) {
    this.latest = data;
    this.send = setStateValue;
    const { scene } = data;
    const isSameWindow = scene.window === this.scene?.window;
    const world = isSameWindow ? this.world : new World(scene.bounds, !scene.plane);
    const layers = await preparedLayers(world, scene.layers);
    if (this.latest !== data) {
      return;
    }
    if (!isSameWindow) {
      this.outline = world.path(scene.outline);
      this.streets = scene.tiles && new Streets(world, scene.tiles, () => this.redraw());
      this.frame = null;
      this.closeUp = null;
      this.setStretching(false);
    }
    if (!isSameWindow || scene.ground.id !== this.scene.ground.id) {
      this.ground = new Ground(world, scene.ground);
    }
    Object.assign(this, { data, scene, world, layers });
    this.aimKey = `${data.key} ${scene.window}`;
    this.canvas.setAttribute("aria-label", data.alt);
    this.root.classList.toggle("plays", Boolean(data.film));
    this.root.classList.toggle("takes-clicks", data.takesClicks);
    this.root.classList.toggle("takes-box", data.takesBox);
    this.boxButton.hidden = !data.takesBox;
    this.hint.hidden = !data.film;
    showLegends(this.legends, scene.legends);
    this.showText();
    this.layOut();
    this.followTheme();
    if (data.film) {
      this.player ??= new Player(this.controls, this);
      await this.player.update(data.film, world);
    }
  }

  /** Streamlit does not rerun a page when its theme changes, but the server chooses the colours. */
  followTheme() {
    const paper = getComputedStyle(this.root).backgroundColor.match(/[\d.]+/g).map(Number);
    const isDark = paper[0] + paper[1] + paper[2] < 3 * 128;
    if (paper[3] !== 0 && isDark !== this.scene.dark && isDark !== this.askedForDark) {
      this.askedForDark = isDark;
      this.send("dark", isDark);
    }
  }

  showFrame(frame) {
    if (frame !== this.frame) {
      const hasOtherPanes = frame.panes.length !== this.frame?.panes.length;
      this.frame = frame;
      this.showText();
      if (hasOtherPanes) {
        this.layOut();
      }
      this.redraw();
    }
  }

  setWaiting(isWaiting) {
    this.root.setAttribute("aria-busy", isWaiting);
  }

  showText() {
    this.caption.replaceChildren();
    if (this.frame) {
      add(this.caption, "strong", "", this.frame.finding ? `${this.frame.when}:` : this.frame.when);
      this.caption.append(this.frame.finding && ` ${this.frame.finding}.`);
      for (const { title, says } of this.frame.panes.length > 1 ? this.frame.panes : []) {
        add(this.caption, "span", "unseen", ` ${title} ${says}.`); // the canvas has it, but a screen reader cannot
      }
    }
    this.notes.textContent = this.allNotes;
    this.notes.title = this.allNotes;
    this.credit.textContent = this.credits;
    this.notice.hidden = !this.scene.notice;
    this.noticeText.textContent = this.scene.notice;
    this.actionButton.disabled = !this.action;
  }

  get allNotes() {
    return [...(this.frame?.notes ?? []), ...this.scene.notes].join(" ");
  }

  get credits() {
    return [this.scene.credit, this.scene.tiles?.credit].filter(Boolean).join(" ");
  }

  get action() {
    return this.frame ? this.frame.action : this.scene.action;
  }

  get palette() {
    return PALETTES[this.scene.dark ? "dark" : "light"];
  }

  /** What drawing.js draws. */
  get map() {
    const { scene, world, ground, streets, outline } = this;
    const panes = this.frame?.panes ?? [{ layers: [] }];
    const withShared = panes.map((pane) => ({ ...pane, layers: [...pane.layers, ...this.layers] }));
    return { scene, world, ground, streets, outline, panes: withShared };
  }

  // Size

  /** The map takes the rest of the screen's height. One that does not play is no taller than its region needs. */
  layOut() {
    const width = this.root.clientWidth;
    if (!this.scene || width === 0) {
      return;
    }
    const count = this.frame?.panes.length ?? 1;
    const aspect = this.world.window.height / this.world.window.width;
    const screen = window.innerHeight;
    const isFullScreen = document.fullscreenElement === this.root;
    const scrolled = this.root.closest('[data-testid="stMain"]')?.scrollTop ?? window.scrollY;
    const above = isFullScreen ? 16 : this.root.getBoundingClientRect().top + scrolled;
    const likelyWidth = Math.max(screen - above - 150, HEIGHT_SHARES.least * screen) / aspect;
    this.legendsFloat = count === 1 && width > 2.6 * LEGEND_ROOM && width - LEGEND_ROOM > 0.85 * likelyWidth;
    this.root.classList.toggle("floats", this.legendsFloat);
    this.root.classList.toggle("wraps", width < WRAPS_BELOW && count === 1);
    this.root.classList.toggle("narrow", width < NARROW_BELOW);
    this.root.classList.toggle("compares", count > 1);
    this.root.classList.toggle("tools-above", count > 1 || width < (this.data.film ? NARROW_BELOW : WRAPS_BELOW));

    const contents = this.root.lastElementChild.getBoundingClientRect().bottom - this.root.getBoundingClientRect().top;
    const opened = this.notice.open ? this.noticeText.offsetHeight : 0;
    const room = screen - above - (contents - opened - this.stage.offsetHeight) - 6;
    const keepsPlayerInSight = this.data.film && width >= NARROW_BELOW;
    const least = keepsPlayerInSight ? HEIGHT_SHARES.leastPlaying : HEIGHT_SHARES.least;
    let height = isFullScreen ? room : clamp(room, least * screen, HEIGHT_SHARES.most * screen);
    const needed = Math.max(width * aspect + 2 * FIT_MARGIN, LOWEST_MAP);
    if (stacksPanes(width, count)) {
      height = count * (Math.min(needed, height) + HEADER_HEIGHT);
    } else if (!isFullScreen && !keepsPlayerInSight) {
      height = Math.min(height, needed);
    }
    this.stage.style.height = `${Math.round(height)}px`;
    const area = { left: 0, top: 0, width: this.stage.clientWidth, height: Math.round(height) };
    if (JSON.stringify([area, count]) !== this.laidOut) {
      this.laidOut = JSON.stringify([area, count]);
      this.waitForRest();
    }
    this.area = area;
    this.panes = paneRectangles(area, count);
    this.redraw();
    if (this.player?.film) {
      this.player.drawTimeline();
    }
  }

  // Camera. An aim is {camera} once the user has moved it, {box} to fit a box, or {} to fit the whole window.

  get aim() {
    return aims.get(this.aimKey) ?? (this.scene.opensOnAction ? { box: this.scene.action } : {});
  }

  cameraFor(aim) {
    const rectangle = aim.box ? this.world.rectangle(aim.box) : this.world.window;
    const camera = aim.camera ?? cameraFitting(rectangle, this.panes[0], this.legendsFloat ? LEGEND_ROOM : 0);
    return cameraWithin(camera, this.world, this.panes[0]);
  }

  /** In a flight the scale changes by equal factors, and the middle moves in step with the width of the view. */
  get camera() {
    const target = this.cameraFor(this.aim);
    const elapsed = this.flight ? (performance.now() - this.flight.began) / FLIGHT_MS : 1;
    if (elapsed >= 1) {
      this.flight = null;
      return target;
    }
    const { from } = this.flight;
    const progress = (1 - Math.cos(Math.PI * elapsed)) / 2;
    const scale = from.scale * (target.scale / from.scale) ** progress;
    const zooms = Math.abs(Math.log(target.scale / from.scale)) > 0.01;
    const way = zooms ? (1 - from.scale / scale) / (1 - from.scale / target.scale) : progress;
    return { u: from.u + way * (target.u - from.u), v: from.v + way * (target.v - from.v), scale };
  }

  look(aim, flight = null) {
    aims.set(this.aimKey, aim);
    this.flight = flight;
    this.waitForRest();
    this.redraw();
  }

  flyTo(aim) {
    const staysStill = window.matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.look(aim, staysStill ? null : { from: this.camera, began: performance.now() });
  }

  pan(dx, dy) {
    const { u, v, scale } = this.camera;
    this.look({ camera: { u: u - dx / scale, v: v - dy / scale, scale } });
  }

  zoom(factor, point) {
    this.look({ camera: this.zoomed(factor, point) });
  }

  /** The camera that keeps a point of the screen, or else the middle, where it is. */
  zoomed(factor, point) {
    const camera = point ? this.camera : this.cameraFor(this.aim);
    const { scale } = this.cameraFor({ camera: { ...camera, scale: camera.scale * factor } });
    const [u, v] = point ? this.viewportAt(point).toWorld(point) : [camera.u, camera.v];
    const shrink = camera.scale / scale;
    return { u: u + (camera.u - u) * shrink, v: v + (camera.v - v) * shrink, scale };
  }

  paneAt(point) {
    const index = this.panes.findIndex((pane) => holds(pane, point));
    return Math.max(index, 0);
  }

  viewportAt(point) {
    return new Viewport(this.panes[this.paneAt(point)], this.camera);
  }

  /** Tiles and close-ups are only asked for once the camera has stopped. */
  waitForRest() {
    this.atRest = false;
    this.hover(null);
    clearTimeout(this.restTimer);
    const rest = () => {
      this.atRest = true;
      if (this.streets) {
        this.redraw();
      }
      if (this.player?.film) {
        this.chooseCloseUp();
        this.player.request();
      }
    };
    this.restTimer = setTimeout(rest, REST_MS + (this.flight ? FLIGHT_MS : 0));
  }

  /** The box that frames are drawn for in full detail. It is kept while it holds the view and is not far too large. */
  chooseCloseUp() {
    const whole = this.world.window;
    const seen = intersection(new Viewport(this.panes[0], this.cameraFor(this.aim)).seen, whole);
    const wanted = intersection(grown(seen, CLOSE_UP_MARGIN * Math.min(seen.width, seen.height)), whole);
    const present = this.closeUp ? this.world.rectangle(this.closeUp) : whole;
    const holdsView = areaOf(intersection(present, seen)) > 0.999 * areaOf(seen);
    if (areaOf(seen) === 0 || (holdsView && areaOf(present) < CLOSE_UP_GAIN * areaOf(wanted))) {
      return;
    }
    this.closeUp = areaOf(wanted) < 0.8 * areaOf(whole) ? this.world.box(wanted) : null;
  }

  // Drawing

  redraw() {
    this.drawing ??= requestAnimationFrame(() => {
      this.drawing = null;
      if (this.area) {
        this.draw();
      }
    });
  }

  draw() {
    const camera = this.camera;
    const context = freshContext(this.canvas, this.area.width, this.area.height);
    const origin = this.canvas.getBoundingClientRect();
    const covered = [...this.tools.children, ...(this.legendsFloat ? [this.legends] : [])].map((element) => {
      const { left, top, width, height } = element.getBoundingClientRect();
      return grown({ left: left - origin.left, top: top - origin.top, width, height }, 4);
    });
    drawMap(context, this.map, this.area, camera, covered, this.atRest);
    if (this.stretched) {
      new Viewport(this.panes[0], camera).inWorld(context, (pixel) => {
        context.fillStyle = "rgba(53,144,216,0.15)";
        context.fillRect(...sides(this.stretched));
        context.strokeStyle = "rgb(53,144,216)";
        context.lineWidth = 2 * pixel;
        context.strokeRect(...sides(this.stretched));
      });
    }
    // A finger scrolls the page while the whole region is in view, and moves the map once it is not.
    const isAtHome = !this.aim.camera && !this.aim.box;
    this.canvas.style.touchAction = isAtHome && !this.isStretching ? "pan-y" : "none";
    this.canvas.dataset.view = JSON.stringify(this.world.box(new Viewport(this.panes[0], camera).seen));
    if (this.flight) {
      this.redraw();
    }
  }

  save() {
    const fitted = this.aim.box ? this.world.rectangle(this.aim.box) : this.world.window;
    const seen = this.aim.camera ? new Viewport(this.panes[0], this.camera).seen : fitted;
    const { finding, eventsTitle, eventsCredit, eventsNotice, alt, key } = this.data;
    const frame = this.frame;
    const shown = frame ? [frame.when, frame.finding].filter(Boolean).join(": ") : finding;
    const subtitle = [eventsTitle, shown].filter(Boolean).join(". ");
    const credits = [eventsCredit && `Events: ${eventsCredit}`, this.credits].filter(Boolean).join(" ");
    const small = [this.allNotes, credits, ...new Set([this.scene.notice, eventsNotice])];
    const slide = slideOf(this.map, seen, [alt, subtitle], small);
    savePicture(slide, key.split("-map")[0].concat("-map"));
  }

  // The pointer

  hover(point) {
    const layers = point && this.area ? this.map.panes[this.paneAt(point)].layers : [];
    const texts = layers.toReversed().map((layer) => layer.tooltipAt?.(this.viewportAt(point), point));
    this.tooltip.textContent = texts.find(Boolean) ?? "";
    if (this.tooltip.textContent) {
      const [x, y] = point;
      const { offsetWidth: width, offsetHeight: height } = this.tooltip;
      this.tooltip.style.left = `${Math.max(x + 14 + width > this.area.width ? x - 10 - width : x + 14, 0)}px`;
      this.tooltip.style.top = `${y + 14 + height > this.area.height ? y - 10 - height : y + 14}px`;
    }
  }

  /** Without a point, it is the middle of the map. */
  click(point) {
    if (this.data.takesClicks && !this.isStretching) {
      const { u, v, scale } = this.camera;
      const position = this.world.toMap(point ? this.viewportAt(point).toWorld(point) : [u, v]);
      this.send("click", { position, pixel: 1 / (scale * this.world.unit), id: Math.random() });
    }
  }

  /** A line over the map. It goes after so many milliseconds, if they are given. */
  say(text, milliseconds) {
    if (milliseconds && this.isStretching) {
      return;
    }
    clearTimeout(this.messageTimer);
    this.message.textContent = text;
    this.message.style.top = "";
    if (milliseconds) {
      this.messageTimer = setTimeout(() => this.say(""), milliseconds);
    }
  }

  setStretching(isOn) {
    this.isStretching = isOn;
    this.stretched = null;
    this.boxButton.setAttribute("aria-pressed", isOn);
    this.root.classList.toggle("stretches", isOn);
    this.say(isOn ? "Drag a box around the events to keep." : "");
    this.redraw();
  }

  stretch(from, to, isDone) {
    const viewport = this.viewportAt(from);
    const [left, top] = viewport.toWorld([Math.min(from[0], to[0]), Math.min(from[1], to[1])]);
    const [right, bottom] = viewport.toWorld([Math.max(from[0], to[0]), Math.max(from[1], to[1])]);
    this.stretched = { left, top, width: right - left, height: bottom - top };
    this.redraw();
    if (isDone && areaOf(this.stretched) > 0) {
      const box = this.world.box(this.stretched);
      this.say("");
      add(this.message, "button", "primary", "Keep this box").onclick = () => {
        this.setStretching(false);
        this.send("box", { box, id: Math.random() });
      };
      add(this.message, "button", "", "Cancel").onclick = () => this.setStretching(false);
      this.message.style.top = `${clamp(Math.min(from[1], to[1]) - 50, 8, this.area.height - 50)}px`;
    }
  }
}

export default function (component) {
  const parent = component.parentElement;
  if (!views.has(parent)) {
    views.set(parent, new MapView(parent));
  }
  views.get(parent).update(component);
  return () => {
    views.get(parent)?.close();
    views.delete(parent);
  };
}
