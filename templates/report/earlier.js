// The earlier layout: a see-through ghost of each branch that differs. The others lie exactly under the new pipes.

/** @type {Paint} */
const GHOST_PAINT = [[225, 0, 190], 0.36];
/** A ghost is a little thicker than its pipe, so that it shows where the new route is the same. */
const GHOST_SWELL = 1.15;
/** @type {Map<string, number>} */
const ghostShapes = new Map();

/** A ball, or a tube from -1 to 1 on x.
 * @type {(form: "ball" | "tube", radius: number, sides: number) => Mesh} */
function ghostMesh(form, radius, sides) {
  const latitudes = form === "tube" ? [0, 0] : Array.from({ length: sides / 2 + 1 }, (_, step) => Math.PI * ((2 * step) / sides - 0.5));
  const [positions, normals, triangles] = /** @type {number[][]} */ ([[], [], []]);
  latitudes.forEach((latitude, ring) => {
    for (let side = 0; side < sides; side++) {
      const angle = (2 * Math.PI * side) / sides;
      const [x, y, z] = [Math.sin(latitude), Math.cos(latitude) * Math.cos(angle), Math.cos(latitude) * Math.sin(angle)];
      normals.push(x, y, z);
      positions.push(form === "tube" ? 2 * ring - 1 : radius * x, radius * y, radius * z);
      const [here, next] = [side, (side + 1) % sides].map((step) => ring * sides + step);
      if (ring > 0) triangles.push(here - sides, next - sides, next, here - sides, next, here);
    }
  });
  return { positions: new Float32Array(positions), normals: new Float32Array(normals), triangles: new Uint32Array(triangles) };
}

/** The index of a shared shape.
 * @type {(form: "ball" | "tube", radius: number) => number} */
function ghostShape(form, radius) {
  const key = `${form} ${radius}`;
  const index = ghostShapes.get(key) ?? shapes.length;
  ghostShapes.set(key, index);
  shapes[index] ??= { ...ghostMesh(form, radius, 16), coarse: ghostMesh(form, radius, 4), extent: [form === "tube" ? 1 : radius, radius, radius] };
  return index;
}

/**
 * @param {Change} change
 * @param {number} group
 * @returns {Item[]}
 */
function ghostsOf({ id, segments, valves }, group) {
  const common = { id, group, kind: "earlier", paint: GHOST_PAINT, description: null, length: null, fall: null, arms: null };
  /** @type {(vector: Vector) => Vector} */
  const unit = (vector) => vector.map((v) => v / Math.hypot(...vector));
  const tubes = segments.map(([ends, radius]) => {
    const [centre, half] = [between(ends[0], ends[1], 0.5), moved(ends[1], ends[0], -1).map((v) => v / 2)];
    const way = unit(half);
    const across = unit(cross(way, Math.abs(way[2]) < 0.9 ? [0, 0, 1] : [1, 0, 0]));
    return {
      ...common, shape: ghostShape("tube", GHOST_SWELL * radius), axes: [half, across, cross(way, across)],
      centre: fromOrigin(centre), reach: Math.hypot(...half, GHOST_SWELL * radius), site: /** @type {Site} */ ([centre, ends, []]),
    };
  });
  const reach = 1.8 * segments.reduce((most, [, radius]) => Math.max(most, radius), 1);
  const balls = valves.map((at) => ({
    ...common, shape: ghostShape("ball", reach), axes: [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
    centre: fromOrigin(at), reach, site: /** @type {Site} */ ([at, [], []]),
  }));
  return [...tubes, ...balls];
}

/** @type {(lengths: (number | null)[]) => string} */
const growthOf = ([before, after]) => signed((after ?? 0) - (before ?? 0));

/** Each branch that differs, and what selects it. Its ghost joins the items. */
const changes = (() => {
  const groups = new Map(facts.groups.map(({ id, nodes }, index) => [nodes.length > 0 ? id : null, index]));
  return (facts.earlier?.changes ?? []).map((change, index) => {
    const group = groups.get(change.id) ?? -1 - index;
    for (const ghost of ghostsOf(change, group)) items.push(ghost);
    const [before, after] = change.lengths.map((length) => (length === null ? "no route" : `${number(length)} mm`));
    const lines = [`${change.id}: ${change.kind}`, `Earlier ${before}, now ${after} (${growthOf(change.lengths)} mm)`];
    return { change, choice: /** @type {Choice} */ ({ groups: [group], row: change, lines }) };
  });
})();
