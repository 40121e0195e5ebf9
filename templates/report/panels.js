// What each tab lists.

/** The group of each main, branch, node and waypoint. */
const groupOfId = new Map(
  facts.groups.flatMap(({ id, nodes }, index) => {
    const ids = [id, ...nodes.flatMap((node) => [node.id, ...node.waypoints.map(([waypoint]) => waypoint)])];
    return ids.map((each) => /** @type {const} */ ([each, index]));
  }),
);
/** @param {string[]} ids */
const groupsOf = (ids) => [...new Set(ids.flatMap((id) => groupOfId.get(id) ?? []))];
const branches = facts.groups.filter((group) => group.nodes.length > 0);

/** @param {Group} group */
const withSwatch = (group, label = group.id) => element("span", "", swatch(facts.services[group.service].colour), label);
/** @param {string} text */
const soft = (text) => element("span", "soft", text);
/** @param {string} text */
const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
/** @param {Group} group */
const valvesOf = (group) => group.nodes.filter((node) => node.kind === "valve" && node.isReached).length;
/** @param {Group} group */
const componentsOf = (group) => group.nodes.filter((node) => node.kind === "component" && node.isReached).length;
/** @param {Group} group */
const tiesOf = (group) => group.nodes.filter((node) => node.on && node.isReached).length;
/** The main of a branch, or the main or line that a line's source is tied to.
 * @param {Group} group */
const hostOf = ({ main, nodes: [{ on }] }) => main ?? (on === undefined ? undefined : facts.groups[groupsOf([on])[0]]?.id);
/** @param {Group} group */
const terminalsOf = (group) => group.nodes.filter((node) => node.kind === "terminal");
/** @param {Group} group */
const unreachedOf = (group) => terminalsOf(group).filter((node) => !node.isReached);
/** @param {Group} group */
const sizesOf = ({ sizes }) => (sizes.length > 2 ? `${sizes[0]} to ${sizes.at(-1)}` : sizes.join(", "));
/** @param {Group} group */
const drainOf = ({ fall, leastFall }) =>
  fall ? `drain, needs ${slope(fall)}${leastFall === null ? "" : `, flattest ${slope(leastFall)}`}` : fall === 0 && "drain";
/** @param {Group} group */
const traitsOf = (group) =>
  [sizesOf(group), group.class, group.insulation && `${number(group.insulation)} mm insulation`, drainOf(group), group.locked && "locked"]
    .filter(Boolean).join(" · ");

const itemOfId = new Map(items.filter((item) => item.description).map((item) => [item.id, item]));
/** The row of a hole or a support, which selects it in the view.
 * @type {(id: string, text: string, cells: () => (Node | string)[]) => Row} */
function rowOfItem(id, text, cells) {
  const item = /** @type {Item} */ (itemOfId.get(id));
  return { cells: () => [withSwatch(facts.groups[item.group], id), ...cells()], text: `${id} ${text}`, choice: { groups: [item.group], item } };
}

/** @type {(why: Explanation, index: number) => Choice} */
const choiceOfProblem = (why, index) => ({
  groups: groupsOf([...why.unrouted, ...why.culprits]),
  row: why,
  spot: why.at ?? undefined,
  lines: [`Problem ${index + 1}`, why.message],
});

/** @returns {Panel} */
function problemsPanel() {
  const rows = facts.explanations.map((why, index) => {
    const details = [
      why.unrouted.length > 0 && `Unrouted: ${why.unrouted.join(", ")}`,
      why.culprits.length > 0 && `At fault: ${why.culprits.join(", ")}`,
      why.at && `At ${place(why.at)}`,
      why.found !== null && `Found ${number(why.found)} mm`,
      why.needed !== null && `Needs ${number(why.needed)} mm`,
    ];
    const card = () =>
      element(
        "div",
        "problem",
        element("span", "fault", `${index + 1}. ${sentence(why.kind.replaceAll("-", " "))}`),
        soft(why.proved ? " · proved impossible" : " · not proved impossible"),
        element("p", "", sentence(why.message)),
        element("p", "soft", details.filter(Boolean).join(" · ")),
        why.advice && element("p", "advice", sentence(why.advice)),
      );
    return { cells: () => [card()], text: `${why.message} ${why.unrouted}`, choice: choiceOfProblem(why, index) };
  });
  return { name: "Problems", count: rows.length, columns: ["Problem"], rows };
}

