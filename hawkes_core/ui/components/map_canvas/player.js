// Plays the frames of plots/maps/film.py. It asks the server for the next ones ahead of time and keeps them decoded,
// and the frame on show stays until its successor is ready. So playing never blanks or redraws the page.
// ui/components/player.py answers the requests.

const SPEEDS = [1, 2, 4, 8]; // frames a second
const USUAL_SPEED = 2;
const AHEAD_PLAYING = 12; // frames that are kept ready
const AHEAD_PAUSED = 2;
const KEPT_BEHIND = 8;
const LOST_AFTER_MS = 20000; // a request without an answer by then is sent again

class Player {
  constructor(parent, view) {
    this.view = view;
    this.frames = new Map();
    this.playing = false;
    this.pending = null; // the request that is on its way
    this.reported = {}; // the state that the server was last told of
    this.playButton = addButton(parent, "play", "Play", () => this.toggle(), true);
    this.playButton.classList.add("primary");
    this.backButton = addButton(parent, "back", "Back", () => this.step(-1));
    this.nextButton = addButton(parent, "next", "Next", () => this.step(1));
    this.timeline = new Timeline(
      parent,
      (index) => this.go(index),
      (steps) => this.step(steps),
    );
    this.speed = add(parent, "select");
    this.speed.setAttribute("aria-label", "Speed");
    for (const speed of SPEEDS) {
      this.speed.add(new Option(`${speed} a second`, speed, false, speed === USUAL_SPEED));
    }
  }

  get last() {
    return this.film.timeline.count - 1;
  }

  async update(film, world) {
    if (film.id !== this.film?.id) {
      this.frames.clear();
    }
    if (film.seek !== this.film?.seek) {
      this.index = film.frame;
      this.reported = { frame: film.frame, playing: film.playing };
    }
    this.film = film;
    this.timeline.data = film.timeline;
    for (const frame of film.frames.filter((one) => !this.has(one.index, one.closeUp))) {
      const prepare = async (pane) => ({ ...pane, layers: await preparedLayers(world, pane.layers) });
      const panes = await Promise.all(frame.panes.map(prepare));
      if (film.id === this.film.id) {
        this.frames.set(frame.index, { ...frame, panes });
      }
    }
    if (film.answers === this.pending?.id) {
      this.pending = null;
    }
    this.go(this.index);
  }

  has(index, closeUp) {
    return this.frames.has(index) && String(this.frames.get(index).closeUp) === String(closeUp);
  }

  step(steps) {
    this.go(clamp(this.index + steps, 0, this.last));
  }

  go(index) {
    this.index = index;
    this.backButton.disabled = index === 0;
    this.nextButton.disabled = index === this.last;
    const frame = this.frames.get(index);
    if (frame) {
      this.timeline.canvas.setAttribute("aria-valuetext", frame.when);
      this.view.showFrame(frame);
    }
    for (const kept of this.frames.keys()) {
      if (kept < index - KEPT_BEHIND || kept > index + 2 * AHEAD_PLAYING) {
        this.frames.delete(kept);
      }
    }
    this.drawTimeline();
    this.request();
  }

  drawTimeline() {
    this.timeline.draw(this.index, this.view.palette);
  }

  toggle() {
    this.playing = !this.playing;
    dress(this.playButton, ...(this.playing ? ["pause", "Pause"] : ["play", "Play"]), true);
    clearTimeout(this.timer);
    this.go(this.playing && this.index === this.last ? 0 : this.index);
    if (this.playing) {
      this.timer = setTimeout(() => this.tick(), 0);
    }
  }

  /** Moves on if the next frame is ready, and otherwise looks again soon. */
  tick() {
    if (this.index === this.last) {
      this.toggle();
      return;
    }
    const isReady = this.frames.has(this.index) && this.frames.has(this.index + 1);
    this.timer = setTimeout(() => this.tick(), isReady ? 1000 / this.speed.value : 50);
    if (isReady) {
      this.go(this.index + 1);
    } else {
      this.request();
    }
  }

  /** Asks for the frames that are missing. One request is under way at a time, so a slow server never falls behind. */
  request() {
    const closeUp = this.view.closeUp;
    const end = Math.min(this.index + (this.playing ? AHEAD_PLAYING : AHEAD_PAUSED), this.last);
    const ahead = Array.from({ length: end - this.index + 1 }, (_, step) => this.index + step);
    const wanted = ahead.filter((index) => !this.has(index, closeUp));
    this.view.setWaiting(wanted[0] === this.index);
    if (this.pending && performance.now() - this.pending.sent < LOST_AFTER_MS) {
      return;
    }
    // While it plays, frames are asked for in batches, since each request reruns part of the page.
    const runsLow = wanted.length > 0 && (!this.playing || wanted[0] - this.index <= AHEAD_PLAYING / 2);
    const hasNews = this.playing !== this.reported.playing || (!this.playing && this.index !== this.reported.frame);
    if (runsLow || hasNews) {
      const id = Math.random().toString(36).slice(2);
      this.pending = { id, sent: performance.now() };
      this.reported = { frame: this.index, playing: this.playing };
      this.view.send("request", { id, seek: this.film.seek, ...this.reported, wanted, closeUp });
    }
  }

  stop() {
    clearTimeout(this.timer);
  }
}
