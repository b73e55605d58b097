// A profile's two regions: a drag along the plot moves the nearer one there, and the preview is worked out again.
(() => {
  const form = document.querySelector("form.preview");

  // The boxes for a region's two ends.
  function region(number) {
    return { from: form.elements[`region${number}_from_mm`], to: form.elements[`region${number}_to_mm`] };
  }

  const first = region(1);
  const second = region(2);
  if (!first.from) return;
  const boxes = [first.from, first.to, second.from, second.to];

  // Gives each empty box the end that was found, which it shows as a hint. The server takes all four ends or none.
  function fillEmptyBoxes() {
    for (const box of boxes) {
      if (!box.value) box.value = box.placeholder;
    }
  }

  function millimetresIn(box) {
    return Number(box.value.replace(",", "."));
  }

  // The gap between a region and a stretch of the profile, negative where they overlap.
  function gap({ from, to }, start, end) {
    return Math.max(millimetresIn(from) - end, start - millimetresIn(to));
  }

  function moveNearerRegion(selection) {
    if (!selection?.range) return;
    fillEmptyBoxes();
    const [start, end] = selection.range.x;
    const nearer = gap(first, start, end) <= gap(second, start, end) ? first : second;
    nearer.from.value = Number(start.toPrecision(4));
    nearer.to.value = Number(end.toPrecision(4));
    form.requestSubmit();
  }

  for (const box of boxes) {
    box.addEventListener("change", () => {
      if (box.value) fillEmptyBoxes();
    });
  }

  const figure = form.querySelector("figure.plot");
  if (!figure) return;
  const whenDrawn = new MutationObserver(() => figure.on("plotly_selected", moveNearerRegion));
  whenDrawn.observe(figure, { attributeFilter: ["data-drawn"] });
})();