/** @returns {Panel} */
function branchesPanel() {
  const rows = branches.map((group) => {
    const { route } = group;
    const service = facts.services[group.service].name;
    const missing = route ? unreachedOf(group).length : 0;
    const shortfall = () => (missing ? element("div", "fault", `${missing} unreached`) : "");
    const figures = () =>
      route
        ? [element("span", "", `${number(route.length)} mm`, shortfall()), number(route.elbows), number(route.tees)]
        : [element("span", "fault", "unrouted"), "", ""];
    const size = () => element("span", "", sizesOf(group), group.fall ? element("div", "soft", `fall ${slope(group.leastFall ?? group.fall)}`) : "");
    return {
      cells: () => [withSwatch(group), hostOf(group) ?? soft("line"), service === (group.main ?? group.id) ? "" : service, size(), ...figures()],
      text: `${group.id} ${hostOf(group) ?? "line"} ${service} ${group.sizes} ${route ? "" : "unrouted"} ${missing ? "unreached" : ""}`,
      choice: { groups: groupsOf([group.id]) },
    };
  });
  const columns = ["Branch", "Main", "Service", "Size", "#Length", "#Elbows", "#Tees"];
  return { name: "Branches", notes: rows.length ? [] : ["The diagram has no branches."], columns, rows };
}

/** @returns {Panel} */
function partsPanel() {
  const rows = items.filter((item) => item.description && !LAYER_OF_KIND[item.kind]).map((item) => ({
    cells: () => [
      withSwatch(facts.groups[item.group], item.id),
      item.description ?? "",
      item.kind === "pipe" ? number(item.length ?? 0) : "",
    ],
    text: `${item.id} ${item.description} ${facts.groups[item.group].id}`,
    choice: { groups: [item.group], item },
  }));
  const notes = facts.withoutParts.map((cause) => `${sentence(cause)}.`);
  return { name: "Parts", notes, columns: ["Part", "Description", "#Cut length, mm"], rows };
}

/** @returns {Panel} */
function materialsPanel() {
  const weight = facts.totals.reduce((sum, total) => sum + (total.weight ?? 0), 0);
  const namesClasses = new Set(facts.totals.flatMap((total) => total.class?.[0] ?? [])).size > 1;
  const rows = facts.totals.map((total) => ({
    cells: () => [
      total.size,
      element("span", "", total.description, namesClasses && total.class ? soft(` ${total.class[0]}`) : ""),
      number(total.quantity),
      ["pipe", "insulation", "support", "trapeze"].includes(total.kind) && total.length !== null ? number(total.length) : "",
      ...(weight ? [total.weight === null ? "" : number(total.weight)] : []),
    ],
    text: `${total.description} ${total.class ?? ""}`,
  }));
  const notes = weight ? [`The parts that have a weight come to about ${number(Math.round(weight))} kg, empty.`] : [];
  return { name: "Totals", notes, columns: ["Size", "Item", "#Quantity", "#Length, mm", ...(weight ? ["#kg"] : [])], rows };
}

/** @returns {Panel} */
function holesPanel() {
  const rows = facts.holes.map(({ id, through, part, diameter, thickness, at }) => {
    const size = diameter === null ? "opening" : number(diameter);
    return rowOfItem(id, `${through} ${part ?? ""} ${size} ${place(at)}`, () => [through, part ?? "", size, number(thickness), place(at)]);
  });
  const note = "In millimetres. A hole to cut has the pipe's diameter, over its insulation. An opening is already there.";
  return { name: "Holes", notes: rows.length ? [note] : [], columns: ["Hole", "In", "Part", "#Diameter", "#Depth", "Place"], rows, flies: true };
}

