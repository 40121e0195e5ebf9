// report_tools.js WDP FOLDER: checks the report's tape, coordinates, labels, arrows, lists and earlier layout against known values.
const assert = require("node:assert/strict");
const { join } = require("node:path");
const { inBrowser, drawn, open } = require("./browser.js");
const { exportCase, far, TERMINAL, PUMP, GONE, CROWD } = require("./report_case.js");

/** @typedef {import("playwright-core").Page} Page */

const [wdp, folder] = process.argv.slice(2);

/** @param {number[]} point */
const place = (point) => far(point).join(", ");
/** @param {string[]} texts */
const plain = (texts) => texts.map((text) => text.replaceAll("\u202f", ""));
/** @type {(page: Page, name: string) => Promise<unknown>} */
const press = (page, name) => page.getByRole("button", { name, exact: true }).click().then(() => drawn(page));
/** @type {(page: Page, name: string, isOn: boolean) => Promise<unknown>} */
const setLayer = (page, name, isOn) => page.getByLabel(name, { exact: true }).setChecked(isOn).then(() => drawn(page));
/** @type {(page: Page) => Promise<string>} */
const image = (page) => drawn(page).then(() => page.evaluate(`byId("view").toDataURL()`));

/** Where a point of the case shows, in the canvas's pixels.
 * @type {(page: Page, point: number[]) => Promise<number[]>} */
const pixelOf = (page, point) => page.evaluate(`viewer.camera.project(fromOrigin([${far(point)}]))`);

/** @type {(page: Page, point: number[], missBy?: number) => Promise<void>} */
async function clickAt(page, point, missBy = 0) {
  const [[x, y], box] = [await pixelOf(page, point), await page.locator("#view").boundingBox()];
  await page.mouse.click((box?.x ?? 0) + x + missBy, (box?.y ?? 0) + y + missBy);
  await drawn(page);
}

/** A pixel's red, green, blue and opacity.
 * @type {(page: Page, id: string, pixel: number[]) => Promise<number[]>} */
const colourAt = (page, id, pixel) =>
  page.evaluate(({ id, pixel: [x, y] }) => {
    const pen = /** @type {OffscreenCanvasRenderingContext2D} */ (new OffscreenCanvas(1, 1).getContext("2d"));
    pen.drawImage(/** @type {HTMLCanvasElement} */ (document.getElementById(id)), -Math.floor(x), -Math.floor(y));
    return [...pen.getImageData(0, 0, 1, 1).data];
  }, { id, pixel });

/** A card's title and named values.
 * @type {(page: Page, id: string) => Promise<Record<string, string>>} */
async function card(page, id) {
  const [[title], names, values] = await Promise.all(["strong", "dt", "dd"].map((tag) => page.locator(`#${id} ${tag}`).allInnerTexts().then(plain)));
  return { title, ...Object.fromEntries(names.map((name, i) => [name, values[i]])) };
}

/** @type {(page: Page, tab: string) => Promise<string[][]>} */
async function rowsOf(page, tab) {
  await page.getByRole("tab", { name: tab }).click();
  const rows = await page.locator("[role=tabpanel]:visible tbody tr").all();
  return Promise.all(rows.map((row) => row.locator("td").allInnerTexts().then(plain)));
}

/** One click on a row of the open table brings a point to the middle of the view, and nearer.
 * @type {(page: Page, row: number, point: number[]) => Promise<void>} */
async function checkFlight(page, row, point) {
  await press(page, "3D");
  const before = Number(await page.evaluate("viewer.camera.pixelsPerMm"));
  await page.locator("[role=tabpanel]:visible tbody tr").nth(row).click();
  await drawn(page);
  const [[x, y], box] = [await pixelOf(page, point), await page.locator("#view").boundingBox()];
  assert.ok(box && Math.hypot(x - box.width / 2, y - box.height / 2) < 1, `${point} is in the middle`);
  assert.ok(Number(await page.evaluate("viewer.camera.pixelsPerMm")) > 3 * before, "the view zooms in");
}

