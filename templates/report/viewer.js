// The 3D view: its canvas, what is drawn over it, and the mouse, touch and keys that move it.

/** The yaw and pitch of each named view.
 * @type {Record<string, [number, number]>} */
const VIEWS = { "3D": [-0.52, 0.5], Top: [0, Math.PI / 2], Front: [0, 0], Side: [Math.PI / 2, 0] };
/** A press that moves less than this many pixels is a click. */
const CLICK_SLOP = 5;
/** Where a whole picture takes more milliseconds than this, the structure is left out until the view is at rest. */
const SLOW_FRAME = 150;
const REST = 300;

class Viewer {
  camera = new Camera();
  canvas = /** @type {HTMLCanvasElement} */ (byId("view"));
  pen = /** @type {CanvasRenderingContext2D} */ (/** @type {HTMLCanvasElement} */ (byId("overlay")).getContext("2d"));
  labels = new Labels();
  tape = new Tape(this.camera, () => this.drawOverlay());
  /** @type {{label: HTMLElement, at: Vector}[]} */
  pins = [];
  /** Until the reader moves the view, it keeps fitting the window. */
  untouched = true;
  drawPending = false;
  isChanged = true;
  isSlow = false;
  /** The timer that ends a move; 0 at rest. */
  moving = 0;

  /** @param {(item: Item | undefined) => void} onPick */
  constructor(onPick) {
    this.painter = this.newPainter();
    this.canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
    this.canvas.addEventListener("webglcontextrestored", () => {
      this.painter = this.newPainter();
      this.refresh();
    });
    this.camera.turnTo(...VIEWS["3D"]);
    this.resize();
    new ResizeObserver(() => this.resize()).observe(this.canvas);
    this.followPointers(onPick);
    this.followWheelAndKeys();
  }