/** @returns {Panel} */
function supportsPanel() {
  const rows = facts.supports.map(({ id, part, size, rack, rod, at, anchor, steel }) => {
    const [onPipe, onSteel] = [at, anchor].map((point) => place(point.map(Math.round)));
    return rowOfItem(id, `${part ?? ""} ${size} ${rack ?? ""} ${onPipe} ${onSteel} ${steel}`, () => [
      part ?? "", size, rack ?? "", rod === null ? "" : number(Math.round(rod)), element("span", "", onPipe, element("div", "soft", `${onSteel} ${steel}`)),
    ]);
  });
  return { name: "Supports", columns: ["Support", "Part", "Size", "Rack", "#Rod, mm", "#Place, anchor"], rows, flies: true };
}

/** @returns {Panel} */
function pocketsPanel() {
  const rows = (facts.pockets ?? []).map((pocket) => {
    const { branch, kind, at, part } = pocket;
    const [groups, name, remedy] = [groupsOf([branch]), `${sentence(kind)} point`, kind === "high" ? "vent" : "drain"];
    return {
      cells: () => [withSwatch(facts.groups[groups[0]]), kind, remedy, part ?? "", place(at.map(Math.round))],
      text: `${branch} ${kind} ${remedy} ${part ?? ""}`,
      choice: { groups, row: pocket, spot: at, label: name, lines: [`${name} of ${branch}`, `It needs a ${remedy}, at ${place(at)}`] },
    };
  });
  const note = rows.length ? "Air gathers at a high point, and liquid stays in a low one." : "No line has a high or a low point.";
  return { name: "Pockets", notes: facts.pockets ? [note] : [], columns: ["Branch", "Point", "Needs", "Part", "#Place"], rows };
}

/** @returns {Panel} */
function changesPanel() {
  const { earlier } = facts;
  const rows = changes.map(({ change: { id, kind, lengths }, choice }) => ({
    cells: () => [id, kind, ...lengths.map((length) => (length === null ? "" : number(length))), growthOf(lengths)],
    text: `${id} ${kind}`,
    choice,
  }));
  const notes = earlier ? [
    `Branches that differ from the earlier layout: ${rows.length}. Unchanged: ${earlier.unchanged}. ` +
      `The length was ${number(earlier.lengths[0])} mm, and is ${number(earlier.lengths[1])} mm.`,
    ...(changes.some(({ change }) => change.segments.length > 0) ? ["The view shows their earlier routes in see-through magenta."] : []),
  ] : [];
  return { name: "Changes", notes, columns: ["Branch", "Change", "#Old, mm", "#New, mm", "#Difference"], rows, flies: true };
}

/** @returns {Panel} */
function unsupportedPanel() {
  const rows = facts.unsupported.map((pipe) => {
    const [from, to] = pipe.ends;
    const groups = groupsOf([pipe.branch]);
    const [length, spot] = [`${number(pipe.length)} mm`, moved(from, moved(to, from, -1), 0.5)];
    return {
      cells: () => [withSwatch(facts.groups[groups[0]]), length, ...pipe.ends.map((end) => place(end.map(Math.round)))],
      text: pipe.branch,
      choice: { groups, row: pipe, spot, label: length, lines: [`Unsupported pipe of ${pipe.branch}`, length] },
    };
  });
  const notes = rows.length ? [`${number(facts.unsupportedLength ?? 0)} mm of pipe is too far from any support. The view shows it in yellow.`] : [];
  return { name: "Unsupported", count: rows.length, notes, columns: ["Branch", "#Length", "#From", "#To"], rows };
}

