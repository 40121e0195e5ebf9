// glb.js FOLDER: runs Khronos's validator on the folder's GLB, and saves it as three.js renders it.
const assert = require("node:assert/strict");
const { once } = require("node:events");
const { readFileSync } = require("node:fs");
const { createServer } = require("node:http");
const { join } = require("node:path");
const { inBrowser } = require("./browser.js");

const folder = process.argv[2];
const glb = readFileSync(join(folder, "layout.glb"));
const modules = process.env.NODE_PATH ?? "";
/** @type {{validateBytes: (bytes: Uint8Array) => Promise<{issues: {messages: {severity: number}[]}}>}} */
const validator = require(join(modules, "gltf-validator"));

const VIEWER = `<body style="margin: 0">
<script type="importmap">{"imports": {"three": "/three/build/three.module.js"}}</script>
<script type="module">
  import * as three from "three";
  import { GLTFLoader } from "/three/examples/jsm/loaders/GLTFLoader.js";
  const { scene } = await new GLTFLoader().loadAsync("/layout.glb");
  const { center, radius } = new three.Box3().setFromObject(scene).getBoundingSphere(new three.Sphere());
  const camera = new three.PerspectiveCamera(30, innerWidth / innerHeight, radius / 10, radius * 10);
  camera.position.set(-1.3, 1.3, 2.4).multiplyScalar(radius).add(center);
  camera.lookAt(center);
  const sun = new three.DirectionalLight("white", 2);
  sun.position.set(-1, 3, 2);
  scene.add(sun, new three.HemisphereLight("white", "grey", 1.5));
  const renderer = new three.WebGLRenderer({ antialias: true });
  renderer.setClearColor("white");
  renderer.setSize(innerWidth, innerHeight);
  renderer.render(scene, camera);
  document.body.append(renderer.domElement);
</script>`;

inBrowser(async (page) => {
  const { issues } = await validator.validateBytes(new Uint8Array(glb));
  assert.deepEqual(issues.messages.filter(({ severity }) => severity <= 1), [], "errors and warnings");

  // Browsers load modules only over HTTP, so the page gets a server of its own on loopback.
  const server = createServer((request, response) => {
    const { pathname } = new URL(request.url ?? "/", "http://127.0.0.1");
    const isModule = pathname.startsWith("/three/");
    response.setHeader("Content-Type", isModule ? "text/javascript" : "text/html");
    response.end(isModule ? readFileSync(join(modules, pathname)) : pathname === "/layout.glb" ? glb : VIEWER);
  }).unref();
  await once(server.listen(0, "127.0.0.1"), "listening");
  await page.goto(`http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}/`);
  await page.locator("canvas").screenshot({ path: join(folder, "glb.png") });
});