  newPainter() {
    const gl = this.canvas.getContext("webgl2", { antialias: true, preserveDrawingBuffer: true });
    return gl ? new SolidPainter(gl) : new SketchPainter(/** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d")));
  }

  resize() {
    const { camera, canvas } = this;
    [camera.width, camera.height] = [Math.max(canvas.clientWidth, 1), Math.max(canvas.clientHeight, 1)];
    [canvas.width, canvas.height] = [camera.width, camera.height].map((side) => Math.round(side * devicePixelRatio));
    Object.assign(this.pen.canvas, { width: canvas.width, height: canvas.height });
    if (this.untouched) this.showAll();
    this.redraw();
  }

  showAll() {
    const padding = items.reduce((most, item) => Math.max(most, shapes[item.shape].extent[2]), 0);
    const ends = model.bounds.map((corner, end) => moved(fromOrigin(corner), [1, 1, 1], end ? padding : -padding));
    this.camera.frame(cornersOf(ends));
    this.untouched = true;
    this.redraw();
  }

  /** @param {Vector[]} points */
  show(points) {
    this.camera.frame(points);
    this.untouched = false;
    this.redraw();
  }

  moved() {
    this.untouched = false;
    clearTimeout(this.moving);
    this.moving = setTimeout(() => {
      this.moving = 0;
      if (this.canvas.ariaBusy === "true") this.redraw();
    }, REST);
    this.redraw();
  }

  refresh() {
    this.painter.refresh();
    this.redraw();
  }

  /** @param {{label: HTMLElement, at: Vector}[]} pins */
  setPins(pins) {
    this.pins = pins;
    byId("pins").replaceChildren(...pins.map((pin) => pin.label));
  }

  redraw() {
    this.isChanged = true;
    this.askForFrame();
  }

  askForFrame() {
    if (this.drawPending) return;
    this.drawPending = true;
    this.canvas.ariaBusy = "true";
    requestAnimationFrame(() => {
      this.drawPending = false;
      const [{ isSlow, isChanged }, isMoving, start] = [this, this.moving !== 0, performance.now()];
      const isWhole = this.painter.draw(this.camera, { isMoving, isSlow, isChanged });
      this.isChanged = false;
      this.canvas.ariaBusy = String(!isWhole);
      if (!isWhole && !isMoving) this.askForFrame();
      // A browser may let one frame queue, so the time shows in the frame after the next.
      if (isWhole) requestAnimationFrame(() => requestAnimationFrame(() => (this.isSlow = performance.now() - start > 2 * SLOW_FRAME)));
      if (!isChanged) return;
      this.labels.place(this.camera);
      this.drawOverlay();
      for (const { label, at } of this.pins) {
        const [x, y] = this.camera.project(at);
        Object.assign(label.style, { left: `${x}px`, top: `${y}px` });
      }
      const [right, up] = this.camera.axes;
      [...byId("axes").children].forEach((child, i) => {
        const [names, length] = i < 3 ? [["x2", "y2"], 24] : [["x", "y"], 32];
        child.setAttribute(names[0], String(length * right[i % 3]));
        child.setAttribute(names[1], String(-length * up[i % 3]));
      });
    });
  }

  drawOverlay() {
    const { pen, camera } = this;
    pen.setTransform(pen.canvas.width / camera.width, 0, 0, pen.canvas.height / camera.height, 0, 0);
    pen.clearRect(0, 0, camera.width, camera.height);
    drawFlow(pen, camera);
    drawPockets(pen, camera);
    this.labels.drawLeaders(pen);
    this.tape.draw(pen);
  }

  /** @param {(item: Item | undefined) => void} onPick */
  followPointers(onPick) {
    const { camera, canvas } = this;
    /** @type {Map<number, Vector>} */
    const pressed = new Map();
    let travel = 0;
    canvas.oncontextmenu = (event) => event.preventDefault();
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      travel = pressed.size > 0 ? Infinity : 0;
      pressed.set(event.pointerId, [event.offsetX, event.offsetY]);
    };
    canvas.onpointermove = (event) => {
      const last = pressed.get(event.pointerId);
      if (!last) return this.tape.hover([event.offsetX, event.offsetY]);
      const now = [event.offsetX, event.offsetY];
      const [right, down] = [now[0] - last[0], now[1] - last[1]];
      const other = [...pressed.values()].find((pointer) => pointer !== last);
      pressed.set(event.pointerId, now);
      travel += Math.hypot(right, down);
      if (travel < CLICK_SLOP) return;
      if (other) {
        const [before, after] = [last, now].map(([x, y]) => Math.max(Math.hypot(x - other[0], y - other[1]), 1));
        camera.pan(right / 2, down / 2);
        camera.zoom(after / before, (now[0] + other[0]) / 2, (now[1] + other[1]) / 2);
      } else if (event.buttons !== 1 || event.shiftKey) {
        camera.pan(right, down);
      } else {
        camera.turnTo(camera.yaw - right / 160, camera.pitch + down / 160);
      }
      this.moved();
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => pressed.delete(event.pointerId);
    canvas.onpointerleave = () => this.tape.hover(null);
    canvas.onclick = ({ offsetX: x, offsetY: y }) => {
      if (travel >= CLICK_SLOP) return;
      if (this.tape.isOut) this.tape.click(x, y);
      else onPick(pick(camera, x, y)?.item);
    };
  }

  followWheelAndKeys() {
    const { camera, canvas } = this;
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      camera.zoom(Math.exp(-pixels / 600), event.offsetX, event.offsetY);
      this.moved();
    }, { passive: false });
    /** The change in yaw and pitch, and the zoom.
     * @type {Record<string, Vector | undefined>} */
    const keys = {
      ArrowLeft: [0.1, 0, 1], ArrowRight: [-0.1, 0, 1], ArrowUp: [0, -0.1, 1], ArrowDown: [0, 0.1, 1],
      "+": [0, 0, 1.25], "=": [0, 0, 1.25], "-": [0, 0, 0.8],
    };
    canvas.onkeydown = (event) => {
      const step = keys[event.key];
      if (!step || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      camera.turnTo(camera.yaw + step[0], camera.pitch + step[1]);
      camera.zoom(step[2]);
      this.moved();
    };
  }
}
