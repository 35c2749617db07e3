// The strip under a map that plays: the events in each bar of time, and the frame on show. It is also the slider.

const AXIS_HEIGHT = 15;
const CURSOR_COLOUR = "#D55E00";

class Timeline {
  constructor(parent, onChoose, onStep) {
    this.canvas = add(parent, "canvas", "timeline");
    this.canvas.tabIndex = 0;
    this.canvas.setAttribute("role", "slider");
    this.canvas.setAttribute("aria-label", "Time");
    this.canvas.setAttribute("aria-valuemin", 1);
    this.canvas.onpointerdown = (event) => {
      this.canvas.setPointerCapture(event.pointerId);
      onChoose(this.data.fullest[this.barAt(event)]);
    };
    this.canvas.onpointermove = (event) => {
      const bar = this.barAt(event);
      this.canvas.title = `Events from ${this.data.labels[bar]}: ${this.data.heights[bar].toLocaleString("en")}`;
      if (this.canvas.hasPointerCapture(event.pointerId)) {
        onChoose(this.data.fullest[bar]);
      }
    };
    this.canvas.onkeydown = (event) => {
      const page = Math.ceil(this.data.count / 20);
      const steps = { ArrowLeft: -1, ArrowRight: 1, PageDown: -page, PageUp: page, Home: -Infinity, End: Infinity };
      if (Object.hasOwn(steps, event.key)) {
        event.preventDefault();
        onStep(steps[event.key]);
      }
    };
  }

  barAt(event) {
    const { left, width } = this.canvas.getBoundingClientRect();
    const frame = ((event.clientX - left) / width) * this.data.count;
    return clamp(Math.floor(frame / this.data.perBar), 0, this.data.heights.length - 1);
  }

  /** Heights go by the square root of the count, or one burst would flatten all the rest. */
  draw(frame, palette) {
    const { count, perBar, heights, ticks } = this.data;
    const width = this.canvas.clientWidth;
    const floor = this.canvas.clientHeight - AXIS_HEIGHT;
    const context = freshContext(this.canvas, width, floor + AXIS_HEIGHT);
    const frameWidth = width / count;
    const tallest = Math.max(...heights, 1);
    context.beginPath();
    heights.forEach((events, bar) => {
      const height = floor * Math.sqrt(events / tallest);
      context.rect(bar * perBar * frameWidth, floor - height, perBar * frameWidth, height + 1);
    });
    context.fillStyle = palette.border;
    context.fill();

    context.font = font(11);
    context.textAlign = "center";
    context.textBaseline = "top";
    context.fillStyle = palette.faint;
    let free = 0; // the first pixel that no label has taken
    for (const [position, label] of ticks) {
      const x = position * frameWidth;
      const half = context.measureText(label).width / 2;
      if (x - half >= free && x + half <= width) {
        context.fillRect(x - 0.5, floor, 1, 4);
        context.fillText(label, x, floor + 4);
        free = x + half + 12;
      }
    }

    const cursorWidth = Math.max(frameWidth, 2.5);
    context.globalAlpha = cursorWidth > 6 ? 0.5 : 1;
    context.fillStyle = CURSOR_COLOUR;
    context.fillRect(clamp((frame + 0.5) * frameWidth - cursorWidth / 2, 0, width - cursorWidth), 0, cursorWidth, floor);
    context.globalAlpha = 1;
    this.canvas.setAttribute("aria-valuemax", count);
    this.canvas.setAttribute("aria-valuenow", frame + 1);
  }
}
