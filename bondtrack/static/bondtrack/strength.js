// An open strength page that can no longer ask whether its limits are current must say so.
document.addEventListener("htmx:afterRequest", ({ detail: { requestConfig, successful, xhr } }) => {
  if (requestConfig.elt.id !== "freshness") return;
  // An expired sign-in is answered from another address.
  const isChecked = Boolean(successful) && xhr.responseURL.endsWith(requestConfig.path);
  document.getElementById("unchecked").hidden = isChecked;
});
