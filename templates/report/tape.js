// The tape measure: two clicks, and the distance between them.

/** As in the axes at the corner of the view. */
const AXIS_COLOURS = ["#c8433a", "#2f8a45", "#2a66c9"];
const TAPE_COLOUR = "#14263a";

class Tape {
  isOut = false;
  /** @type {Mark[]} */
  marks = [];
  /** What a click would take now.
   * @type {Mark | undefined} */
  hovered;
  /** @type {Vector | null} */
  pointer = null;
  hoverPending = false;
  button = Object.assign(button(() => this.toggle(), "", "Measure"), { ariaPressed: "false", title: "Measure between two points" });

  /**
   * @param {Camera} camera
   * @param {() => void} redraw
   */
  constructor(camera, redraw) {
    this.camera = camera;
    this.redraw = redraw;
  }

  toggle() {
    this.isOut = !this.isOut;
    this.marks = [];
    this.hovered = undefined;
    this.button.ariaPressed = String(this.isOut);
    byId("view").classList.toggle("measuring", this.isOut);
    this.showReading();
  }

  /** A third click starts again.
   * @param {number} x
   * @param {number} y */
  click(x, y) {
    const mark = markAt(this.camera, x, y);
    if (!mark) return;
    this.marks = this.marks.length === 1 ? [this.marks[0], mark] : [mark];
    this.showReading();
  }

  /** @param {Vector | null} pointer */
  hover(pointer) {
    this.pointer = pointer;
    if (!this.isOut || this.hoverPending) return;
    this.hoverPending = true;
    requestAnimationFrame(() => {
      this.hoverPending = false;
      this.hovered = this.isOut && this.pointer ? markAt(this.camera, this.pointer[0], this.pointer[1]) : undefined;
      this.redraw();
    });
  }

  showReading() {
    const [from, to] = this.marks;
    const span = to ? moved(to.at, from.at, -1) : [];
    const title = to ? `${number(Math.hypot(...span))} mm` : `Click the ${from ? "second" : "first"} point, on pipe or steel`;
    const legs = span.map((leg, axis) => [`d${"xyz"[axis]}`, `${signed(leg)} mm`]);
    const ends = this.marks.map(({ at, name }, i) => [i ? "To" : "From", element("span", "", place(at), element("div", "soft", name))]);
    byId("tape").replaceChildren(element("strong", "", title), from ? readings([...legs, ...ends]) : "");
    byId("tape").hidden = !this.isOut;
    this.redraw();
  }

  /** @param {CanvasRenderingContext2D} pen */
  draw(pen) {
    /** @param {Vector} at */
    const pixelOf = (at) => this.camera.project(fromOrigin(at));
    /** @type {(ends: Vector[], colour: string, width: number) => void} */
    const line = (ends, colour, width) => {
      pen.beginPath();
      for (const [x, y] of ends.map(pixelOf)) pen.lineTo(x, y);
      Object.assign(pen, { strokeStyle: colour, lineWidth: width }).stroke();
    };
    const [from, to] = [this.marks.at(0)?.at, (this.marks.at(1) ?? this.hovered)?.at];
    if (from && to) {
      /** @param {number} legs */
      const after = (legs) => from.map((v, axis) => (axis < legs ? to[axis] : v));
      AXIS_COLOURS.forEach((colour, axis) => line([after(axis), after(axis + 1)], colour, 1));
      line([from, to], "#fff", 4);
      line([from, to], TAPE_COLOUR, 2);
    }
    for (const mark of [...this.marks, ...(this.hovered ? [this.hovered] : [])]) {
      const [x, y] = pixelOf(mark.at);
      pen.beginPath();
      if (mark.isSnapped) pen.rect(x - 4, y - 4, 8, 8);
      else pen.arc(x, y, 3.5, 0, 2 * Math.PI);
      Object.assign(pen, { fillStyle: mark === this.hovered ? "#ffe23c" : "#fff", strokeStyle: TAPE_COLOUR, lineWidth: 1.5 }).fill();
      pen.stroke();
    }
    if (from && to) {
      const [[x, y], text] = [pixelOf(between(from, to, 0.5)), `${number(Math.hypot(...moved(to, from, -1)))} mm`];
      Object.assign(pen, { font: "600 13px system-ui, sans-serif", textAlign: "center", lineJoin: "round" });
      Object.assign(pen, { strokeStyle: "#fff", lineWidth: 5, fillStyle: TAPE_COLOUR }).strokeText(text, x, y - 9);
      pen.fillText(text, x, y - 9);
    }
  }
}
