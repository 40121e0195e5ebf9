// Shows the isometrics one at a time, over the rest of the page. They all print, each on a page of its own.

function offerSheets() {
  const figures = [...byId("sheets").querySelectorAll("figure")];
  const choice = /** @type {HTMLSelectElement} */ (byId("sheet-choice"));
  /** @param {number} shown */
  const turnTo = (shown) => {
    choice.selectedIndex = (shown + figures.length) % figures.length;
    figures.forEach((figure, index) => figure.toggleAttribute("hidden", index !== choice.selectedIndex));
  };
  /** @param {boolean} isOpen */
  const setOpen = (isOpen) => {
    document.body.classList.toggle("with-sheets", isOpen);
    byId(isOpen ? "sheet-choice" : "sheets-open").focus();
  };
  for (const figure of figures) choice.append(element("option", "", figure.querySelector("title")?.textContent ?? ""));
  turnTo(0);
  Object.assign(byId("sheets-open"), { hidden: figures.length === 0, textContent: `Isometrics (${figures.length})` });
  choice.onchange = () => turnTo(choice.selectedIndex);
  byId("sheet-before").onclick = () => turnTo(choice.selectedIndex - 1);
  byId("sheet-after").onclick = () => turnTo(choice.selectedIndex + 1);
  byId("sheets-open").onclick = () => setOpen(true);
  byId("sheets-close").onclick = () => setOpen(false);
  byId("sheets-print").onclick = () => print();
  byId("sheets").onkeydown = (event) => event.key === "Escape" ? setOpen(false) : undefined;
}

offerSheets();
