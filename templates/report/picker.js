// Finds the item under a pixel, by casting a ray at its triangles.

/** Where to look round the pointer, in pixels, so that a thin pipe is easy to hit. */
const PICK_OFFSETS = [[0, 0], ...[2, 4, 6].flatMap((step) => [[step, 0], [-step, 0], [0, step], [0, -step]])];

/** How far towards the reader the ray meets the item's nearest surface that is not cut away.
 * @param {Item} item
 * @param {Vector} start
 * @param {Vector} back */
function depthOfHit(item, start, back) {
  /** @param {Vector} vector */
  const local = (vector) => item.axes.map((axis) => dot(axis, vector) / dot(axis, axis));
  const [from, way] = [local(moved(start, item.centre, -1)), local(back)];
  const { positions, triangles } = shapes[item.shape];
  let nearest = -Infinity;
  for (let i = 0; i < triangles.length; i += 3) {
    const [a, b, c] = [0, 1, 2].map((k) => moved([...positions.subarray(3 * triangles[i + k], 3 * triangles[i + k] + 3)], from, -1));
    const sides = [dot(way, cross(a, b)), dot(way, cross(b, c)), dot(way, cross(c, a))];
    if (sides.some((side) => side < 0) && sides.some((side) => side > 0)) continue;
    const depth = dot(a, cross(b, c)) / (sides[0] + sides[1] + sides[2]);
    if (depth > nearest && Number.isFinite(depth) && !isCutAway(moved(start, back, depth))) nearest = depth;
  }
  return nearest;
}

/**
 * @param {Camera} camera
 * @param {number} x
 * @param {number} y
 * @returns {Item | undefined}
 */
function pick(camera, x, y) {
  const near = items.filter((item) => {
    const [left, top] = camera.project(item.centre);
    return itemShows(item) && Math.hypot(left - x, top - y) <= item.reach * camera.pixelsPerMm + 6;
  });
  // A click goes through what is see-through, when there is something solid behind.
  const bare = near.filter((item) => item.kind !== "insulation");
  for (const candidates of [bare.filter((item) => !isFaded(item)), bare, near]) {
    for (const [right, down] of PICK_OFFSETS) {
      const start = camera.unproject(x + right, y + down);
      const hits = candidates.map((item) => ({ item, depth: depthOfHit(item, start, camera.axes[2]) }));
      const [first] = hits.filter((hit) => hit.depth > -Infinity).sort((a, b) => b.depth - a.depth);
      if (first) return first.item;
    }
  }
  return undefined;
}
