// Draws the model: with WebGL where the browser has it, and as a flat sketch where it doesn't.

const VERTEX_SHADER = `#version 300 es
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in mat4x3 placement;
layout(location = 6) in vec4 colour;
uniform mat3 toView;
uniform vec3 target, scale;
uniform float swell;
out vec3 place, facing;
out vec4 paint;
void main() {
  place = placement * vec4(position, 1.0);
  vec3 outwards = mat3(placement) * normal;
  if (swell > 0.0) place += swell * normalize(outwards);
  facing = toView * outwards;
  paint = colour;
  gl_Position = vec4(toView * (place - target) * scale, 1.0);
}`;

const FRAGMENT_SHADER = `#version 300 es
precision highp float;
in vec3 place, facing;
in vec4 paint;
uniform vec4 section;
uniform bool lit;
out vec4 pixel;
void main() {
  if (dot(place, section.xyz) > section.w) discard;
  pixel = paint;
  if (!lit) return;
  vec3 normal = normalize(facing);
  float light = 0.5 + 0.42 * max(dot(normal, vec3(-0.36, 0.66, 0.66)), 0.0) + 0.2 * normal.z;
  float gloss = 0.22 * pow(max(dot(normal, vec3(-0.2, 0.36, 0.911)), 0.0), 40.0);
  // The inside of a pipe shows only at the section plane, where flat colour reads as the cut face.
  pixel.rgb = gl_FrontFacing ? paint.rgb * light + gloss : paint.rgb * 0.45;
}`;

const BOX_TRIANGLES = [0, 1, 3, 0, 3, 2, 4, 5, 7, 4, 7, 6, 0, 1, 5, 0, 5, 4, 2, 3, 7, 2, 7, 6, 0, 2, 6, 0, 6, 4, 1, 3, 7, 1, 7, 5];
const BOX_EDGES = [0, 1, 2, 3, 4, 5, 6, 7, 0, 2, 1, 3, 4, 6, 5, 7, 0, 4, 1, 5, 2, 6, 3, 7];
/** More structure edges than this would hide the pipes, and slow the flat sketch. */
const MANY_EDGES = 20000;
const MANY_TRIANGLES = 100000;
const HAS_MANY_EDGES = model.hulls.reduce((sum, hull) => sum + hull.edges[1] / 2, 0) > MANY_EDGES;
/** Such a structure is a backdrop: drawn faintly, and behind the pipes wherever it really is. */
const IS_CROWDED = HAS_MANY_EDGES || model.hulls.reduce((sum, hull) => sum + hull.triangles[1] / 3, 0) > MANY_TRIANGLES;
/** A part's radius is drawn with at least so many pixels, so that it shows from across a building.
 * @type {Record<string, number>} */
const LEAST_PIXELS = { part: 1.1, support: 0, trapeze: 0, insulation: 0, unsupported: 1.8, hole: 2.2, source: 3.5, terminal: 2, earlier: 2.2 };
/** A shape whose radius is fewer pixels than this is drawn with few facets. In haste, so is one four times as thick. */
const COARSE_PIXELS = 2.5;
/** In haste, a part that reaches fewer pixels than this from its centre is left out. */
const SPECK_PIXELS = 3;
/** And those whose radius is fewer than this are lines in one draw, since without a graphics card each instance is slow. */
const LINE_PIXELS = 1;

/**
 * @typedef {{array: WebGLVertexArrayObject, instances: WebGLBuffer, corners: number, count: number}} Batch
 * @typedef {{item: Item, instance: number[]}} Member
 * @typedef {{isMoving: boolean, isSlow: boolean, isChanged: boolean}} Pace `isSlow` is whether whole pictures take too
 *   long for a view that moves. Unless `isChanged`, the frame only goes on with the last one's picture.
 */

/** An instance, moved along its own x axis.
 * @type {(instance: number[], times: number) => number[]} */
const shifted = (instance, times) => instance.map((value, i) => (i >= 9 && i < 12 ? value + times * instance[i - 9] : value));

