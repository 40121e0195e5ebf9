// A parallel view, as in CAD, that orbits a point with z up.

const DEPTH_OF_SCENE = Math.max(Math.hypot(...moved(model.bounds[1], model.bounds[0], -1)), 1);

class Camera {
  target = [0, 0, 0];
  /** Towards the right of the screen, its top, and the reader. */
  axes = [[1, 0, 0], [0, 0, 1], [0, -1, 0]];
  yaw = 0;
  pitch = 0;
  pixelsPerMm = 1;
  width = 1;
  height = 1;

  /**
   * @param {number} yaw
   * @param {number} pitch
   */
  turnTo(yaw, pitch) {
    this.yaw = yaw;
    this.pitch = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, pitch));
    const level = Math.cos(this.pitch);
    const right = [Math.cos(yaw), Math.sin(yaw), 0];
    const back = [Math.sin(yaw) * level, -Math.cos(yaw) * level, Math.sin(this.pitch)];
    this.axes = [right, cross(back, right), back];
  }

  /** Pixels from the left and from the top, and millimetres towards the reader.
   * @param {Vector} point */
  project(point) {
    const { axes, pixelsPerMm } = this;
    const offset = moved(point, this.target, -1);
    return [this.width / 2 + dot(axes[0], offset) * pixelsPerMm, this.height / 2 - dot(axes[1], offset) * pixelsPerMm, dot(axes[2], offset)];
  }

  /** @param {Vector} pixel */
  holds([x, y]) {
    return x >= 0 && y >= 0 && x <= this.width && y <= this.height;
  }

  /** The point under a pixel, at the target's depth.
   * @param {number} x
   * @param {number} y */
  unproject(x, y) {
    const across = moved(this.target, this.axes[0], (x - this.width / 2) / this.pixelsPerMm);
    return moved(across, this.axes[1], (this.height / 2 - y) / this.pixelsPerMm);
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  pan(x, y) {
    this.target = this.unproject(this.width / 2 - x, this.height / 2 - y);
  }

  /** Keeps what is under the pixel where it is.
   * @param {number} factor */
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const anchor = this.unproject(x, y);
    const whole = this.height / DEPTH_OF_SCENE;
    this.pixelsPerMm = Math.max(whole / 20, Math.min(whole * 5000, this.pixelsPerMm * factor));
    this.target = moved(this.target, moved(anchor, this.unproject(x, y), -1), 1);
  }

  /** Fills the view with the points.
   * @param {Vector[]} points */
  frame(points) {
    if (points.length === 0) return;
    const spans = this.axes.map((axis) => {
      const along = points.map((point) => dot(point, axis));
      return [along.reduce((a, b) => Math.min(a, b)), along.reduce((a, b) => Math.max(a, b))];
    });
    this.target = spans.reduce((at, [low, high], i) => moved(at, this.axes[i], (low + high) / 2), [0, 0, 0]);
    const [wide, tall] = spans.map(([low, high]) => Math.max(high - low, DEPTH_OF_SCENE / 1000));
    this.pixelsPerMm = Math.min((0.9 * this.width) / wide, (0.84 * this.height) / tall);
  }
}
