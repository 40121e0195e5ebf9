// Puts the page together, and keeps the 3D view and the tables on the same selection.

/** @type {Record<string, string | undefined>} */
const STATUS_MEANINGS = {
  optimal: `Verified, and proved the ${facts.costBound === null ? "shortest" : "cheapest"} possible`,
  "grid-optimal": "Verified, and proved the shortest on its grids",
  feasible: "Complete and verified",
  partial: "Some terminals are not connected",
  infeasible: "Proved to have no complete layout",
};
const LAYER_NAMES = {
  structure: "Structure", obstacles: "Obstacles", through: "May be cut", hollow: "Hollow", equipment: "Equipment",
  mains: "Mains", holes: "Holes", supports: "Supports", unsupported: "Unsupported", regions: "Valve regions",
  zones: "Zones", access: "Access boxes", insulation: "Insulation", waypoints: "Waypoints",
  floors: "Floors", pockets: "High and low points", labels: "Labels", flow: "Flow", earlier: "Earlier layout",
};

const viewer = new Viewer((item) => {
  const ghost = item?.kind === "earlier" ? changes.find(({ change }) => change.id === item.id) : undefined;
  choose(ghost?.choice ?? (item ? { groups: [item.group], item } : { groups: [] }), false);
  tables.forEach((table) => table.reveal());
});
const tables = panels.map((panel) => new Table(panel, choose));
const tabs = panels.map((panel, index) => {
  const tab = button(() => openTab(index), "", panel.name, panel.count ? element("small", "", String(panel.count)) : "");
  tab.role = "tab";
  return tab;
});
const problemPins = facts.explanations.flatMap((why, index) => {
  const open = () => {
    choose(choiceOfProblem(why, index), false);
    openTab(0);
  };
  return why.at ? [{ label: Object.assign(button(open, "pin bad", String(index + 1)), { title: why.message }), at: fromOrigin(why.at) }] : [];
});
/** In a large model an unreached terminal is too small to see. */
const unreachedPins = branches.flatMap(unreachedOf).map((node) => ({
  label: Object.assign(element("span", "spot"), { title: `${node.id} is not connected` }),
  at: fromOrigin(node.at ?? model.origin),
}));

/** @param {number} open */
function openTab(open) {
  tabs.forEach((tab, index) => (tab.ariaSelected = String(index === open)));
  tables.forEach((table, index) => (table.section.hidden = index !== open));
  tables[open].reveal();
}

/** The lines of the card that describes a selection; the first is its title.
 * @param {Choice} choice */
function describe({ groups, item, lines, label, spot }) {
  if (lines || groups.length === 0) return lines ?? [];
  const group = facts.groups[groups[0]];
  const { route } = group;
  const described = [
    `${group.main === null ? "Line" : group.nodes.length ? "Branch" : "Main"} ${group.id}`,
    `${facts.services[group.service].name} · ${traitsOf(group)}`,
  ];
  if (route) described.push(`${number(route.length)} mm · elbows ${route.elbows} · tees ${route.tees} · valves ${valvesOf(group)}`);
  else if (group.nodes.length) described.push("Unrouted");
  if (item && item.kind !== "main") {
    const fall = item.fall === null ? "" : `, fall ${slope(item.fall)}`;
    const body = group.nodes.find((node) => node.id === item.id)?.body;
    const room = body ? `, body ${body.map(number).join(" × ")} mm` : "";
    described.push(`${item.id}: ${item.description ?? item.kind}${fall}${room}`);
  }
  if (label && spot) described.push(`${label} at ${place(spot)}`);
  return described;
}

/** The size, the cut length and the coordinates of an item.
 * @param {Item} item */
function measuresOf({ kind, length, site }) {
  if (!site) return [];
  const [centre, ends, sizes] = site;
  return [
    ...(sizes.length ? [["Size", sizes.join(" × ")]] : []),
    ...(kind === "pipe" ? [["Cut length", `${number(length ?? 0)} mm`]] : []),
    ["Centre", place(centre)],
    ...ends.map((end, i) => [endName(kind, i), place(end)]),
  ];
}

