// An open strength page that can no longer ask whether its limits are current must say so.
document.addEventListener("htmx:afterRequest", ({ detail: { requestConfig, successful, xhr } }) => {
  if (requestConfig.elt.id !== "freshness") return;
  // An expired sign-in is answered from another address.
  const isChecked = Boolean(successful) && xhr.responseURL.endsWith(requestConfig.path);
  document.getElementById("unchecked").hidden = isChecked;
});

// New limits replace the whole body of the page. The folds that the reader had open stay open.
(() => {
  let openFolds = [];
  document.addEventListener("htmx:oobBeforeSwap", () => {
    openFolds = [...document.querySelectorAll("#strength details[open]")].map((fold) => fold.id);
  });
  document.addEventListener("htmx:oobAfterSwap", () => {
    for (const id of openFolds) document.getElementById(id)?.setAttribute("open", "");
  });
})();
