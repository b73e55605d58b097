// The queue stays open all shift, so it renews itself. Without an answer it keeps what it shows.
setInterval(async () => {
  const shown = document.getElementById("queue");
  if (document.hidden || shown.contains(document.activeElement)) return;
  const response = await fetch(location.href).catch(() => null);
  if (!response?.ok) return;
  if (response.redirected) {
    // The sign-in has lapsed.
    location.reload();
    return;
  }
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  shown.replaceWith(page.getElementById("queue"));
}, 30_000);
