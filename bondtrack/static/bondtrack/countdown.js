// Runs every countdown on the page by the server's clock, because a tablet's own may be wrong.
(() => {
  const WARN_SECONDS = 600;
  // The latest time that the server has stamped on a page, and how many seconds it is ahead of this device.
  // Kept across pages, so that one which the Back button takes from the cache doesn't turn the clock back.
  let clock = JSON.parse(sessionStorage.getItem("clock")) ?? { stamp: 0, ahead: 0 };

  function setClock(stamp) {
    clock = { stamp, ahead: stamp - Date.now() / 1000 };
    sessionStorage.setItem("clock", JSON.stringify(clock));
  }

  function inWords(seconds) {
    const hours = Math.floor(seconds / 3600);
    const minutes = Math.floor(seconds / 60) % 60;
    if (hours >= 48) return `${Math.floor(hours / 24)} d ${hours % 24} h`;
    if (hours >= 2) return `${hours} h ${minutes} min`;
    return `${hours * 60 + minutes} min ${String(seconds % 60).padStart(2, "0")} s`;
  }

  function toneFor(secondsLeft) {
    if (secondsLeft > WARN_SECONDS) return "good";
    if (secondsLeft > 0) return "warn";
    return "bad";
  }

  function tick() {
    for (const timer of document.querySelectorAll(".countdown")) {
      const stamp = Number(timer.dataset.now);
      if (stamp > clock.stamp) setClock(stamp);
      const secondsLeft = Math.floor(timer.dataset.until - Date.now() / 1000 - clock.ahead);
      timer.textContent = secondsLeft > 0 ? `${inWords(secondsLeft)} left` : "expired";
      timer.className = `countdown ${toneFor(secondsLeft)}`;
    }
  }

  tick();
  setInterval(tick, 500);
  document.addEventListener("htmx:afterSettle", tick);
})();
