// The data that wdp puts in the page, and small helpers. Lengths are millimetres and z is up.

/**
 * @typedef {number[]} Vector
 * @typedef {[number, number]} Span An offset and a length in the binary data, in four-byte words.
 * @typedef {[Vector, number]} Paint A colour from 0 to 255, and its opacity.
 * @typedef {{id: string, kind: string, corners: Vector[], group: number | null, note: string}} Box
 * @typedef {{positions: Span, normals: Span, triangles: Span}} StoredMesh
 * @typedef {{positions: Float32Array, normals: Float32Array, triangles: Uint32Array}} Mesh
 * @typedef {{layer: string, paint: Paint, positions: Span, triangles: Span, edges: Span, parts: [string, number][]}} Hull
 *   `parts` has the name and the first vertex of each.
 * @typedef {{
 *   origin: Vector, bounds: Vector[], paints: Paint[], indices: Span, placements: Span,
 *   shapes: StoredMesh[], coarseShapes: StoredMesh[], hulls: Hull[], boxes: Box[],
 * }} Model
 * @typedef {{
 *   id: string, kind: string, children: number[], at: Vector | null, spindle: string | null,
 *   size: string | null, isReached: boolean, body: Vector | null, waypoints: [string, Vector][],
 *   notes?: string[], tag?: string, on?: string,
 * }} TreeNode
 * @typedef {{
 *   id: string, main: string | null, service: number, sizes: string[], class: string | null, insulation: number,
 *   fall: number | null, leastFall: number | null, locked: boolean,
 *   nodes: TreeNode[], route: {length: number, elbows: number, tees: number, flow: Vector[][]} | null,
 * }} Group A main, which has no nodes, or a branch. A line is a branch with no main, and a drain one with a fall.
 * @typedef {{
 *   kind: string, unrouted: string[], culprits: string[], proved: boolean, at: Vector | null,
 *   found: number | null, needed: number | null, message: string, advice: string,
 * }} Explanation
 * @typedef {{
 *   id: string, kind: string, lengths: (number | null)[], segments: [Vector[], number][], valves: Vector[],
 * }} Change A branch that differs from the earlier layout. `lengths` are old, then new; the rest is the old route.
 * @typedef {[Vector, Vector[], string[]]} Site An exact centre and ends, in the input's coordinates, and the sizes.
 * @typedef {{
 *   name: string, status: string, profile: string, length: number, lowerBound: number, gap: number,
 *   cost: number | null, costBound: number | null, clearance: number, obstacleClearance: number,
 *   services: {name: string, colour: Vector}[], groups: Group[],
 *   items: [string, string, string | null, number | null, number | null, Vector[] | null, Site | null][],
 *   totals: {
 *     kind: string, size: string, description: string, quantity: number, length: number | null,
 *     class: string[] | null, weight: number | null,
 *   }[],
 *   holes: {id: string, through: string, part: string | null, at: Vector, thickness: number, diameter: number | null}[],
 *   supports: {
 *     id: string, part: string | null, size: string, at: Vector, anchor: Vector, rod: number | null, rack: string | null,
 *     steel: string,
 *   }[],
 *   pockets: {branch: string, kind: string, at: Vector, part: string | null}[] | null,
 *   unsupported: {branch: string, ends: Vector[], length: number}[], unsupportedLength: number | null,
 *   withoutParts: string[], warnings: string[], explanations: Explanation[],
 *   clearances: {branch: string, other: string, at: Vector, found: number, needed: number}[],
 *   earlier: {lengths: number[], unchanged: number, changes: Change[]} | null,
 * }} Facts
 * @typedef {{
 *   id: string, kind: string, description: string | null, length: number | null, fall: number | null,
 *   arms: Vector[] | null, shape: number, paint: Paint, group: number, axes: Vector[], centre: Vector, reach: number,
 *   site: Site | null,
 * }} Item One placed shape. Its centre is measured from the model's origin, and it lies within `reach` of that.
 *   Its group is below 0 if it is of an earlier branch that the diagram no longer has.
 * @typedef {{
 *   groups: number[], item?: Item, row?: unknown, box?: Box, spot?: Vector, label?: string, lines?: string[],
 * }} Choice What is selected. `row` is the table row's own value, and `spot` is in the input's coordinates.
 */

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {Facts} */
const facts = JSON.parse(byId("facts").textContent ?? "");
/** @type {Model} */
const model = JSON.parse(byId("model").textContent ?? "");
const binary = (() => {
  const text = atob(byId("binary").textContent ?? "");
  byId("binary").remove();
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes.buffer;
})();