/** The points that a view of the selection must hold.
 * @param {Choice} choice */
function extentOf({ groups, item, box, spot }) {
  if (box) return cornersOf(box.corners.map(fromOrigin));
  const members = items.filter((each) => groups.includes(each.group));
  const centre = spot ? fromOrigin(spot) : item?.centre;
  if (!centre) return members.flatMap(cornersOfItem);
  const radius = members.length ? shapes[members[0].shape].extent[2] : DEPTH_OF_SCENE / 100;
  const reach = Math.max(item?.reach ?? 0, 10 * radius);
  return cornersOf([-reach, reach].map((side) => moved(centre, [1, 1, 1], side)));
}

/**
 * @param {Choice} choice
 * @param {boolean} zoom
 */
function choose(choice, zoom) {
  state.choice = choice;
  const [title, ...lines] = describe(choice);
  byId("selection").hidden = title === undefined;
  byId("selection").replaceChildren(element("strong", "", title ?? ""), ...lines.map((line) => element("div", "", line)));
  if (choice.item?.site) byId("selection").append(readings(measuresOf(choice.item)));
  // A selected part may be behind others, so it gets a pin too.
  const at = choice.spot ? fromOrigin(choice.spot) : choice.item?.description && choice.item.centre;
  const label = choice.label ?? choice.item?.id;
  viewer.setPins([...unreachedPins, ...problemPins, ...(at && label ? [{ label: element("span", "pin", label), at }] : [])]);
  if (zoom || (at && !viewer.camera.holds(viewer.camera.project(at)))) viewer.show(extentOf(choice));
  tables.forEach((table) => table.mark());
  viewer.refresh();
}

const showPipes = () => viewer.show(items.filter((item) => item.kind !== "main" && itemShows(item)).flatMap(cornersOfItem));

function showHeader() {
  const routes = branches.flatMap((group) => group.route ?? []);
  /** @param {number[]} values */
  const sum = (values) => number(values.reduce((a, b) => a + b, 0));
  /** @type {(length: number, round: (value: number) => number) => string} */
  const long = (length, round) =>
    facts.length < 10000 ? `${number(round(length * 10) / 10)} mm` : `${(round(length / 10) / 100).toFixed(2)} m`;
  const [terminals, unreached] = [terminalsOf, unreachedOf].map((list) => branches.flatMap(list).length);
  const holes = facts.holes.filter((hole) => hole.diameter !== null);
  /** @type {(least: number, found: number) => string} */
  const bound = (least, found) => long(least, least < found ? Math.floor : Math.round);
  const [cost, gap] = [facts.cost ?? facts.length, ["Gap", `${(Math.ceil(facts.gap * 1e4) / 100).toFixed(facts.gap > 0 ? 2 : 0)}%`]];
  const figures = [
    ["Length", long(facts.length, Math.round)],
    ...(facts.costBound === null
      ? [["Lower bound", bound(facts.lowerBound, facts.length)], gap, ...(facts.cost === null ? [] : [["Cost", long(cost, Math.round)]])]
      : [["Cost", long(cost, Math.round)], ["Cost bound", bound(facts.costBound, cost)], gap]),
    ["Branches", routes.length === branches.length ? number(routes.length) : `${routes.length} of ${branches.length}`],
    ["Terminals", unreached ? `${terminals - unreached} of ${terminals}` : number(terminals)],
    ["Elbows", sum(routes.map((route) => route.elbows))],
    ["Tees", sum(routes.map((route) => route.tees))],
    ...(branches.some(tiesOf) ? [["Ties", sum(branches.map(tiesOf))]] : []),
    ["Valves", sum(branches.filter((group) => group.route).map(valvesOf))],
    ...(branches.some(componentsOf) ? [["Components", sum(branches.map(componentsOf))]] : []),
    ...(holes.length ? [["Holes", number(holes.length)]] : []),
    ...(facts.unsupportedLength === null ? [] : [["Supports", number(facts.supports.length)], ["Unsupported", long(facts.unsupportedLength, Math.ceil)]]),
  ];
  byId("figures").append(...figures.map(([name, value]) => element("div", "", element("dt", "", name), element("dd", "", value))));
  byId("status").textContent = facts.status;
  byId("status").classList.toggle("bad", ["partial", "infeasible"].includes(facts.status));
  byId("summary").textContent =
    `${STATUS_MEANINGS[facts.status]} · ${facts.profile} profile · ` +
    `clearance ${number(facts.clearance)} mm to pipes, ${number(facts.obstacleClearance)} mm to structure`;
}

