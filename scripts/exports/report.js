// report.js FOLDER: works the folder's report as a reader would, saves screenshots, and prints its tables as JSON.
const assert = require("node:assert/strict");
const { join } = require("node:path");
const { inBrowser, drawn, open } = require("./browser.js");

/** @typedef {import("playwright-core").Page} Page */

const folder = process.argv[2];

/** The canvas as an image, and one pixel, in the page's coordinates, that is in the midst of a strong colour.
 * @param {Page} page */
async function look(page) {
  await drawn(page);
  return page.evaluate(() => {
    const view = /** @type {HTMLCanvasElement} */ (document.getElementById("view"));
    const { width, height } = view;
    const pen = /** @type {OffscreenCanvasRenderingContext2D} */ (new OffscreenCanvas(width, height).getContext("2d"));
    pen.drawImage(view, 0, 0);
    const { data } = pen.getImageData(0, 0, width, height);
    /** @param {number} pixel */
    const isStrong = (pixel) => {
      const colour = data.subarray(4 * pixel, 4 * pixel + 3);
      return Math.max(...colour) - Math.min(...colour) > 55 && data[4 * pixel + 3] > 250;
    };
    const strong = [...Array(width * height).keys()].filter((i) => [0, 1, width].every((step) => isStrong(i + step)));
    const [pixel, box] = [strong[strong.length >> 1], view.getBoundingClientRect()];
    return { image: view.toDataURL(), strong: strong.length, x: box.x + (pixel % width), y: box.y + Math.floor(pixel / width) };
  });
}

/** Every row of every table, by the name of its tab.
 * @param {Page} page */
const readTables = (page) =>
  page.evaluate(() => {
    const tables = [...document.querySelectorAll("[role=tabpanel]")].map((panel) => {
      const [previous, next] = /** @type {NodeListOf<HTMLButtonElement>} */ (panel.querySelectorAll(".pager button"));
      const shown = () => [...panel.querySelectorAll("tbody tr")].map((row) => [...row.children].map((cell) => cell.textContent));
      const rows = shown();
      while (next && !next.disabled) {
        next.click();
        rows.push(...shown());
      }
      while (previous && !previous.disabled) previous.click();
      return [panel.querySelector("h2")?.textContent, rows];
    });
    const services = [...document.querySelectorAll("#services button")].map((chip) => chip.textContent);
    return { ...Object.fromEntries(tables), title: document.querySelector("h1")?.textContent, services };
  });

/** A click on a row picks out its branch in the view, and a click there finds the row again.
 * @param {Page} page */
async function checkSelection(page) {
  await page.getByRole("tab", { name: "Branches" }).click();
  const row = page.locator("[role=tabpanel]:visible tbody tr").filter({ hasNotText: "unrouted" }).last();
  const id = await row.locator("td").first().textContent();
  const whole = await look(page);
  await row.click();
  const alone = await look(page);
  assert.ok(alone.strong > 0 && alone.image !== whole.image, "a click on a row picks out its pipe");
  await page.keyboard.press("Escape");
  assert.equal(await page.locator("tr.selected").count(), 0);

  await row.dblclick();
  // These have strong colours too, but are no branches. A diagram may have neither.
  const others = await page.getByLabel(/^(Mains|Zones)$/).and(page.locator(":checked")).elementHandles();
  for (const box of others) await box.uncheck();
  const near = await look(page);
  await page.screenshot({ path: join(folder, "report-branch.png") });
  // Other pipes may lie in front, so the click may find any branch; the card and the table must agree on it.
  await page.keyboard.press("Escape");
  await page.mouse.click(near.x, near.y);
  const selected = await page.locator("[role=tabpanel]:visible tr.selected td").first().textContent({ timeout: 20_000 });
  const title = await page.locator("#selection strong").textContent();
  assert.ok([`Branch ${selected}`, `Line ${selected}`].includes(title ?? ""), `clicked near ${id}`);
  await page.getByRole("tab", { name: "Parts" }).click();
  await drawn(page);
  await page.screenshot({ path: join(folder, "report-part.png") });
  await page.keyboard.press("Escape");
  for (const box of others) await box.check();
  await page.getByRole("button", { name: "3D", exact: true }).click();
}

/** @param {Page} page */
async function checkControls(page) {
  let before = await look(page);
  /** @type {(what: string, action: () => Promise<unknown>) => Promise<void>} */
  const changesTheView = async (what, action) => {
    await action();
    const after = await look(page);
    assert.notEqual(after.image, before.image, `${what} changes the view`);
    before = after;
  };
  await changesTheView("hiding a service", () => page.locator("#services button").first().click());
  await changesTheView("showing it again", () => page.locator("#services button").first().click());
  if (process.argv.includes("--regions")) {
    await changesTheView("showing valve regions", () => page.getByLabel("Valve regions").check());
  }
  await changesTheView("a section", () => page.locator("#section-axis").selectOption("z"));
  await changesTheView("a drag", async () => {
    await page.mouse.move(400, 400);
    await page.mouse.down();
    await page.mouse.move(300, 430);
    await page.mouse.up();
  });
  await changesTheView("the wheel", () => page.mouse.wheel(0, -100).then(() => page.waitForTimeout(300)));
  await page.getByRole("tab", { name: "Diagram" }).click();
  await page.screenshot({ path: join(folder, "report-section.png") });
}

const webgl = !process.argv.includes("--no-webgl");
inBrowser(async (page, faults) => {
  await open(page, join(folder, "report.html"));
  assert.deepEqual(faults, []);
  assert.equal(await page.evaluate(() => Boolean(document.querySelector("canvas")?.getContext("webgl2"))), webgl);
  await page.screenshot({ path: join(folder, "report.png") });
  const tables = await readTables(page);
  await checkSelection(page);
  await checkControls(page);
  assert.equal(await page.locator("img, iframe, a, b").count(), 0, "users' text made no elements");
  assert.deepEqual(faults, []);
  const [pins, unreached] = await Promise.all([".pin.bad", ".spot"].map((mark) => page.locator(mark).count()));
  console.log(JSON.stringify({ ...tables, pins, unreached }));
}, { webgl });