/** @param {Span} span */
const floats = ([start, count]) => new Float32Array(binary, 4 * start, count);
/** @param {Span} span */
const integers = ([start, count]) => new Uint32Array(binary, 4 * start, count);

/** @type {(a: Vector, b: Vector) => number} */
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
/** @type {(a: Vector, b: Vector) => Vector} */
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
/** @type {(from: Vector, way: Vector, times: number) => Vector} */
const moved = (from, way, times) => [from[0] + way[0] * times, from[1] + way[1] * times, from[2] + way[2] * times];
/** @type {(point: Vector) => Vector} */
const fromOrigin = (point) => moved(point, model.origin, -1);
/** @type {(point: Vector) => Vector} */
const toInput = (point) => moved(point, model.origin, 1);
/** @type {(from: Vector, to: Vector, share: number) => Vector} */
const between = (from, to, share) => moved(from, moved(to, from, -1), share);
/** The corners of a box; bit `i` of a corner's index picks its end on axis `i`.
 * @type {(ends: Vector[]) => Vector[]} */
const cornersOf = (ends) => [0, 1, 2, 3, 4, 5, 6, 7].map((bits) => [0, 1, 2].map((i) => ends[(bits >> i) & 1][i]));

/** @type {(stored: StoredMesh) => Mesh} */
const meshOf = ({ positions, normals, triangles }) => ({ positions: floats(positions), normals: floats(normals), triangles: integers(triangles) });

const shapes = model.shapes.map((shape, index) => {
  const mesh = meshOf(shape);
  const extent = [0, 0, 0];
  mesh.positions.forEach((value, i) => (extent[i % 3] = Math.max(extent[i % 3], Math.abs(value))));
  return { ...mesh, coarse: meshOf(model.coarseShapes[index]), extent };
});

/** Every terminal and source. */
const nozzles = facts.groups.flatMap(({ nodes }, group) =>
  nodes.flatMap((node) => (node.at && node.size ? [{ ...node, at: node.at, size: node.size, group }] : [])));

/** @type {Item[]} */
const items = (() => {
  const indices = integers(model.indices);
  const placements = floats(model.placements);
  /** @type {Map<string, Site>} */
  const nozzleSites = new Map(nozzles.map(({ id, at, size }) => [id, [at, [], [size]]]));
  return facts.items.map(([id, kind, description, length, fall, arms, ownSite], i) => {
    const site = ownSite ?? nozzleSites.get(id) ?? null;
    const [shape, paint, group] = indices.subarray(3 * i, 3 * i + 3);
    const [x, y, z, centre] = [0, 3, 6, 9].map((at) => [...placements.subarray(12 * i + at, 12 * i + at + 3)]);
    const [along, up, across] = shapes[shape].extent;
    const reach = Math.hypot(along * Math.hypot(...x), up, across);
    return { id, kind, description, length, fall, arms, shape, paint: model.paints[paint], group, axes: [x, y, z], centre, reach, site };
  });
})();

/** The corners of the box round an item.
 * @param {Item} item */
function cornersOfItem({ shape, centre, axes: [x, y, z] }) {
  const { extent } = shapes[shape];
  return cornersOf([extent.map((v) => -v), extent]).map((c) => moved(moved(moved(centre, x, c[0]), y, c[1]), z, c[2]));
}

/** The layer and the colour of each kind of box.
 * @type {Record<string, [string, Vector]>} */
