// Finds what is under a pixel, by casting a ray at its triangles.

/** Where to look round the pointer, in pixels, so that a thin pipe is easy to hit. */
const PICK_OFFSETS = [[0, 0], ...[2, 4, 6].flatMap((step) => [[step, 0], [-step, 0], [0, step], [0, -step]])];

/** @typedef {{depth: number, at: Vector, vertex: number}} Hit `depth` is towards the reader, and `vertex` is of the triangle. */

let seenVertices = new Float64Array(0);

/** Vertices as millimetres right of a point, above it and in front of it. The next call overwrites them.
 * @param {Float32Array} positions
 * @param {Camera} camera
 * @param {Vector} start
 * @param {{axes: Vector[], centre: Vector}} placement */
function seenFrom(positions, camera, start, { axes, centre } = { axes: [[1, 0, 0], [0, 1, 0], [0, 0, 1]], centre: [0, 0, 0] }) {
  if (seenVertices.length < positions.length) seenVertices = new Float64Array(positions.length);
  const seen = seenVertices;
  camera.axes.forEach((way, k) => {
    const [x, y, z, offset] = [...axes, moved(centre, start, -1)].map((vector) => dot(way, vector));
    for (let i = 0; i < positions.length; i += 3) seen[i + k] = x * positions[i] + y * positions[i + 1] + z * positions[i + 2] + offset;
  });
  return seen;
}

/** The surface nearest to the reader, on the ray through `start`, that is not cut away.
 * @param {Float64Array} seen
 * @param {Uint32Array} triangles
 * @param {Camera} camera
 * @param {Vector} start */
function nearestHit(seen, triangles, camera, start) {
  /** @type {Hit | undefined} */
  let nearest;
  for (let i = 0; i < triangles.length; i += 3) {
    // A structure has a million corners, so this loop makes no arrays.
    const a = 3 * triangles[i], b = 3 * triangles[i + 1], c = 3 * triangles[i + 2];
    const shareOfA = seen[b] * seen[c + 1] - seen[c] * seen[b + 1];
    const shareOfB = seen[c] * seen[a + 1] - seen[a] * seen[c + 1];
    const shareOfC = seen[a] * seen[b + 1] - seen[b] * seen[a + 1];
    if ((shareOfA < 0 || shareOfB < 0 || shareOfC < 0) && (shareOfA > 0 || shareOfB > 0 || shareOfC > 0)) continue;
    const whole = shareOfA + shareOfB + shareOfC;
    const depth = (shareOfA * seen[a + 2] + shareOfB * seen[b + 2] + shareOfC * seen[c + 2]) / whole;
    if (Math.abs(whole) < 1e-6 || (nearest && depth <= nearest.depth)) continue;
    const at = moved(start, camera.axes[2], depth);
    if (!isCutAway(at)) nearest = { depth, at, vertex: triangles[i] };
  }
  return nearest;
}

/** The items that show, and may come within so many pixels of a pixel.
 * @type {(camera: Camera, x: number, y: number, pixels: number) => Item[]} */
const itemsNear = (camera, x, y, pixels) =>
  items.filter((item) => {
    const seen = camera.project(item.centre);
    return (seen[0] - x) ** 2 + (seen[1] - y) ** 2 <= (item.reach * camera.pixelsPerMm + pixels) ** 2 && itemShows(item);
  });

/**
 * @param {Camera} camera
 * @param {number} x
 * @param {number} y
 * @returns {(Hit & {item: Item}) | undefined}
 */
function pick(camera, x, y) {
  const near = itemsNear(camera, x, y, 6);
  // A click goes through what is see-through, when there is something solid behind.
  const bare = near.filter((item) => !["insulation", "unsupported", "earlier"].includes(item.kind));
  for (const candidates of [bare.filter((item) => !isFaded(item)), bare, near]) {
    for (const [right, down] of PICK_OFFSETS) {
      const start = camera.unproject(x + right, y + down);
      const hits = candidates.flatMap((item) => {
        const { positions, triangles } = shapes[item.shape];
        const hit = nearestHit(seenFrom(positions, camera, start, item), triangles, camera, start);
        return hit ? [{ ...hit, item }] : [];
      });
      if (hits.length > 0) return hits.reduce((a, b) => (b.depth > a.depth ? b : a));
    }
  }
  return undefined;
}
