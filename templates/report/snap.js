// The point that a click of the tape measure means: a part's end or centre, a corner of the steel, or a surface.

const SNAP_PIXELS = 10;

/** @typedef {{at: Vector, name: string, isSnapped: boolean}} Mark `at` is in the input's coordinates. */
/** @typedef {{mark: Mark, pixels: number, depth: number}} Candidate `pixels` is how far it is from the pointer. */

/** @type {(kind: string, index: number) => string} */
const endName = (kind, index) => (kind === "support" ? "Anchor" : `End ${index + 1}`);
/** @param {Item} item */
const nameOf = (item) => (item.kind === "earlier" ? `earlier ${item.id}` : item.id);

/** The nearest to the pointer; and of those that lie one behind another, the nearest to the reader.
 * In one place the last wins, which is a terminal rather than the end of its pipe.
 * @param {Candidate[]} candidates */
function likeliest(candidates) {
  const least = candidates.reduce((pixels, candidate) => Math.min(pixels, candidate.pixels), Infinity);
  return candidates.filter(({ pixels }) => pixels < least + 0.5).sort((a, b) => a.depth - b.depth).at(-1)?.mark;
}

/** @type {(camera: Camera, x: number, y: number) => Mark | undefined} */
function markOnPipe(camera, x, y) {
  const hit = pick(camera, x, y);
  // A point on a centreline is inside its pipe, so only one that lies well behind the surface is hidden.
  const hiddenBelow = hit ? hit.depth - 3 * shapes[hit.item.shape].extent[2] - SNAP_PIXELS / camera.pixelsPerMm : -Infinity;
  const candidates = itemsNear(camera, x, y, SNAP_PIXELS).flatMap((item) => {
    const points = item.site ? [item.site[0], ...item.site[1]] : [];
    return points.flatMap((at, i) => {
      const [left, top, depth] = camera.project(fromOrigin(at));
      const pixels = Math.hypot(left - x, top - y);
      if (pixels > SNAP_PIXELS || isCutAway(fromOrigin(at)) || (depth < hiddenBelow && item !== hit?.item)) return [];
      const name = `${i === 0 ? "centre" : endName(item.kind, i - 1).toLowerCase()} of ${nameOf(item)}`;
      return [{ mark: { at, name, isSnapped: true }, pixels, depth }];
    });
  });
  return likeliest(candidates) ?? (hit && { at: toInput(hit.at), name: `surface of ${nameOf(hit.item)}`, isSnapped: false });
}

/** @type {(camera: Camera, x: number, y: number) => Mark | undefined} */
function markOnSteel(camera, x, y) {
  const start = camera.unproject(x, y);
  const reach = SNAP_PIXELS / camera.pixelsPerMm;
  /** @type {(Candidate & {part: unknown})[][]} */
  const [surfaces, corners] = [[], []];
  for (const hull of model.hulls.filter(({ layer }) => !state.hiddenLayers.has(layer))) {
    /** @param {number} vertex */
    const partOf = (vertex) => {
      let [low, high] = [0, hull.parts.length];
      while (high - low > 1) {
        const middle = (low + high) >> 1;
        if (hull.parts[middle][1] <= vertex) low = middle;
        else high = middle;
      }
      return hull.parts[low];
    };
    const [positions, edges] = [floats(hull.positions), integers(hull.edges)];
    const seen = seenFrom(positions, camera, start);
    const hit = nearestHit(seen, integers(hull.triangles), camera, start);
    if (hit) {
      const part = partOf(hit.vertex);
      surfaces.push({ mark: { at: toInput(hit.at), name: `surface of ${part[0]}`, isSnapped: false }, pixels: 0, depth: hit.depth, part });
    }
    for (let i = 0; i < edges.length; i++) {
      const first = 3 * edges[i];
      const square = seen[first] ** 2 + seen[first + 1] ** 2;
      if (square > reach ** 2) continue;
      const [at, part] = [[...positions.subarray(first, first + 3)], partOf(edges[i])];
      const mark = { at: toInput(at), name: `corner of ${part[0]}`, isSnapped: true };
      if (!isCutAway(at)) corners.push({ mark, pixels: Math.sqrt(square) * camera.pixelsPerMm, depth: seen[first + 2], part });
    }
  }
  const surface = surfaces.sort((a, b) => b.depth - a.depth).at(0);
  // Steel is see-through, so any corner can be meant. But a crowded structure has one behind every pixel.
  return likeliest(corners.filter(({ part }) => !HAS_MANY_EDGES || !surface || part === surface.part)) ?? surface?.mark;
}

/** @type {(camera: Camera, x: number, y: number) => Mark | undefined} */
const markAt = (camera, x, y) => markOnPipe(camera, x, y) ?? markOnSteel(camera, x, y);
