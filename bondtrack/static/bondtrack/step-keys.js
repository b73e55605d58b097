// Getting values into a step's form: Enter, a scanner, a paste, and the buttons that tick and fill.

import { cellsOf, isRequired, rowsOf, sameBoxOf, showPads, showTrouble, tickOf, valueOf } from "./step-marks.js";

const SCAN_PAUSE_MS = 500;
const WORDS = { yes: /^(y|yes|true|1|pass|passed|ok)$/i, no: /^(n|no|false|0|fail|failed)$/i };
const folded = (code) => code.normalize("NFKC").trim().toLowerCase();
const yesOrNo = (text) => Object.keys(WORDS).find((word) => WORDS[word].test(text));

// Returns a function that focuses the first box that needs a value.
export function takeKeys(form) {
  const rows = rowsOf(form);
  const grid = rows.map(cellsOf);
  const above = [...form.querySelectorAll(".card.entries :is(input, select)")];
  const supplyBoxes = above.filter((box) => "supply" in box.dataset);
  const offers = [...form.querySelectorAll("[data-offer]")];
  const record = form.querySelector("#record");
  const changed = () => form.dispatchEvent(new Event("input"));
  const supplyBoxOf = (offer) => form.elements.namedItem(offer.parentElement.dataset.offersFor);
  const offerOf = (code) => offers.find((offer) => folded(offer.dataset.offer) === folded(code));
  let tabbedFrom = null; // as in a spreadsheet, Enter goes back to the column where a run of Tabs began
  let valueAtFocus = "";
  let stray = { text: "", at: 0 };

  function placeOf(box) {
    const row = grid.findIndex((cells) => cells.includes(box));
    return [row, grid[row]?.indexOf(box)];
  }

  function below(row, column) {
    return grid.find((_, index) => index > row && tickOf(rows[index]).checked)?.[column];
  }

  // The top of the first column, from this one on, that still needs a value.
  function nextColumn(from) {
    const ticked = grid.filter((_, index) => tickOf(rows[index]).checked);
    const needs = (cell, column) => column >= from && isRequired(cell) && ticked.some((row) => !valueOf(row[column]));
    return ticked[0]?.find(needs);
  }

  function following(box) {
    const [row, column] = placeOf(box);
    if (row >= 0) return below(row, tabbedFrom ?? column) ?? nextColumn(column + 1);
    if (box.closest(".same")) {
      const own = grid[0].findIndex((cell) => sameBoxOf(cell) === box);
      if (!box.value.trim()) return below(-1, own);
      const cell = nextColumn(own + 1);
      return (cell && sameBoxOf(cell)) ?? cell;
    }
    if (!above.includes(box)) return box;
    return above.slice(above.indexOf(box) + 1).find((each) => isRequired(each) && !each.value) ?? nextColumn(0);
  }

  function goTo(box) {
    box.closest("details")?.setAttribute("open", "");
    box.focus();
  }

  function fill(box, code) {
    box.value = code;
    changed();
  }

  // The box that offers this code, or else the first empty one for a supply.
  function boxForScan(code) {
    const offer = offerOf(code);
    if (offer) return supplyBoxOf(offer);
    return supplyBoxes.find((each) => !each.value) ?? supplyBoxes[0];
  }

  // A supply that was scanned into another box goes to its own, and the box gets its value back.
  function rerouted(box) {
    const offer = offerOf(box.value);
    const mayBeMeant = box.closest("#more") || (box.dataset.field && !/\p{L}/u.test(box.value));
    if (!offer || mayBeMeant || supplyBoxOf(offer) === box) return false;
    box.value = valueAtFocus;
    box.select?.();
    fill(supplyBoxOf(offer), offer.dataset.offer);
    return true;
  }

  form.addEventListener("keydown", (event) => {
    const box = event.target;
    if (event.key === "Tab" && event.shiftKey) tabbedFrom = null;
    else if (event.key === "Tab") tabbedFrom ??= placeOf(box)[1] ?? null;
    if (event.isComposing || !box.matches("input, select")) return;
    const [row, column] = placeOf(box);
    if (event.key === "Enter") {
      event.preventDefault();
      if (box.name === "pad" || rerouted(box)) return;
      goTo(following(box) ?? record);
      tabbedFrom = null;
    } else if (row >= 0 && box.matches("input") && ["ArrowUp", "ArrowDown"].includes(event.key)) {
      event.preventDefault();
      grid[row + (event.key === "ArrowUp" ? -1 : 1)]?.[column].focus();
      tabbedFrom = null;
    }
  });

  // A scan while no box has the focus must not press the button that has it. Nor must a held Enter.
  document.addEventListener("keydown", (event) => {
    if (event.target.matches("textarea, select, input:not([type=checkbox])") || event.ctrlKey || event.metaKey) return;
    const text = event.timeStamp - stray.at < SCAN_PAUSE_MS ? stray.text : "";
    if (event.key.length === 1 && (text || event.key !== " ")) {
      event.preventDefault();
      stray = { text: text + event.key, at: event.timeStamp };
    } else if (event.key === "Enter" && (text || event.repeat)) {
      event.preventDefault();
      stray = { text: "", at: 0 };
      const box = boxForScan(text);
      if (text.length > 1 && box) fill(box, text);
    }
  });

  form.addEventListener("focusin", ({ target }) => {
    valueAtFocus = target.value;
    if (target.matches("input[data-field], [data-supply]")) target.select();
    showPads(form);
  });
  form.addEventListener("pointerdown", () => (tabbedFrom = null));

  // To type a value for a pad is to mean that pad.
  form.addEventListener("input", ({ target }) => {
    const [row] = placeOf(target);
    if (row >= 0 && target.value) tickOf(rows[row]).checked = true;
  }, true);

  document.addEventListener("click", (event) => {
    const pressed = event.target.closest("[data-offer], [data-tick], [data-focus], g[data-pad]");
    const { offer, tick, focus, pad } = pressed?.dataset ?? {};
    if (offer) {
      fill(supplyBoxOf(pressed), offer);
      following(supplyBoxOf(pressed))?.focus({ preventScroll: true });
    } else if (tick) {
      for (const row of rows) {
        const isFilled = cellsOf(row).some(valueOf);
        tickOf(row).checked = tick === "all" || (tick === "filled" && isFilled);
      }
      changed();
    } else if (focus) {
      event.preventDefault();
      const place = [...form.querySelectorAll("[data-mark]")].find((each) => each.dataset.mark === focus);
      const box = place?.querySelector("input, select, textarea") ?? place?.closest("tr")?.querySelector("input");
      goTo(box ?? record);
    } else if (pad) {
      const row = rows.find((each) => each.dataset.pad === pad);
      if (row) goTo(cellsOf(row)[0] ?? tickOf(row));
    }
  });

  // Where a paste into this box begins. One into "same for all" begins at the top of its column.
  function pastePlaceOf(box) {
    if (!box.closest(".same")) return placeOf(box);
    return [0, grid[0].findIndex((cell) => sameBoxOf(cell) === box)];
  }

  document.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text").replace(/[\r\n]+$/, "");
    const [row, column] = pastePlaceOf(document.activeElement);
    if (row < 0 || !/[\t\r\n]/.test(text)) return;
    event.preventDefault();
    const { pasted, why } = readPaste(text, rows, row, column);
    if (why) return showTrouble(`Nothing was pasted: ${why}.`);
    for (const [cell, value] of pasted) {
      cell.value = value;
      if (value) tickOf(cell.closest("tr")).checked = true;
    }
    changed();
  });

  for (const part of form.querySelectorAll("[data-needs-script]")) part.hidden = false;
  return function focusFirst() {
    const first = above.find((box) => isRequired(box) && !box.value) ?? nextColumn(0);
    first?.focus({ preventScroll: true });
  };
}

