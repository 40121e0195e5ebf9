// The layout that report_tools.js works on: every-yard-part, 6,000 km from the origin, with awkward ids and an earlier layout.
const assert = require("node:assert/strict");
const { spawnSync } = require("node:child_process");
const { mkdirSync, readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");

const CASE = join(__dirname, "../../converters/tests/formats/every-yard-part");
const OFFSET = [512_345_678, 5_987_654_321, 0];
/** The new ids of the terminal FO-T1 and the obstacle "pump", and the id of a branch that only the earlier layout has. */
const [TERMINAL, PUMP, GONE] = ["</script><b>T1", "<img src=x>pump", "</script><b>gone"];
const CROWD = 150;

/** @param {number[]} point */
const far = (point) => point.map((v, axis) => Number((v + OFFSET[axis]).toFixed(4)));
/** @param {string} id */
const attribute = (id) => `"${id.replaceAll("<", "&lt;")}"`;
/** @param {string} xml */
const disguised = (xml) =>
  xml
    .replace(/ (at|min|max|from|to|anchor)="([^"]+)"/g, (_, name, point) => ` ${name}="${far(point.split(" ").map(Number)).join(" ")}"`)
    .replaceAll('"FO-T1"', attribute(TERMINAL))
    .replaceAll('"pump"', attribute(PUMP));

/** H1 was tapped 200 mm further on, G1 was not there, and another line was.
 * @param {string} layout */
const earlierOf = (layout) =>
  layout
    .replaceAll('"1000 2300 ', '"1200 2300 ')
    .replace('to="1500 2300 1500" radius="12"/>', '$&<segment from="1500 2300 1500" to="1500 2300 1750"/>')
    .replace(/<branch id="G1".*<\/branch>/s, `<branch id=${attribute(GONE)} radius="25">
      <node id="S" kind="source" at="4500 2000 1000"/><node id="T" kind="terminal" at="5700 2000 1000"/>
      <run node="S"><segment from="4500 2000 1000" to="5700 2000 1000"/></run></branch>`);

/** So many tiles under the floor that the report takes them for a crowded structure. */
function tiles() {
  const tile = (/** @type {number} */ index) => {
    const [x, y] = [60 * (index % 100), 60 * Math.floor(index / 100)];
    const corners = [[x, y], [x + 50, y], [x + 50, y + 50], [x, y + 50]].map((corner) => `v ${far([...corner, -100]).join(" ")}\n`);
    return `o tile-${index}\n${corners.join("")}f -4 -3 -2 -1\n`;
  };
  return Array.from({ length: 6000 }, (_, index) => tile(index)).join("");
}

/** A row of terminals that no layout reaches, too near each other for all to be labelled. */
const crowd = () =>
  Array.from({ length: CROWD }, (_, i) => `<terminal id="crowd-${i}" at="${500 + 150 * (i % 30)} ${1400 + 150 * Math.floor(i / 30)} 500" dn="15"/>`).join("");

/** Exports the case, and gives the report's path.
 * @type {(wdp: string, folder: string, isCrowded: boolean) => string} */
function exportCase(wdp, folder, isCrowded) {
  const [diagram, layout] = ["diagram.xml", "layout.pipespec.xml"].map((name) => readFileSync(join(CASE, name), "utf8"));
  const files = {
    ...(isCrowded ? { "tiles.obj": tiles() } : {}),
    "diagram.xml": disguised(isCrowded ? diagram.replace('<terminal id="G1-T1"', `${crowd()}$&`) : diagram),
    "new.xml": disguised(isCrowded ? layout.replace("feasible", "partial") : layout),
  };
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries({ ...files, "old.xml": disguised(earlierOf(layout)) })) writeFileSync(join(folder, name), text);
  const inputs = Object.keys(files).map((name) => join(folder, name));
  const { status, stderr } = spawnSync(wdp, ["export", ...inputs, "--compare", join(folder, "old.xml"), "--export", "html", "-o", folder]);
  assert.equal(status, isCrowded ? 3 : 0, String(stderr));
  return join(folder, "report.html");
}

module.exports = { exportCase, far, TERMINAL, PUMP, GONE, CROWD };
