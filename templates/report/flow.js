// Arrows that show which way each pipe flows, and marks at its high and low points. They keep their size and spacing on the screen.

/** In pixels. A straight that looks shorter than the first has no arrow. */
const [SHORTEST_WITH_ARROW, ARROW_SPACING, ARROW_ROOM] = [22, 140, 30];

/** The arrows that fit in the view: each one's pixel, its way on the screen, and its group.
 * @param {Camera} camera */
function flowArrows(camera) {
  /** @type {Map<string, {pixel: Vector, way: Vector, group: number}>} */
  const byCell = new Map();
  facts.groups.forEach(({ route }, group) => {
    if (!route || !serviceShows(group) || isFaded({ group })) return;
    for (const straight of route.flow) {
      const ends = straight.map(fromOrigin);
      const [from, to] = ends.map((end) => camera.project(end));
      const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
      if (length < SHORTEST_WITH_ARROW) continue;
      const way = [0, 1].map((i) => (to[i] - from[i]) / length);
      const count = Math.ceil(length / ARROW_SPACING);
      // From close by a straight is many screens long, so only the arrows round the view's middle are tried.
      const middle = (((camera.width / 2 - from[0]) * way[0] + (camera.height / 2 - from[1]) * way[1]) / length) * count;
      const most = (camera.width + camera.height) / ARROW_SPACING;
      for (let i = Math.max(0, Math.floor(middle - most)); i < Math.min(count, middle + most); i++) {
        const share = (i + 0.5) / count;
        const pixel = between(from, to, share);
        const cell = `${Math.round(pixel[0] / ARROW_ROOM)} ${Math.round(pixel[1] / ARROW_ROOM)}`;
        const isHidden = pixel[2] < (byCell.get(cell)?.pixel[2] ?? -Infinity) || isCutAway(between(ends[0], ends[1], share));
        if (camera.holds(pixel) && !isHidden) byCell.set(cell, { pixel, way, group });
      }
    }
  });
  return [...byCell.values()];
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Camera} camera
 */
function drawFlow(pen, camera) {
  if (state.hiddenLayers.has("flow")) return;
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: 2, lineJoin: "round" });
  for (const { pixel: [x, y], way: [right, down], group } of flowArrows(camera)) {
    pen.beginPath();
    for (const [along, across] of [[7, 0], [-6, 5], [-3, 0], [-6, -5]]) pen.lineTo(x + along * right - across * down, y + along * down + across * right);
    pen.closePath();
    pen.stroke();
    pen.fillStyle = `rgb(${facts.services[facts.groups[group].service].colour.map((v) => 0.55 * v)})`;
    pen.fill();
  }
}

/** A triangle that points up at each high point, and down at each low one.
 * @param {CanvasRenderingContext2D} pen
 * @param {Camera} camera
 */
function drawPockets(pen, camera) {
  if (state.hiddenLayers.has("pockets")) return;
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: 2, lineJoin: "round" });
  for (const { branch, kind, at } of facts.pockets ?? []) {
    const [group] = groupsOf([branch]);
    if (!serviceShows(group) || isFaded({ group }) || isCutAway(fromOrigin(at))) continue;
    const [[x, y], down] = [camera.project(fromOrigin(at)), kind === "high" ? -1 : 1];
    const mark = new Path2D(`M${x - 7},${y}h14l-7,${13 * down}z`);
    pen.stroke(mark);
    pen.fillStyle = kind === "high" ? "#d9480f" : "#14263a";
    pen.fill(mark);
  }
}