function showSwitches() {
  facts.services.forEach(({ name, colour }, index) => {
    const toggle = () => {
      const shows = state.hiddenServices.delete(index) || !state.hiddenServices.add(index);
      chip.ariaPressed = String(shows);
      viewer.refresh();
    };
    const chip = Object.assign(button(toggle, "", swatch(colour), name), { ariaPressed: "true", title: `Show or hide ${name}` });
    byId("services").append(chip);
  });

  const present = new Set([
    ...model.hulls.map((hull) => hull.layer),
    ...model.boxes.map((box) => BOX_STYLES[box.kind][0]),
    ...items.map((item) => LAYER_OF_KIND[item.kind]),
    nozzles.length > 0 && "labels",
    facts.pockets?.length && "pockets",
    branches.some((group) => group.route) && "flow",
  ]);
  for (const [layer, name] of Object.entries(LAYER_NAMES).filter(([layer]) => present.has(layer))) {
    const box = Object.assign(element("input"), { type: "checkbox", checked: !state.hiddenLayers.has(layer) });
    box.onchange = () => {
      state.hiddenLayers[box.checked ? "delete" : "add"](layer);
      viewer.refresh();
    };
    const paint = model.hulls.find((hull) => hull.layer === layer)?.paint ?? items.find((item) => item.kind === layer && ["unsupported", "earlier"].includes(layer))?.paint;
    byId("layers").append(element("label", "", box, paint ? swatch(paint[0]) : "", name));
  }

  for (const [name, angles] of Object.entries(VIEWS)) {
    const turn = () => {
      viewer.camera.turnTo(...angles);
      viewer.showAll();
    };
    byId("views").append(button(turn, "", name));
  }
  byId("views").append(Object.assign(button(showPipes, "", "Pipes"), { title: "Zoom to the pipes that are shown" }));
  const fit = () => (state.choice.groups.length || state.choice.box ? viewer.show(extentOf(state.choice)) : viewer.showAll());
  byId("views").append(Object.assign(button(fit, "", "Fit"), { title: "Zoom to the selection, or to everything" }));
  byId("views").append(viewer.tape.button);
  byId("view").ondblclick = () => viewer.tape.isOut || fit();
}

function followSection() {
  const [chooser, slider, flip] = ["axis", "place", "flip"].map((name) => /** @type {HTMLInputElement} */ (byId(`section-${name}`)));
  let side = 1;
  const update = () => {
    const axis = Number(chooser.value);
    slider.disabled = flip.disabled = axis < 0;
    const [low, high] = model.bounds.map((corner) => corner[axis] ?? 0);
    const level = low + ((high - low) * Number(slider.value)) / 1000;
    const normal = [0, 1, 2].map((i) => (i === axis ? side : 0));
    state.section = { normal, offset: axis < 0 ? 1 : side * (level - model.origin[axis]) };
    byId("section-value").textContent = axis < 0 ? "" : `${number(Math.round(level))} mm`;
    viewer.redraw();
  };
  slider.oninput = update;
  chooser.onchange = () => {
    // The half nearer to the reader is the one to take away.
    side = viewer.camera.axes[2][Number(chooser.value)] < 0 ? -1 : 1;
    update();
  };
  flip.onclick = () => {
    side = -side;
    update();
  };
  update();
}

showHeader();
showSwitches();
followSection();
byId("tabs").append(...tabs);
byId("panels").append(...tables.map((table) => table.section));
addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  if (viewer.tape.isOut) viewer.tape.toggle();
  else choose({ groups: [] }, false);
});
choose({ groups: [] }, false);
openTab(0);
