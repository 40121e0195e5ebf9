// A table that shows a page of its rows at a time, so that a whole deck's parts stay quick.

const ROWS_A_PAGE = 400;
/** A table with fewer rows than this needs no search box. */
const FEWEST_ROWS_TO_SEARCH = 30;

/**
 * @typedef {{cells: () => (Node | string)[], text: string, choice?: Choice}} Row `text` is what a search looks in.
 * @typedef {{name: string, count?: number, className?: string, notes?: string[], columns: string[], rows: Row[], flies?: boolean}} Panel
 *   A column whose name starts with `#` holds numbers. `count` is shown on the tab. With `flies`, one click zooms.
 */

/** @type {(row: Row) => boolean} */
function isChosen({ choice }) {
  if (!choice) return false;
  const chosen = state.choice;
  if (choice.row !== undefined) return choice.row === chosen.row;
  return choice.item ? choice.item === chosen.item : chosen.groups.includes(choice.groups[0]);
}

/** @type {(row: Row) => boolean} */
const isRelated = ({ choice }) => choice?.groups.some((group) => state.choice.groups.includes(group)) ?? false;

class Table {
  page = 0;
  body = element("tbody");
  range = element("span");
  search = Object.assign(element("input"), { type: "search", placeholder: "Search", ariaLabel: "Search this table" });
  earlier = button(() => this.turnTo(this.page - 1), "", "Previous");
  later = button(() => this.turnTo(this.page + 1), "", "Next");

  /**
   * @param {Panel} panel
   * @param {(choice: Choice, zoom: boolean) => void} onChoose
   */
  constructor(panel, onChoose) {
    this.panel = panel;
    this.onChoose = onChoose;
    this.rows = panel.rows;
    this.search.oninput = () => {
      const wanted = this.search.value.toLowerCase();
      this.rows = panel.rows.filter((row) => row.text.toLowerCase().includes(wanted));
      this.turnTo(0);
    };
    const notes = (panel.notes ?? []).map((note) => element("p", "note", note));
    this.section = element("section", "", element("h2", "", panel.name), ...notes);
    this.section.role = "tabpanel";
    if (panel.rows.length >= FEWEST_ROWS_TO_SEARCH) {
      this.section.append(element("div", "pager", this.search, this.range, this.earlier, this.later));
    }
    if (panel.rows.length > 0) {
      const titles = panel.columns.map((name, i) => element("th", this.classOf(i), name.replace("#", "")));
      const head = titles.length > 1 ? element("thead", "", element("tr", "", ...titles)) : "";
      this.section.append(element("table", panel.className, head, this.body));
    }
    this.turnTo(0);
  }

  /** @param {number} column */
  classOf(column) {
    return this.panel.columns[column].startsWith("#") ? "number" : "";
  }

  /** @param {number} page */
  turnTo(page) {
    this.page = page;
    const first = page * ROWS_A_PAGE;
    const shown = this.rows.slice(first, first + ROWS_A_PAGE);
    this.range.textContent = shown.length ? `${first + 1}–${first + shown.length} of ${this.rows.length}` : "No rows";
    this.earlier.disabled = page === 0;
    this.later.disabled = first + shown.length >= this.rows.length;
    this.earlier.hidden = this.later.hidden = this.rows.length <= ROWS_A_PAGE;
    this.body.replaceChildren(...shown.map((row) => this.lineFor(row)));
    this.mark();
  }

  /** @param {Row} row */
  lineFor({ cells, choice }) {
    const line = element("tr", "", ...cells().map((cell, i) => element("td", this.classOf(i), cell)));
    if (choice) {
      line.tabIndex = 0;
      line.onclick = () => this.onChoose(choice, this.panel.flies ?? false);
      line.ondblclick = () => this.onChoose(choice, true);
      line.onkeydown = (event) => event.key === "Enter" && this.onChoose(choice, true);
    }
    return line;
  }

  mark() {
    [...this.body.rows].forEach((line, i) => {
      const row = this.rows[this.page * ROWS_A_PAGE + i];
      line.ariaSelected = String(line.classList.toggle("selected", isChosen(row)));
      line.classList.toggle("related", isRelated(row));
    });
  }

  /** Turns and scrolls to the selected row, or else to the first that has to do with the selection. */
  reveal() {
    const tests = [(/** @type {Row} */ row) => row.choice?.item === (state.choice.item ?? null), isChosen, isRelated];
    const index = tests.map((test) => this.rows.findIndex(test)).find((found) => found >= 0);
    if (index === undefined) return;
    const page = Math.floor(index / ROWS_A_PAGE);
    if (page !== this.page) this.turnTo(page);
    // Only the panel scrolls: on a phone, moving the page would take the 3D view away.
    const [line, panel] = [this.body.rows[index % ROWS_A_PAGE], this.section].map((part) => part.getBoundingClientRect());
    if (line.top < panel.top + 30 || line.bottom > panel.bottom) this.section.scrollTop += line.top - panel.top - panel.height / 3;
  }
}