class SolidPainter {
  /** @param {WebGL2RenderingContext} gl */
  constructor(gl) {
    this.gl = gl;
    this.program = linked(gl, VERTEX_SHADER, FRAGMENT_SHADER);

    /** @param {Float32Array | Uint32Array} data */
    const upload = (data) => {
      const buffer = gl.createBuffer();
      const target = data instanceof Uint32Array ? gl.ELEMENT_ARRAY_BUFFER : gl.ARRAY_BUFFER;
      gl.bindBuffer(target, buffer);
      gl.bufferData(target, data, gl.STATIC_DRAW);
      return buffer;
    };
    /** @type {(vertices: WebGLBuffer[], indices: Uint32Array) => Batch} */
    const batch = (vertices, indices) => {
      const array = gl.createVertexArray();
      gl.bindVertexArray(array);
      upload(indices);
      vertices.forEach((buffer, location) => {
        gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
        gl.enableVertexAttribArray(location);
        gl.vertexAttribPointer(location, 3, gl.FLOAT, false, 0, 0);
      });
      const instances = upload(new Float32Array(16));
      for (let column = 0; column < 5; column++) {
        gl.enableVertexAttribArray(2 + column);
        gl.vertexAttribPointer(2 + column, column < 4 ? 3 : 4, gl.FLOAT, false, 64, 12 * column);
        gl.vertexAttribDivisor(2 + column, 1);
      }
      return { array, instances, corners: indices.length, count: 0 };
    };

    this.shapes = shapes.map((shape) => {
      const [fine, coarse] = [shape, shape.coarse].map((mesh) => batch([upload(mesh.positions), upload(mesh.normals)], mesh.triangles));
      return { fine, coarse, opaque: /** @type {Member[]} */ ([]), sheer: /** @type {Member[]} */ ([]) };
    });
    // Each end of a line has a placement and a colour of its own.
    this.lines = batch([], new Uint32Array());
    for (let column = 0; column < 5; column++) gl.vertexAttribDivisor(2 + column, 0);
    this.leastPixels = shapes.map(() => 0);
    for (const { shape, kind } of items) this.leastPixels[shape] = Math.max(this.leastPixels[shape], LEAST_PIXELS[kind] ?? LEAST_PIXELS.part);
    this.hulls = model.hulls.map((hull) => {
      const vertices = [upload(floats(hull.positions))];
      const [faces, edges] = [hull.triangles, hull.edges].map((span) => batch(vertices, integers(span)));
      return { faces, edges, outline: batch(vertices, IS_CROWDED ? longestEdges(hull) : new Uint32Array()) };
    });
    this.backdrop = IS_CROWDED ? new Backdrop(gl, this.hulls) : null;
    const cube = [upload(new Float32Array(cornersOf([[0, 0, 0], [1, 1, 1]]).flat()))];
    this.boxes = { faces: batch(cube, new Uint32Array(BOX_TRIANGLES)), edges: batch(cube, new Uint32Array(BOX_EDGES)) };
  }

  /**
   * @param {Batch} batch
   * @param {number[][]} instances Each is three axes, an origin and a colour.
   */
  fill(batch, instances) {
    const data = new Float32Array(16 * instances.length);
    instances.forEach((instance, i) => data.set(instance, 16 * i));
    this.gl.bindBuffer(this.gl.ARRAY_BUFFER, batch.instances);
    this.gl.bufferData(this.gl.ARRAY_BUFFER, data, this.gl.DYNAMIC_DRAW);
    batch.count = instances.length;
  }

  /** Takes up a change in what is shown or selected. */
  refresh() {
    for (const shape of this.shapes) Object.assign(shape, { opaque: [], sheer: [] });
    for (const item of items.filter(itemShows)) {
      const [x, y, z] = item.axes;
      const colour = colourOf(item);
      this.shapes[item.shape][colour[3] < 1 ? "sheer" : "opaque"].push({ item, instance: [...x, ...y, ...z, ...item.centre, ...colour] });
    }

    /** @type {(size: Vector, origin: Vector, colour: Vector, opacity: number) => number[]} */
    const upright = ([x, y, z], origin, colour, opacity) =>
      [x, 0, 0, 0, y, 0, 0, 0, z, ...origin, ...colour.map((v) => v / 255), opacity];
    model.hulls.forEach(({ layer, paint: [colour, opacity] }, i) => {
      const [wash, ink] = [IS_CROWDED ? 0.2 : 0.45, HAS_MANY_EDGES ? 0.07 : 0.4];
      const copies = state.hiddenLayers.has(layer) ? [] : [[0, 0, 0]];
      // Many surfaces lie one behind another, so each is fainter than it would be alone.
      this.fill(this.hulls[i].faces, copies.map((at) => upright([1, 1, 1], at, colour, wash * opacity)));
      this.fill(this.hulls[i].edges, copies.map((at) => upright([1, 1, 1], at, colour.map((v) => (HAS_MANY_EDGES ? v : 0.7 * v)), ink)));
      this.fill(this.hulls[i].outline, copies.map((at) => upright([1, 1, 1], at, colour, 0.35)));
    });
    /** @type {(opacity: number, whenChosen: number) => number[][]} */
    const boxes = (opacity, whenChosen) =>
      model.boxes.filter(boxShows).map((box) => {
        const [low, high] = box.corners;
        const shown = box === state.choice.box ? whenChosen : opacity;
        return upright(moved(high, low, -1), fromOrigin(low), BOX_STYLES[box.kind][1], shown);
      });
    this.fill(this.boxes.faces, boxes(0.06, 0.2));
    this.fill(this.boxes.edges, boxes(0.8, 1));
  }