/** @param {Page} page */
async function checkTape(page) {
  await press(page, "3D");
  await press(page, "Measure");
  await clickAt(page, [1500, 500, 1500], 3);
  await clickAt(page, [5003.528, 1186.37, 2300], 3);
  assert.deepEqual(await card(page, "tape"), {
    title: "3658.7 mm", dx: "+3503.5 mm", dy: "+686.4 mm", dz: "+800 mm",
    From: `${place([1500, 500, 1500])}\ncentre of ${TERMINAL}`, To: `${place([5003.5, 1186.4, 2300])}\ncentre of FO-T2`,
  });
  assert.ok(await page.locator("#selection").isHidden(), "the tape selects nothing");
  await page.screenshot({ path: join(folder, "tape.png") });

  await clickAt(page, [700, 300, 0], 3);
  await clickAt(page, [4500, 2000, 1000], 3);
  assert.deepEqual(await card(page, "tape"), {
    title: "4281.4 mm", dx: "+3800 mm", dy: "+1700 mm", dz: "+1000 mm",
    From: `${place([700, 300, 0])}\ncorner of ${PUMP}`, To: `${place([4500, 2000, 1000])}\nend 1 of earlier ${GONE}`,
  });

  await press(page, "Top");
  await clickAt(page, [5500, 300, 2610]);
  await setLayer(page, "Obstacles", false);
  await clickAt(page, [500, 2300, 2300]);
  const surfaces = await card(page, "tape");
  assert.match(surfaces.From, /, 2610\nsurface of deckhead$/);
  assert.match(surfaces.To, /\nsurface of HW\/stretch-1$/);
  assert.ok(Math.abs(parseFloat(surfaces.dz) + 280) < 2, `from the deckhead to the top of the main is ${surfaces.dz}`);
  await setLayer(page, "Obstacles", true);
  await page.keyboard.press("Escape");
  assert.ok(await page.locator("#tape").isHidden());
}

/** @param {Page} page */
async function checkCoordinates(page) {
  await press(page, "Front");
  await clickAt(page, [500, 500, 700]);
  assert.deepEqual(await card(page, "selection"), {
    title: "Line FO", Size: "DN50", "Cut length": "545.5 mm",
    Centre: place([500, 500, 572.8]), "End 1": place([500, 500, 300]), "End 2": place([500, 500, 845.5]),
  });
  await page.keyboard.press("Escape");
}

/** The labels in view, which must not overlap.
 * @param {Page} page */
async function labelsOf(page) {
  const labels = await page.locator(".label").evaluateAll((all) => all.map((label) => ({ id: label.textContent, box: label.getBoundingClientRect().toJSON() })));
  labels.forEach(({ id, box }, i) => {
    const covered = labels.slice(0, i).find(({ box: other }) => box.left < other.right && other.left < box.right && box.top < other.bottom && other.top < box.bottom);
    assert.equal(covered, undefined, `${id} covers no label`);
  });
  return labels;
}

/** @param {Page} page */
async function checkLabels(page) {
  await press(page, "Top");
  const labels = await labelsOf(page);
  const ids = [TERMINAL, "CW", "CW-T", "FO", "FO-T2", "FO-T3", "FO-T4", "G1-T1", "G1-T2", "H1-T1", "H1-T2", "H1-T3"];
  assert.deepEqual(labels.map(({ id }) => id).sort(), ids);
  const [[x, y], view] = [await pixelOf(page, [1500, 500, 1500]), await page.locator("#view").boundingBox()];
  const { left, right, top, bottom } = labels.find(({ id }) => id === TERMINAL)?.box;
  const gaps = view ? [[left, right].map((side) => side - view.x - x), [top, bottom].map((side) => side - view.y - y)] : [[], []];
  assert.ok(gaps.every((sides) => sides.some((gap) => Math.abs(Math.abs(gap) - 8) <= 1)), "a label's corner is at the end of its leader");
  await setLayer(page, "Labels", false);
  assert.deepEqual(await labelsOf(page), []);
}

/** @param {Page} page */
async function checkFlow(page) {
  await press(page, "Front");
  /** 1 if the arrow at the middle of an upright straight points up, -1 if down, and 0 if there is none.
   * @param {number[]} middle */
  const rise = async (middle) => {
    const [x, y] = await pixelOf(page, middle);
    // An arrow is wide at its tail.
    const [above, below] = await Promise.all([-5, 5].map((step) => colourAt(page, "overlay", [x + 3.5, y + step])));
    return Math.sign(below[3] - above[3]);
  };
  const [supply, drain] = [[500, 500, 650], [1400, 3000, 640.5]];
  assert.deepEqual([await rise(supply), await rise(drain)], [0, 0]);
  await setLayer(page, "Flow", true);
  assert.deepEqual([await rise(supply), await rise(drain)], [1, -1], "fuel rises from its source, and a drain falls to its tap");
}

