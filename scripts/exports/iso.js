// iso.js FOLDER: measures the text of each isometric in Chromium, and fails if any overlaps or leaves its sheet.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { inBrowser } = require("./browser.js");

const folder = path.join(process.argv[2], "iso");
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

inBrowser(
  async (page, faults) => {
    for (const sheet of sheets) faults.push(...(await page.evaluate(faultsOf, sheet)));
    assert.deepEqual(faults, []);
  },
  { webgl: false },
).catch((error) => {
  console.error(error);
  process.exit(1);
});
