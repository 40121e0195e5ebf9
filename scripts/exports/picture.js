// picture.js REPORT.html PICTURE.png: a screenshot of a report as it opens.
const { inBrowser, open } = require("./browser.js");

const [report, path] = process.argv.slice(2);
inBrowser(async (page) => {
  await open(page, report);
  await page.screenshot({ path });
}, { width: 1400, height: 760 });
