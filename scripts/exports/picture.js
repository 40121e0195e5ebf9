// picture.js REPORT.html PICTURE.png [OPTION...]: a screenshot of a report. scripts/picture.sh lists the options.
const { parseArgs } = require("node:util");
const { inBrowser, drawn, open } = require("./browser.js");

/** The layers that are not pipework. */
const SURROUNDINGS = ["structure", "obstacles", "through", "hollow", "equipment", "zones", "floors"];
/** The yaw and pitch of each named view, in degrees.
 * @type {Record<string, string | undefined>} */
const VIEWS = { top: "0,90", front: "0,0", side: "90,0" };

const text = /** @type {const} */ ({ type: "string" });
const flag = /** @type {const} */ ({ type: "boolean" });
const { values, positionals: [report, path] } = parseArgs({
  allowPositionals: true,
  options: { from: text, hide: text, show: text, only: text, at: text, section: text, tab: text, size: text, bare: flag, pipes: flag, wide: flag },
});

/** @type {(option: string, list: string, count: number) => number[]} */
function numbers(option, list, count) {
  const found = list.split(/[,x]/).map(Number);
  if (found.length !== count || found.some(Number.isNaN)) throw new Error(`--${option} takes ${count} numbers, not ${list}`);
  return found;
}

/** The statements, in the page's own script, that set the view. */
function steps() {
  const hidden = [...(values.bare ? SURROUNDINGS : []), ...(values.hide?.split(",") ?? [])];
  const script = [`${JSON.stringify(hidden)}.forEach((layer) => state.hiddenLayers.add(layer))`];
  if (values.show) script.push(`${JSON.stringify(values.show.split(","))}.forEach((layer) => state.hiddenLayers.delete(layer))`);
  // The boxes under the view must agree with it.
  script.push(`document.querySelectorAll("#layers label").forEach((label) => (label.firstChild.checked =
    Object.entries(LAYER_NAMES).some(([layer, name]) => name === label.textContent && !state.hiddenLayers.has(layer))))`);
  if (values.wide) script.push(`byId("details").hidden = true`,
    `document.querySelector("main").style.gridTemplateColumns = "1fr"; viewer.resize()`);
  if (values.from) {
    const angles = numbers("from", VIEWS[values.from] ?? values.from, 2).map((degrees) => (degrees * Math.PI) / 180);
    script.push(`viewer.camera.turnTo(${angles}); viewer.showAll()`);
  }
  if (values.pipes || values.bare) script.push("showPipes()");
  if (values.only) script.push(`choose({ groups: groupsOf(${JSON.stringify(values.only.split(","))}) }, true)`);
  if (values.at) {
    const [x, y, z, reach] = numbers("at", values.at, 4);
    script.push(`viewer.show(cornersOf([-1, 1].map((side) => moved(fromOrigin([${[x, y, z]}]), [1, 1, 1], side * ${reach}))))`);
  }
  if (values.section) {
    const [, axis, side, level] = values.section.match(/^([xyz])([<>])(-?[\d.]+)$/) ?? [];
    if (!axis) throw new Error(`--section takes the side to keep, such as "z<2500", not ${values.section}`);
    const normal = [..."xyz"].map((name) => (name !== axis ? 0 : side === "<" ? 1 : -1));
    script.push(`state.section = { normal: [${normal}], offset: dot([${normal}], fromOrigin([1, 1, 1].fill(${level}))) }`);
  }
  return [...script, "viewer.refresh()"].join(";");
}

if (!path) throw new Error("give the report and the picture to write");
const [width, height] = numbers("size", values.size ?? "1400x760", 2);
const script = steps();
inBrowser(async (page, faults) => {
  await open(page, report);
  if (values.tab) await page.getByRole("tab", { name: values.tab }).first().click();
  await page.evaluate(script);
  await drawn(page);
  await page.screenshot({ path });
  if (faults.length) throw new Error(faults.join("\n"));
}, { width, height });
