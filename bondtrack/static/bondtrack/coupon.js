// A scanned code ends with Enter, which goes on to the result and must not save a coupon without one.
document.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("[name=serial], [name=mix]")) return;
  event.preventDefault();
  event.target.form.elements.strength_mpa.focus();
});

// In the rows of a lot's coupons, Enter goes on to the next strength. Only the button saves.
document.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("#lot-coupons td input")) return;
  event.preventDefault();
  const nextRow = event.target.closest("tr").nextElementSibling;
  const next = nextRow ? nextRow.querySelector("input") : event.target.form.querySelector(".primary");
  next.focus();
});

// Suggests lot acceptance for a mix whose lot has bonded no pad, until a purpose is chosen.
(() => {
  const notice = document.getElementById("new-lot");
  if (!notice) return;
  const form = notice.closest("form");
  const { mix, purpose } = form.elements;
  const lotsByMix = new Map(JSON.parse(document.getElementById("new-lots").textContent));

  function suggest() {
    const code = mix ? mix.value : notice.dataset.mix;
    const lot = lotsByMix.get(code.normalize("NFKC").toLowerCase().trim().replaceAll("/", "~"));
    notice.hidden = !lot || purpose.value !== "";
    notice.querySelector("[data-lot]").textContent = lot ?? "";
  }

  form.addEventListener("input", suggest);
  notice.querySelector("button").addEventListener("click", () => {
    purpose.value = "lot_acceptance";
    purpose.focus();
    suggest();
  });
  suggest();
})();
