// report_speed.js REPORT.html: times what a reader does, for benchmarks/report.py. Labels and flow arrows are on.
const { statSync } = require("node:fs");
const { pathToFileURL } = require("node:url");
const { inBrowser, drawn } = require("./browser.js");

const RUNS = 7;
const report = process.argv[2];

/** @type {(name: string, times: number[]) => void} */
function print(name, times) {
  const sorted = times.map(Math.round).sort((a, b) => a - b);
  console.log(`| ${name} | ${sorted[sorted.length >> 1]} | ${sorted.at(-1)} |`);
}

inBrowser(async (page, faults) => {
  /** Waits for the next frame. Reading a pixel makes the browser finish the drawing that it has queued. */
  const painted = () =>
    page.evaluate(async () => {
      await new Promise(requestAnimationFrame);
      const gl = /** @type {WebGL2RenderingContext} */ (document.querySelector("canvas")?.getContext("webgl2"));
      gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
    });
  const whole = () => drawn(page).then(painted);
  /** @type {(action: () => Promise<unknown>, until?: () => Promise<void>) => Promise<number>} */
  const time = async (action, until = painted) => {
    const start = performance.now();
    await action();
    await until();
    return performance.now() - start;
  };
  /** @type {(name: string, action: (run: number) => Promise<unknown>, until?: () => Promise<void>) => Promise<void>} */
  const repeat = async (name, action, until) => {
    const times = [];
    for (let run = 0; run < RUNS; run++) times.push(await time(() => action(run), until));
    print(name, times);
  };

  const [pipes, steel] = await page.goto(pathToFileURL(report).href).then(() => /** @type {Promise<number[]>} */ (page.evaluate(
    "[items.map((item) => shapes[item.shape].triangles.length), model.hulls.map((hull) => hull.triangles[1])]" +
    ".map((corners) => corners.reduce((a, b) => a + b, 0) / 3)")));
  console.log(`${steel} triangles of structure, ${pipes} of pipe, ${(statSync(report).size / 1e6).toFixed(1)} MB`);
  console.log("| Step | Median, ms | Slowest, ms |\n|---|---|---|");
  const [firstFrames, wholePictures] = /** @type {number[][]} */ ([[], []]);
  for (let run = 0; run < 3; run++) {
    await page.goto("about:blank");
    firstFrames.push(await time(() => page.goto(pathToFileURL(report).href)));
    wholePictures.push(firstFrames[run] + (await time(whole)));
  }
  print("Open, to the first frame", firstFrames);
  print("Open, to the whole structure", wholePictures);

  for (const layer of ["Labels", "Flow"]) await page.getByLabel(layer, { exact: true }).check();
  await whole();
  /** @param {string} name */
  const drag = async (name) => {
    await page.mouse.move(400, 400);
    await page.mouse.down();
    await repeat(name, (run) => page.mouse.move(410 + 6 * run, 400));
    await page.mouse.up();
    await whole();
  };
  await page.evaluate("viewer.camera.zoom(8); viewer.moved()").then(whole);
  await drag("A frame of a drag, zoomed in 8 times");
  await page.getByRole("button", { name: "3D", exact: true }).click().then(whole);
  await drag("A frame of a drag");
  await repeat("The whole structure, after a move", (run) => page.keyboard.press(run % 2 ? "ArrowLeft" : "ArrowRight"), whole);
  await repeat("A click that selects", (run) => page.mouse.click(300 + 30 * run, 430));
  if (!(await page.locator("#selection").isVisible())) throw new Error("the clicks selected nothing");
  await page.keyboard.press("Escape");
  await page.getByRole("button", { name: "Measure" }).click();
  await whole();
  await repeat("A tape click on pipe", (run) => page.mouse.click(300 + 30 * run, 430));
  for (const chip of await page.locator("#services button").all()) await chip.click();
  await whole();
  await repeat("A tape click on steel", (run) => page.mouse.click(300 + 30 * run, 430));
  if (!/stiffener|deck/.test(await page.locator("#tape").innerText())) throw new Error("the tape found no steel");
  if (faults.length) throw new Error(faults.join("\n"));
});