// Gives `pasted`, the value for each box, or else `why` the text does not fit: it is refused whole.
// Lines go to the rows from `row` down, or to the pads that their first cells name.
function readPaste(text, rows, row, column) {
  const lines = text.split(/\r\n|\r|\n/).map((line) => line.split("\t").map((cell) => cell.trim()));
  const rowNamed = (name) => rows.find((each) => folded(each.dataset.pad) === folded(name));
  const isNamed = lines.some((line) => line.length > 1 && /\p{L}/u.test(line[0]) && rowNamed(line[0]));
  if (isNamed && /^(pad|name)?$/i.test(lines[0][0])) lines.shift();
  const pasted = new Map();
  for (const [index, line] of lines.entries()) {
    const name = isNamed ? line.shift() : "";
    const target = isNamed ? rowNamed(name) : rows[row + index];
    if (!target && isNamed) return { why: `this form has no pad "${name}"` };
    if (!target) return { why: `${lines.length} lines do not fit the ${rows.length - row} pads from here down` };
    const boxes = cellsOf(target).slice(column);
    if (line.length > boxes.length) {
      return { why: `line ${index + 1} has more values than there are boxes to its right` };
    }
    if (pasted.has(boxes[0])) return { why: `${name} is given twice` };
    for (const [offset, cell] of line.entries()) {
      const value = boxes[offset].options && cell ? yesOrNo(cell) : cell;
      if (value === undefined) return { why: `"${cell}" is neither yes nor no` };
      pasted.set(boxes[offset], value);
    }
  }
  return { pasted };
}