  /**
   * @param {Camera} camera
   * @param {Pace} pace
   * @returns {boolean} Whether the picture is whole.
   */
  draw(camera, { isMoving, isSlow, isChanged }) {
    const { gl, backdrop } = this;
    const { axes, target, pixelsPerMm, width, height } = camera;
    const inHaste = isMoving && (isSlow || backdrop?.isQuick === false);
    gl.useProgram(this.program);
    /** @param {string} name */
    const uniform = (name) => gl.getUniformLocation(this.program, name);
    /** @type {(batches: Batch[], mode: number) => void} */
    const paint = (batches, mode) => {
      for (const batch of batches.filter(({ count, corners }) => count > 0 && corners > 0)) {
        gl.bindVertexArray(batch.array);
        gl.drawElementsInstanced(mode, batch.corners, gl.UNSIGNED_INT, 0, batch.count);
      }
    };
    const depth = 2 * DEPTH_OF_SCENE + Math.hypot(...target) + Math.hypot(...fromOrigin(model.bounds[0]));
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.uniformMatrix3fv(uniform("toView"), true, axes.flat());
    gl.uniform3fv(uniform("target"), target);
    gl.uniform3f(uniform("scale"), (2 * pixelsPerMm) / width, (2 * pixelsPerMm) / height, -1 / depth);
    gl.uniform4fv(uniform("section"), [...state.section.normal, state.section.offset]);
    gl.enable(gl.DEPTH_TEST);
    gl.enable(gl.BLEND);
    gl.blendFuncSeparate(gl.SRC_ALPHA, gl.ONE_MINUS_SRC_ALPHA, gl.ZERO, gl.ONE);
    gl.clearColor(0.961, 0.969, 0.98, 1);

    const beginFlat = () => {
      gl.depthMask(false);
      gl.disable(gl.CULL_FACE);
      gl.uniform1i(uniform("lit"), 0);
      gl.uniform1f(swell, 0);
    };
    /** @param {{faces: Batch, edges: Batch}[]} outlined */
    const paintFlat = (outlined) => {
      beginFlat();
      paint(outlined.map(({ faces }) => faces), gl.TRIANGLES);
      paint(outlined.map(({ edges }) => edges), gl.LINES);
    };
    /** @param {Member} member */
    const isWorthDrawing = ({ item }) => {
      const [[x, y], reach] = [camera.project(item.centre), item.reach * pixelsPerMm];
      const isInView = Math.max(-x, x - width, -y, y - height) < reach + this.leastPixels[item.shape];
      return isInView && !(inHaste && reach < SPECK_PIXELS);
    };
    /** @type {number[][]} */
    const lineEnds = [];
    /** @param {"opaque" | "sheer"} members */
    const paintShapes = (members) =>
      this.shapes.forEach((shape, i) => {
        const instances = shape[members].filter(isWorthDrawing).map(({ instance }) => instance);
        if (instances.length === 0) return;
        const [along, , radius] = shapes[i].extent;
        if (inHaste && radius * pixelsPerMm < LINE_PIXELS) {
          for (const instance of instances) lineEnds.push(shifted(instance, -along), shifted(instance, along));
          return;
        }
        const batch = radius * pixelsPerMm < COARSE_PIXELS * (inHaste ? 4 : 1) ? shape.coarse : shape.fine;
        this.fill(batch, instances);
        gl.uniform1f(swell, this.leastPixels[i] / pixelsPerMm - radius);
        paint([batch], gl.TRIANGLES);
      });
    const swell = uniform("swell");

    beginFlat();
    // The reader's own action is answered first, and a slow backdrop waits for the frames after it.
    const hasBackdrop = backdrop?.advance(camera, isMoving || isChanged) ?? true;
    if (!hasBackdrop && !isChanged) return false;
    gl.depthMask(true);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    if (backdrop) {
      beginFlat();
      if (hasBackdrop) backdrop.show();
      gl.useProgram(this.program);
      if (!hasBackdrop) paint(this.hulls.map(({ outline }) => outline), gl.LINES);
      paintFlat([this.boxes]);
    }
    gl.depthMask(true);
    gl.uniform1i(uniform("lit"), 1);
    if (state.section.normal.some(Boolean)) gl.disable(gl.CULL_FACE);
    else gl.enable(gl.CULL_FACE);
    paintShapes("opaque");
    gl.depthMask(false);
    gl.enable(gl.CULL_FACE);
    paintShapes("sheer");
    if (lineEnds.length > 0) {
      beginFlat();
      this.fill(this.lines, lineEnds);
      gl.bindVertexArray(this.lines.array);
      gl.drawArrays(gl.LINES, 0, lineEnds.length);
    }
    if (!backdrop) paintFlat([...(inHaste ? [] : this.hulls), this.boxes]);
    return hasBackdrop && !inHaste;
  }
}

