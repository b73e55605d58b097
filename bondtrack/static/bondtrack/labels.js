// The buttons of the pages that choose and print labels.
document.querySelector("[data-print]")?.addEventListener("click", () => window.print());

document.querySelector("[data-tick-all]")?.addEventListener("click", ({ target }) => {
  const boxes = [...target.form.querySelectorAll("[type=checkbox]")];
  const allTicked = boxes.every((box) => box.checked);
  for (const box of boxes) box.checked = !allTicked;
});
