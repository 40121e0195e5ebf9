// iso.js FOLDER: measures the text of each isometric in Chromium, and fails if any overlaps or leaves its sheet.
// If there is a report, it must show each sheet and print one to a page.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { inBrowser, open } = require("./browser.js");

const folder = path.join(process.argv[2], "iso");
const report = path.resolve(process.argv[2], "report.html");
const sheets = fs.readdirSync(folder).map((name) => ({ name, svg: fs.readFileSync(path.join(folder, name), "utf8") }));

/** Runs in the page.
 * @param {{name: string, svg: string}} sheet */
function faultsOf({ name, svg }) {
  const drawing = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
  document.body.replaceChildren(drawing);
  const page = drawing.getBoundingClientRect();
  const texts = [...drawing.querySelectorAll("text")].map((text) => ({ text: text.textContent, box: text.getBoundingClientRect() }));
  const faults = texts.length && !drawing.querySelector("script, img, image, parsererror") ? [] : ["is not a plain drawing"];
  texts.forEach(({ text, box }, index) => {
    if (!box.width || box.left < page.left || box.right > page.right || box.top < page.top || box.bottom > page.bottom) {
      faults.push(`"${text}" is off the sheet`);
    }
    for (const other of texts.slice(0, index)) {
      const { left, right, top, bottom } = other.box;
      if (left < box.right && box.left < right && top < box.bottom && box.top < bottom) faults.push(`"${text}" overlaps "${other.text}"`);
    }
  });
  return faults.map((fault) => `${name}: ${fault}`);
}

/** The width of each page that the report prints, in millimetres.
 * @param {import("playwright-core").Page} page
 * @param {string} name */
async function printed(page, name) {
  const pdf = await page.pdf({ path: path.join(process.argv[2], name), preferCSSPageSize: true });
  return [...pdf.toString("latin1").matchAll(/\/MediaBox \[0 0 ([\d.]+)/g)].map((box) => Math.round((Number(box[1]) * 25.4) / 72));
}

/** @param {import("playwright-core").Page} page */
async function checkReport(page) {
  await open(page, report);
  assert.equal((await printed(page, "report.pdf")).filter((width) => width === 420).length, sheets.length);
  await page.click("#sheets-open");
  await page.click("#sheet-before");
  const shown = page.locator("#sheets figure:visible");
  assert.equal(await shown.locator("title").textContent(), await page.locator("#sheet-choice option").last().textContent());
  await page.screenshot({ path: path.join(process.argv[2], "sheet.png") });
  assert.deepEqual(await printed(page, "sheets.pdf"), sheets.map(() => 420));
  await page.keyboard.press("Escape");
  assert.equal(await shown.count(), 0);
}

inBrowser(
  async (page, faults) => {
    for (const sheet of sheets) faults.push(...(await page.evaluate(faultsOf, sheet)));
    if (fs.existsSync(report)) await checkReport(page);
    assert.deepEqual(faults, []);
  },
  { webgl: false },
).catch((error) => {
  console.error(error);
  process.exit(1);
});