/** Pipes as strokes and fittings as dots, far to near, for remote desktops that have no WebGL. */
class SketchPainter {
  /** @param {CanvasRenderingContext2D} pen */
  constructor(pen) {
    this.pen = pen;
  }

  refresh() {}

  /**
   * @param {Camera} camera
   * @param {Pace} pace
   */
  draw(camera, { isMoving, isSlow }) {
    const { pen } = this;
    const inHaste = isMoving && isSlow;
    pen.setTransform(pen.canvas.width / camera.width, 0, 0, pen.canvas.height / camera.height, 0, 0);
    pen.clearRect(0, 0, camera.width, camera.height);
    pen.lineCap = "round";
    /** @type {(ends: Vector[], colour: Vector, opacity: number, width: number) => void} */
    const stroke = (ends, colour, opacity, width) => {
      pen.beginPath();
      for (let i = 0; i < ends.length; i += 2) {
        const [from, to] = [ends[i], ends[i + 1]].map((end, k, pair) => {
          const [over, other] = [end, pair[1 - k]].map((at) => dot(at, state.section.normal) - state.section.offset);
          if (over > 0 && other > 0) return null;
          return camera.project(over > 0 ? moved(end, moved(pair[1 - k], end, -1), over / (over - other)) : end);
        });
        if (!from || !to) continue;
        pen.moveTo(from[0], from[1]);
        pen.lineTo(to[0] + 0.01, to[1]);
      }
      pen.strokeStyle = `rgba(${colour},${opacity})`;
      pen.lineWidth = width;
      pen.stroke();
    };
    for (const hull of model.hulls.filter(({ layer }) => !inHaste && !state.hiddenLayers.has(layer))) {
      const positions = floats(hull.positions);
      const ends = [...integers(hull.edges).subarray(0, 2 * MANY_EDGES)];
      stroke(ends.map((i) => [...positions.subarray(3 * i, 3 * i + 3)]), hull.paint[0], 0.6, 1);
    }
    for (const box of model.boxes.filter(boxShows)) {
      const corners = cornersOf(box.corners.map(fromOrigin));
      stroke(BOX_EDGES.map((i) => corners[i]), BOX_STYLES[box.kind][1], 0.8, 1);
    }
    /** @param {Item} item */
    const depth = (item) => dot(item.centre, camera.axes[2]);
    for (const item of items.filter(itemShows).sort((a, b) => depth(a) - depth(b))) {
      const [along, , radius] = shapes[item.shape].extent;
      const [red, green, blue, opacity] = colourOf(item);
      const ends = [item.kind === "handwheel" ? along : -along, along].map((end) => moved(item.centre, item.axes[0], end));
      const strokes = item.arms?.flatMap((arm) => [item.centre, moved(item.centre, arm, 1)]) ?? ends;
      const width = item.kind === "support" ? 1 : Math.max(1.4 * radius * camera.pixelsPerMm, 1);
      stroke(strokes, [red, green, blue].map((v) => 255 * v), opacity, width);
    }
    return !inHaste;
  }
}
