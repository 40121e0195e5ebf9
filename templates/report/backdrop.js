// A large structure, kept as a picture behind the pipes. It is drawn again only when the view changes, and on a slow
// machine a slice at a time, so that the page never stops answering.

/** A structure that takes fewer milliseconds than this is drawn in every frame. Otherwise a frame spends this on it. */
const BACKDROP_TIME = 80;
/** The corners in a slice: a whole number of triangles, and of edges. */
const SLICE = 6 * 12000;
/** So many edges of a layer stand in for it until the picture is whole. */
const OUTLINE_EDGES = 1500;

const COVER_SHADER = `#version 300 es
void main() { gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0); }`;
const COPY_SHADER = `#version 300 es
precision mediump float;
uniform sampler2D picture;
out vec4 pixel;
void main() { pixel = vec4(texelFetch(picture, ivec2(gl_FragCoord.xy), 0).rgb, 1.0); }`;

/** @type {(gl: WebGL2RenderingContext, vertexShader: string, fragmentShader: string) => WebGLProgram} */
function linked(gl, vertexShader, fragmentShader) {
  const program = gl.createProgram();
  for (const type of [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER]) {
    const shader = /** @type {WebGLShader} */ (gl.createShader(type));
    gl.shaderSource(shader, type === gl.VERTEX_SHADER ? vertexShader : fragmentShader);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  return program;
}

/** The ends of a layer's longest edges.
 * @param {Hull} hull */
function longestEdges(hull) {
  const [positions, edges] = [floats(hull.positions), integers(hull.edges)];
  const squares = new Float32Array(edges.length / 2);
  for (let i = 0; i < squares.length; i++) {
    for (let axis = 0; axis < 3; axis++) squares[i] += (positions[3 * edges[2 * i] + axis] - positions[3 * edges[2 * i + 1] + axis]) ** 2;
  }
  const least = squares.slice().sort().at(-OUTLINE_EDGES) ?? 0;
  const [longer, equal] = /** @type {number[][]} */ ([[], []]);
  squares.forEach((square, i) => square >= least && (square > least ? longer : equal).push(i));
  // A ship has many edges of one length, so those are taken from all over it.
  const step = Math.ceil(equal.length / (OUTLINE_EDGES - longer.length));
  return new Uint32Array([...longer, ...equal.filter((_, i) => i % step === 0)].flatMap((i) => [edges[2 * i], edges[2 * i + 1]]));
}

class Backdrop {
  /** All that the picture depends on. */
  view = "";
  /** What is still to be drawn in it.
   * @type {{batch: Batch, mode: number, first: number, corners: number}[]} */
  slices = [];
  milliseconds = 0;
  isQuick = false;

  /**
   * @param {WebGL2RenderingContext} gl
   * @param {{faces: Batch, edges: Batch}[]} hulls
   */
  constructor(gl, hulls) {
    this.gl = gl;
    this.hulls = hulls;
    this.program = linked(gl, COVER_SHADER, COPY_SHADER);
    this.frame = gl.createFramebuffer();
    this.picture = gl.createTexture();
    gl.bindTexture(gl.TEXTURE_2D, this.picture);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
  }

  /** Draws for a while with the program in use, and says whether the picture is whole.
   * @param {Camera} camera
   * @param {boolean} onlyIfQuick */
  advance(camera, onlyIfQuick) {
    const { gl } = this;
    const view = JSON.stringify([camera, state.section, gl.drawingBufferWidth, this.hulls.map(({ faces }) => faces.count)]);
    if (view === this.view && this.slices.length === 0) return true;
    if (onlyIfQuick && !this.isQuick) return false;
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.frame);
    if (view !== this.view) this.begin(view);
    // Drawing is queued, so it is timed by waiting for a pixel.
    const finished = () => {
      gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
      return performance.now();
    };
    const start = finished();
    for (let slice = this.slices.shift(); slice; slice = this.slices.shift()) {
      gl.bindVertexArray(slice.batch.array);
      gl.drawElementsInstanced(slice.mode, slice.corners, gl.UNSIGNED_INT, 4 * slice.first, 1);
      if (!this.isQuick && finished() - start > BACKDROP_TIME) break;
    }
    this.milliseconds += finished() - start;
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    if (this.slices.length === 0) this.isQuick = this.milliseconds < BACKDROP_TIME;
    return this.slices.length === 0;
  }

  /** @param {string} view */
  begin(view) {
    const { gl } = this;
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA8, gl.drawingBufferWidth, gl.drawingBufferHeight, 0, gl.RGBA, gl.UNSIGNED_BYTE, null);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, this.picture, 0);
    gl.clear(gl.COLOR_BUFFER_BIT);
    /** @type {(batch: Batch, mode: number) => Backdrop["slices"]} */
    const sliced = (batch, mode) =>
      Array.from({ length: batch.count * Math.ceil(batch.corners / SLICE) }, (_, i) =>
        ({ batch, mode, first: i * SLICE, corners: Math.min(SLICE, batch.corners - i * SLICE) }));
    this.slices = [...this.hulls.flatMap(({ faces }) => sliced(faces, gl.TRIANGLES)), ...this.hulls.flatMap(({ edges }) => sliced(edges, gl.LINES))];
    this.view = view;
    this.milliseconds = 0;
  }

  /** Copies the picture to the canvas, with a program of its own. */
  show() {
    const { gl } = this;
    gl.useProgram(this.program);
    gl.bindVertexArray(null);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  }
}
