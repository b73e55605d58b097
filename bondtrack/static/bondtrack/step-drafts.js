// Keeps what is typed in this browser, for one person and one form, until it is recorded.

import { rowsOf, tickOf } from "./step-marks.js";

const PREFIX = "draft.1:";
const KEPT_MS = 30 * 24 * 3600 * 1000;

// A browser may refuse storage, or have it full. The form works without.
function quietly(action) {
  try {
    return action();
  } catch {
    return null;
  }
}

function ageOf(draft) {
  const minutes = Math.round((Date.now() - draft.at) / 60_000);
  if (minutes < 1) return "a moment";
  if (minutes < 120) return `${minutes} min`;
  return `${Math.round(minutes / 60)} h`;
}

export function draftOf(form) {
  const key = PREFIX + JSON.stringify([form.elements.author.value, form.dataset.draft]);
  const boxes = [...form.querySelectorAll("input:not([type=hidden], [name=pad]), select, textarea")];
  const read = (name) => quietly(() => JSON.parse(localStorage.getItem(name)));
  const forget = () => quietly(() => localStorage.removeItem(key));

  function save() {
    const values = boxes.map((box) => [box.name, box.value]);
    const stateOf = (row) => ({ stamp: row.dataset.stamp, ticked: tickOf(row).checked });
    const pads = rowsOf(form).map((row) => [row.dataset.pad, stateOf(row)]);
    return quietly(() => localStorage.setItem(key, JSON.stringify({ at: Date.now(), values, pads }))) !== null;
  }

  // A row whose stamp has changed was worked on since, so what was typed for it belongs to an earlier try.
  function restore() {
    for (const name of quietly(() => Object.keys(localStorage)) ?? []) {
      if (name.startsWith(PREFIX) && !(read(name)?.at > Date.now() - KEPT_MS)) localStorage.removeItem(name);
    }
    const draft = read(key);
    const values = new Map(draft?.values);
    const pads = new Map(draft?.pads);
    const fresh = rowsOf(form).filter((row) => pads.get(row.dataset.pad)?.stamp === row.dataset.stamp);
    if (!fresh.length) {
      forget();
      return false;
    }
    for (const row of rowsOf(form)) tickOf(row).checked = fresh.includes(row) && pads.get(row.dataset.pad).ticked;
    for (const box of boxes) {
      const row = box.closest("tr[data-pad]");
      if (values.has(box.name) && (!row || fresh.includes(row))) box.value = values.get(box.name);
      if (box.value) box.closest("details")?.setAttribute("open", "");
    }
    let words = `What you typed ${ageOf(draft)} ago is back. It is not recorded yet.`;
    const lost = pads.size - fresh.length;
    if (lost) words += ` Left out: ${lost} ${lost > 1 ? "pads" : "pad"} with work recorded since.`;
    const notice = form.querySelector("#restored");
    notice.hidden = false;
    notice.querySelector("span").textContent = words;
    return true;
  }

  return { save, restore, forget };
}
