// Opens a page in headless Chromium, and notes every error and request that it makes.
const { pathToFileURL } = require("node:url");
const { chromium } = require("playwright-core");

/** @typedef {import("playwright-core").Page} Page */

/**
 * @param {(page: Page, faults: string[]) => Promise<void>} work
 * @param {{webgl?: boolean, width?: number, height?: number}} options
 */
async function inBrowser(work, { webgl = true, width = 1440, height = 860 } = {}) {
  const args = ["--disable-quic", "--disable-gpu", "--enable-unsafe-swiftshader", ...(webgl ? [] : ["--disable-3d-apis"])];
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args });
  try {
    const page = await browser.newPage({ viewport: { width, height } });
    page.setDefaultTimeout(180_000);
    /** @type {string[]} */
    const faults = [];
    page.on("console", (message) => message.type() === "error" && faults.push(`console: ${message.text()}`));
    page.on("pageerror", (error) => faults.push(`script: ${error.stack}`));
    page.on("dialog", (dialog) => dialog.dismiss().then(() => faults.push(`dialog: ${dialog.message()}`)));
    page.on("request", (request) => request.isNavigationRequest() || faults.push(`request: ${request.url()}`));
    await work(page, faults);
  } finally {
    await browser.close();
  }
}

/** Waits until what was asked for has been drawn.
 * @param {Page} page */
const drawn = (page) =>
  page.evaluate(async () => {
    const frame = () => new Promise(requestAnimationFrame);
    do await frame();
    while (document.querySelector("[aria-busy=true]"));
    await frame();
  });

/**
 * @param {Page} page
 * @param {string} file
 */
async function open(page, file) {
  await page.goto(pathToFileURL(file).href);
  await drawn(page);
}

module.exports = { inBrowser, drawn, open };
