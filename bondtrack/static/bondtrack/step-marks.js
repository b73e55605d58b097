// Shows the server's verdict on a step's form. Nothing is worked out or judged here.

const TONES = ["good", "warn", "bad", "error"];
const SIGNS = { plain: "", busy: "▸", good: "✓", warn: "▲", bad: "✕" };

export const rowsOf = (form) => [...form.querySelectorAll("tr[data-pad]")];
export const tickOf = (row) => row.querySelector("[name=pad]");
export const cellsOf = (row) => [...row.querySelectorAll("[data-field]")];
export const sameBoxOf = (cell) => cell.form.elements.namedItem(`same.${cell.dataset.field}`);
export const valueOf = (cell) => cell.value.trim() || sameBoxOf(cell)?.value.trim() || "";
export const isRequired = (box) => box.getAttribute("aria-required") === "true";

export function showVerdict(form, { marks, parts }) {
  for (const place of form.querySelectorAll("[data-mark]")) {
    const [tone, text, value] = marks[place.dataset.mark] ?? ["", "", ""];
    for (const each of TONES) place.classList.toggle(each, each === tone);
    place.querySelector(".said").textContent = text;
    place.querySelector("input, select, textarea")?.setAttribute("aria-invalid", tone === "error");
    place.querySelector(".box > b")?.replaceChildren(value);
  }
  for (const [id, html] of Object.entries(parts)) {
    const part = document.getElementById(id);
    // A screen reader would announce it again.
    if (part.shown !== html) part.innerHTML = part.shown = html;
  }
  if (form.querySelector("#more .error")) form.querySelector("#more").open = true;
  showPads(form);
}

// The drawing follows the grid, and a blank box shows the value that it takes from "same for all".
export function showPads(form) {
  const rows = new Map(rowsOf(form).map((row) => [row.dataset.pad, row]));
  for (const shape of form.querySelectorAll("g[data-pad]")) {
    const row = rows.get(shape.dataset.pad);
    const tone = row && tickOf(row).checked ? toneOf(row) : "plain";
    shape.setAttribute("class", row?.contains(document.activeElement) ? `${tone} here` : tone);
    shape.querySelector(".mark").textContent = SIGNS[tone];
  }
  for (const cell of [...rows.values()].flatMap(cellsOf)) {
    const same = sameBoxOf(cell);
    if (same?.options) cell.options[0].text = same.value ? `${same.value} (as all)` : "";
    else if (same) cell.placeholder = same.value || same.placeholder;
  }
}

function toneOf(row) {
  if (row.querySelector(".bad, .error")) return "bad";
  if (row.querySelector(".warn")) return "warn";
  const needed = cellsOf(row).filter(isRequired);
  return needed.length && needed.every(valueOf) ? "good" : "busy";
}

export function showTrouble(words, { signIn = false } = {}) {
  const trouble = document.getElementById("trouble");
  trouble.hidden = !words;
  trouble.querySelector("span").textContent = words;
  trouble.querySelector("a").hidden = !signIn;
}
