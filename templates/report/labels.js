// The names of terminals and sources, each with a short line to its place. One that would cover another is left out.

/** In pixels. The height is also in the style sheet. */
const [LABEL_HEIGHT, WIDEST_LABEL, LABEL_OFFSET, LABEL_GAP] = [17, 180, 8, 8];
/** More would hide the pipes. */
const MOST_LABELS = 60;

class Labels {
  note = element("p");
  ruler = /** @type {CanvasRenderingContext2D} */ (element("canvas").getContext("2d"));
  /** The most wanted first. A label is made when it is first in view.
   * @type {{nozzle: (typeof nozzles)[number], at: Vector, label?: HTMLElement, width: number}[]} */
  entries;
  /** From each label's terminal to its nearest corner, in pixels.
   * @type {Vector[][]} */
  leaders = [];

  constructor() {
    /** @param {(typeof nozzles)[number]} nozzle */
    const rank = (nozzle) => (!nozzle.isReached ? 0 : nozzle.kind === "source" ? 1 : 2);
    this.entries = [...nozzles].sort((a, b) => rank(a) - rank(b)).map((nozzle) => ({ nozzle, at: fromOrigin(nozzle.at), width: 0 }));
    byId("labels").append(this.note);
  }

  /** @param {Labels["entries"][number]} entry */
  make(entry) {
    const { kind, isReached, group } = entry.nozzle;
    const name = entry.nozzle.tag ?? entry.nozzle.id;
    const label = element("span", `label ${kind}${isReached ? "" : " fault"}`, name);
    this.ruler.font = `${kind === "source" || !isReached ? 600 : 400} 11px ${getComputedStyle(document.body).fontFamily}`;
    entry.width = Math.min(Math.ceil(this.ruler.measureText(name).width) + 12, WIDEST_LABEL);
    Object.assign(label.style, { width: `${entry.width}px`, borderColor: `rgb(${facts.services[facts.groups[group].service].colour})` });
    return label;
  }

  /** @param {Camera} camera */
  place(camera) {
    /** The left, top and right of each label so far.
     * @type {Vector[]} */
    const taken = [];
    /** @param {Vector} box */
    const isFree = ([left, top, right]) =>
      camera.holds([left, top]) && camera.holds([right, top + LABEL_HEIGHT]) &&
      taken.every((other) => left > other[2] + LABEL_GAP || right < other[0] - LABEL_GAP || Math.abs(top - other[1]) > LABEL_HEIGHT + LABEL_GAP);
    let leftOut = 0;
    this.leaders = [];
    for (const entry of this.entries) {
      const { nozzle, at } = entry;
      const [x, y] = camera.project(at);
      const isWanted = !state.hiddenLayers.has("labels") && camera.holds([x, y]) && serviceShows(nozzle.group) && !isFaded(nozzle) && !isCutAway(at);
      /** @type {Vector | undefined} */
      let box;
      if (isWanted && taken.length < MOST_LABELS) {
        const label = (entry.label ??= this.make(entry));
        const [lefts, tops] = [[x + LABEL_OFFSET, x - LABEL_OFFSET - entry.width], [y - LABEL_OFFSET - LABEL_HEIGHT, y + LABEL_OFFSET]];
        box = tops.flatMap((top) => lefts.map((left) => [left, top, left + entry.width])).find(isFree);
        if (box) {
          taken.push(box);
          this.leaders.push([[x, y], [x + Math.sign(box[0] - x) * LABEL_OFFSET, y + Math.sign(box[1] - y) * LABEL_OFFSET]]);
          label.style.translate = `${Math.round(box[0])}px ${Math.round(box[1])}px`;
          if (!label.isConnected) byId("labels").append(label);
        }
      }
      if (!box) entry.label?.remove();
      if (!box && isWanted) leftOut++;
    }
    this.note.textContent = leftOut ? `Zoom in for ${leftOut} more ${leftOut === 1 ? "label" : "labels"}` : "";
  }

  /** @param {CanvasRenderingContext2D} pen */
  drawLeaders(pen) {
    Object.assign(pen, { strokeStyle: "#14263a", fillStyle: "#fff", lineWidth: 1.2 });
    for (const [[x, y], corner] of this.leaders) {
      pen.stroke(new Path2D(`M${x},${y}L${corner}`));
      pen.beginPath();
      pen.arc(x, y, 2, 0, 2 * Math.PI);
      pen.fill();
      pen.stroke();
    }
  }
}
