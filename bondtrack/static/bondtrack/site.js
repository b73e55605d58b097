// An open menu closes on a tap elsewhere, or on Escape.
function closeMenus(except) {
  for (const menu of document.querySelectorAll(".top details[open]")) {
    if (!menu.contains(except)) menu.open = false;
  }
}
document.addEventListener("click", (event) => closeMenus(event.target));
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") closeMenus(null);
});

// A tablet in kiosk mode has no back button of its own.
for (const button of document.querySelectorAll("[data-back]")) {
  button.hidden = history.length < 2;
  button.addEventListener("click", () => history.back());
}

// Files are sent as soon as they are chosen, unless the server would refuse their size.
document.addEventListener("change", ({ target }) => {
  const limit = Number(target.form?.dataset.uploadLimit);
  if (!limit || !target.files?.length) return;
  const size = [...target.files].reduce((sum, file) => sum + file.size, 0);
  for (const input of target.form.querySelectorAll("[type=file]")) input.setCustomValidity("");
  if (size > limit) {
    target.value = "";
    target.setCustomValidity(`Attach up to ${limit / 2 ** 20} MB at a time.`);
  }
  target.form.requestSubmit();
});