const BOX_STYLES = {
  region: ["regions", [120, 110, 200]],
  access: ["access", [214, 160, 0]],
  "keep-out": ["zones", [214, 40, 70]],
  dearer: ["zones", [230, 120, 20]],
  preferred: ["zones", [30, 160, 90]],
  floor: ["floors", [90, 120, 140]],
};
/** @type {Record<string, string | undefined>} */
const LAYER_OF_KIND = {
  main: "mains", insulation: "insulation", waypoint: "waypoints",
  hole: "holes", support: "supports", trapeze: "supports", unsupported: "unsupported", earlier: "earlier",
};

/** More zones than this would hide the pipes, so they start hidden. */
const MOST_ZONES_SHOWN = 12;
/** And so would more labels than this. */
const MOST_LABELS_SHOWN = 40;

/** What the reader has chosen to see. */
const state = {
  /** @type {Choice} */
  choice: { groups: [] },
  /** @type {Set<number>} */
  hiddenServices: new Set(),
  hiddenLayers: new Set([
    "regions",
    "flow",
    "pockets",
    ...(model.boxes.filter((box) => BOX_STYLES[box.kind][0] === "zones").length > MOST_ZONES_SHOWN ? ["zones"] : []),
    ...(nozzles.length > MOST_LABELS_SHOWN ? ["labels"] : []),
  ]),
  /** A point is cut away when `dot(point, normal) > offset`. */
  section: { normal: [0, 0, 0], offset: 1 },
};

/** @param {number} group */
const serviceShows = (group) => group < 0 || !state.hiddenServices.has(facts.groups[group].service);
/** @param {Item} item */
const itemShows = (item) => serviceShows(item.group) && !state.hiddenLayers.has(LAYER_OF_KIND[item.kind] ?? "");
/** @param {Vector} point */
const isCutAway = (point) => dot(point, state.section.normal) > state.section.offset;

/** A selected branch shows its own boxes, whatever the layers say.
 * @param {Box} box */
function boxShows(box) {
  if (box === state.choice.box) return true;
  const layerShows = !state.hiddenLayers.has(BOX_STYLES[box.kind][0]);
  return box.group === null ? layerShows : serviceShows(box.group) && (layerShows || state.choice.groups.includes(box.group));
}

/** While something is selected, the rest is see-through.
 * @param {{group: number}} member */
const isFaded = ({ group }) => state.choice.groups.length > 0 && !state.choice.groups.includes(group);

/** An item's colour and opacity, from 0 to 1.
 * @param {Item} item */
function colourOf(item) {
  const [colour, opacity] = item.paint;
  if (isFaded(item)) return [...colour.map((v) => (0.5 * v + 100) / 255), 0.13 * opacity];
  return [...(item === state.choice.item ? [255, 226, 60] : colour).map((v) => v / 255), opacity];
}

/** A new element. Strings among its children become text, never markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
function element(tag, className = "", ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** @type {(action: () => void, className: string, ...children: (Node | string)[]) => HTMLButtonElement} */
const button = (action, className, ...children) =>
  Object.assign(element("button", className, ...children), { type: "button", onclick: action });

/** Named values, one to a line.
 * @param {(Node | string)[][]} pairs */
const readings = (pairs) => element("dl", "readings", ...pairs.flatMap(([name, value]) => [element("dt", "", name), element("dd", "", value)]));

/** @param {Vector} colour */
function swatch(colour) {
  const made = element("span", "dot");
  made.style.background = `rgb(${colour})`;
  return made;
}

const ONE_DECIMAL = new Intl.NumberFormat("en", { maximumFractionDigits: 1 });
/** Thousands are spaced, since a comma is a decimal mark in many yards.
 * @param {number} value */
const number = (value) => ONE_DECIMAL.format(Math.abs(value) < 0.05 ? 0 : value).replaceAll(",", "\u202f");
/** @param {number} value */
const signed = (value) => (value >= 0.05 ? "+" : "") + number(value);
/** @param {Vector} point */
const place = (point) => point.map((v) => Math.round(v * 10) / 10 + 0).join(", ");
/** A drop over a run, as fitters write it.
 * @param {number} fall */
const slope = (fall) => (fall < 1e-4 ? "level" : `1:${number(1 / fall)}`);