/** @returns {Panel} */
function treesPanel() {
  /** @type {Row[]} */
  const rows = [];
  facts.groups.forEach((group, index) => {
    /** @type {(twig: string, label: () => Node | string, kind: string, at: Vector | null, choice: Choice) => unknown} */
    const add = (twig, label, kind, at, choice) =>
      rows.push({
        cells: () => [element("span", "", element("span", "twig", twig), label()), soft(kind), at ? place(at) : ""],
        text: `${group.id} ${choice.label ?? ""} ${kind}`,
        choice,
      });
    if (group.nodes.length === 0) {
      add("", () => element("strong", "", withSwatch(group)), `main · ${traitsOf(group)}`, null, { groups: [index] });
      return;
    }
    const waiting = [{ node: group.nodes[0], indent: "", last: group.main === null || facts.groups[index + 1]?.main !== group.main }];
    for (let next = waiting.pop(); next; next = waiting.pop()) {
      const { node, indent, last } = next;
      const { id, at, children } = node;
      const isRoot = node === group.nodes[0];
      const notes = isRoot
        ? [traitsOf(group)]
        : [group.sizes.length > 1 && node.size, node.body?.map(number).join(" × "), node.spindle && `spindle ${node.spindle}`];
      const isMissed = node.kind === "terminal" && !node.isReached;
      const kind = [node.kind, ...(node.notes ?? []), ...notes, isMissed && "unreached"].filter(Boolean).join(" · ");
      const choice = node.kind === "tap" ? { groups: [index] } : { groups: [index], row: node, spot: at ?? undefined, label: id };
      const isLine = node.kind === "source";
      const label = () => (isLine ? element("strong", "", withSwatch(group)) : isMissed ? element("span", "fault", id) : id);
      add(isLine ? "" : indent + (last ? "└ " : "├ "), label, kind, at, choice);
      const inner = isLine ? "" : indent + (last ? "  " : "│ ");
      for (const waypoint of node.waypoints) {
        const [label, spot] = waypoint;
        add(`${inner}├ `, () => label, "waypoint", spot, { groups: [index], row: waypoint, spot, label });
      }
      waiting.push(...children.map((child, i) => ({ node: group.nodes[child], indent: inner, last: i === children.length - 1 })).reverse());
    }
  });
  return { name: "Diagram", className: "tree", columns: ["Node", "Kind", "#Place"], rows };
}

/** @returns {Panel} */
function clearancesPanel() {
  const rows = facts.clearances.map((gap) => ({
    cells: () => [gap.branch, gap.other, number(gap.found), number(gap.needed), place(gap.at)],
    text: `${gap.branch} ${gap.other}`,
    choice: {
      groups: groupsOf([gap.branch, gap.other]),
      row: gap,
      spot: gap.at,
      label: `${number(gap.found)} mm`,
      lines: [`${gap.branch} to ${gap.other}`, `${number(gap.found)} mm clear; ${number(gap.needed)} mm needed`],
    },
  }));
  const note = rows.length ? "The tightest gaps between surfaces, in millimetres." : "No pipe comes near anything else.";
  return { name: "Clearances", notes: [note], columns: ["Branch", "To", "#Found", "#Needed", "#Place"], rows };
}

/** @returns {Panel} */
function zonesPanel() {
  const rows = model.boxes.filter((box) => box.kind !== "region").map((box) => {
    const kind = box.kind === "access" ? "access box" : box.kind === "floor" ? "floor" : `${box.kind} zone`;
    const spot = box.corners[0].map((low, i) => (low + box.corners[1][i]) / 2);
    return {
      cells: () => [element("span", "", swatch(BOX_STYLES[box.kind][1]), box.id), kind, box.note],
      text: `${box.id} ${kind} ${box.note}`,
      choice: { groups: box.group === null ? [] : [box.group], row: box, box, spot, label: box.id, lines: [box.id, box.note] },
    };
  });
  return { name: "Zones", columns: ["Name", "Kind", "Rule"], rows };
}

/** @returns {Panel} */
function warningsPanel() {
  const rows = facts.warnings.map((text) => ({ cells: () => [text], text }));
  return { name: "Warnings", count: rows.length, notes: rows.length ? [] : ["No warnings."], columns: ["Warning"], rows };
}

const panels = [
  problemsPanel(), branchesPanel(), changesPanel(), partsPanel(), materialsPanel(), holesPanel(), supportsPanel(),
  unsupportedPanel(), pocketsPanel(), treesPanel(), clearancesPanel(), zonesPanel(), warningsPanel(),
].filter((panel) => panel.rows.length > 0 || panel.notes?.length);