/** @param {Page} page */
async function checkLists(page) {
  assert.deepEqual(await rowsOf(page, "Holes"), [
    ["FO/penetration-1", "bulkhead", "FO-V/pipe-3", "42.2", "10", place([3005, 500, 2300])],
    ["G1/penetration-1", "floor-inboard", "G1/pipe-2", "opening", "10", place([2905, 3000, 350.9])],
  ]);
  await checkFlight(page, 1, [2905, 3000, 350.9]);
  await page.screenshot({ path: join(folder, "holes.png") });
  const support = ["G1/support-1", "G1/pipe-2", "DN50", "", "71", `${place([2905, 3000, 351])}\n${place([2905, 3000, 250])} floor-below`];
  assert.deepEqual((await rowsOf(page, "Supports")).at(-1), support);
  await checkFlight(page, 1, [4400, 500, 2300]);
  assert.equal((await card(page, "selection")).Anchor, place([4400, 500, 2600]));
  await page.keyboard.press("Escape");
}

/** @param {Page} page */
async function checkEarlier(page) {
  assert.deepEqual(await rowsOf(page, "Changes"), [
    ["H1", "moved", "2550", "2300", "-250"], ["G1", "added", "", "4361.5", "+4361.5"], [GONE, "removed", "1200", "", "-1200"],
  ]);
  const middle = [5100, 2000, 1000];
  await checkFlight(page, 2, middle);
  await page.keyboard.press("Escape");
  const isMagenta = async () => {
    const [red, green, blue] = await colourAt(page, "view", await pixelOf(page, middle));
    return Math.min(red, blue) > green + 40;
  };
  await setLayer(page, "Earlier layout", false);
  assert.ok(!(await isMagenta()), "the earlier layout can be hidden");
  await setLayer(page, "Earlier layout", true);
  assert.ok(await isMagenta(), "a branch that the diagram no longer has is drawn");
  await clickAt(page, middle);
  assert.equal((await card(page, "selection")).title, `${GONE}: removed`);
  await page.keyboard.press("Escape");
  await press(page, "3D");
  await page.screenshot({ path: join(folder, "earlier.png") });
}

/** @param {Page} page */
async function checkCrowd(page) {
  assert.deepEqual(await labelsOf(page), [], "many labels start hidden");
  await setLayer(page, "Labels", true);
  const shown = (await labelsOf(page)).length;
  assert.ok(shown > 20);
  assert.equal(await page.locator("#labels p").innerText(), `Zoom in for ${CROWD + 12 - shown} more labels`);
  await page.screenshot({ path: join(folder, "crowd.png") });

  const first = await image(page);
  await setLayer(page, "Structure", false);
  assert.notEqual(await image(page), first, "the backdrop follows the layers");
  await setLayer(page, "Structure", true);
  await press(page, "Top");
  const [tile, bare] = await Promise.all([[5785, 2005, -100], [5785, 3900, -100]].map(async (at) => colourAt(page, "view", await pixelOf(page, at))));
  assert.ok(tile[0] < bare[0], "the backdrop follows the view");
  await press(page, "Measure");
  await clickAt(page, [5785, 2005, -100]);
  assert.match((await card(page, "tape")).From, /, -100\n\w+ of tile-3396$/);
  await press(page, "3D");
  assert.equal(await image(page), first, "the backdrop is drawn the same again");
}

/** @type {(report: string, webgl: boolean, checks: ((page: Page) => Promise<void>)[]) => Promise<void>} */
const check = (report, webgl, checks) =>
  inBrowser(async (page, faults) => {
    await open(page, report);
    for (const each of checks) {
      assert.deepEqual(faults, []);
      await each(page);
      assert.equal(await page.locator("img, b").count(), 0, "users' text made no elements");
    }
    assert.deepEqual(faults, []);
  }, { webgl });

(async () => {
  const report = exportCase(wdp, join(folder, "plain"), false);
  for (const webgl of [false, true]) await check(report, webgl, [checkTape, checkCoordinates, checkLabels, checkFlow, checkLists, checkEarlier]);
  await check(exportCase(wdp, join(folder, "crowded"), true), true, [checkCrowd]);
  console.log("the tape, coordinates, labels, arrows, lists and earlier layout give the known values");
})();
