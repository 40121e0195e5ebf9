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
const valvesOf = (group) => group.nodes.filter((node) => node.kind === "valve").length;
/** @param {Group} group */
const traitsOf = (group) =>
  [group.size, group.insulation && `${number(group.insulation)} mm insulation`, group.drain && "drain", group.locked && "locked"]
    .filter(Boolean).join(" · ");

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
    const figures = () =>
      route ? [`${number(route.length)} mm`, number(route.elbows), number(route.tees)] : [element("span", "fault", "unrouted"), "", ""];
    return {
      cells: () => [withSwatch(group), group.main, service === group.main ? "" : service, group.size, ...figures()],
      text: `${group.id} ${group.main} ${service} ${group.size} ${route ? "" : "unrouted"}`,
      choice: { groups: groupsOf([group.id]) },
    };
  });
  const columns = ["Branch", "Main", "Service", "Size", "#Length", "#Elbows", "#Tees"];
  return { name: "Branches", notes: rows.length ? [] : ["The diagram has no branches."], columns, rows };
}

/** @returns {Panel} */
function partsPanel() {
  const rows = items.filter((item) => item.description).map((item) => ({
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
  const rows = facts.totals.map(({ kind, size, description, quantity, length }) => ({
    cells: () => [size, description, number(quantity), kind === "pipe" || kind === "insulation" ? number(length) : ""],
    text: description,
  }));
  return { name: "Totals", columns: ["Size", "Item", "#Quantity", "#Length, mm"], rows };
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
    const waiting = [{ node: group.nodes[0], indent: "", last: !facts.groups[index + 1]?.nodes.length }];
    for (let next = waiting.pop(); next; next = waiting.pop()) {
      const { node, indent, last } = next;
      const { id, at, children } = node;
      const kind = node.kind === "tap" ? `tap · ${traitsOf(group)}` : node.kind + (node.spindle ? ` · spindle ${node.spindle}` : "");
      const choice = node.kind === "tap" ? { groups: [index] } : { groups: [index], row: node, spot: at ?? undefined, label: id };
      add(indent + (last ? "└ " : "├ "), () => id, kind, at, choice);
      const inner = indent + (last ? "  " : "│ ");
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
    const kind = box.kind === "access" ? "access box" : `${box.kind} zone`;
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
  problemsPanel(), branchesPanel(), partsPanel(), materialsPanel(), treesPanel(), clearancesPanel(), zonesPanel(), warningsPanel(),
].filter((panel) => panel.rows.length > 0 || panel.notes?.length);
