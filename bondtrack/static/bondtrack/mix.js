// The mix form: the accelerator for the base that was weighed, and the ratio, as they are typed.
(() => {
  // Keeps floating-point error from rounding an exact end of the range inward.
  const EPSILON_G = 1e-12;

  const form = document.getElementById("mix");
  const { lot, base_g: baseBox, accelerator_g: acceleratorBox } = form.elements;
  const { baseParts, acceleratorParts, tolerancePct } = form.dataset;
  const unusableLots = new Map(JSON.parse(document.getElementById("lot-states").textContent));
  const failedLots = new Set(JSON.parse(document.getElementById("failed-lots").textContent));
  const saveButton = form.querySelector(".primary");

  // The grams typed in a box, or 0 if it holds no clear number. As on the server, 1,250 is not guessed at.
  function weightIn(box) {
    const text = box.value.normalize("NFKC").trim();
    const isNumber = /^(\d+[.,]?\d*|[.,]\d+)$/.test(text);
    const mayBeThousands = /^[1-9]\d{0,2},\d{3}$/.test(text);
    if (!isNumber || mayBeThousands) return 0;
    return Number(text.replace(",", "."));
  }

  function grams(weight, digits, round = Math.round) {
    const scale = 10 ** digits;
    return `${(round(weight * scale) / scale).toFixed(digits)} g`;
  }

  // Shows a text in an element, or hides the element if the text is empty.
  function say(id, text, className) {
    const element = document.getElementById(id);
    element.textContent = text;
    element.hidden = !text;
    if (className) element.className = className;
  }

  function showWanted({ base, wanted, digits }) {
    if (!wanted) {
      say("wanted", "–");
      say("window", "Weigh the base first.");
      return;
    }
    const slack = (wanted * tolerancePct) / 100;
    // Rounded inward, so that both ends as shown are in ratio.
    const least = grams(wanted - slack - EPSILON_G, digits, Math.ceil);
    const most = grams(wanted + slack + EPSILON_G, digits, Math.floor);
    say("wanted", grams(wanted, digits));
    say("window", `${least} to ${most} is in ratio. With the base, ${grams(wanted + base, digits)}.`);
  }

  // What to add to a mix that is off ratio, in words.
  function shortfall({ base, accelerator, wanted, digits }) {
    if (accelerator < wanted) return `${grams(wanted - accelerator, digits)} of accelerator`;
    const wantedBase = (accelerator * baseParts) / acceleratorParts;
    return `${grams(wantedBase - base, digits)} of base`;
  }

  function showRatio(weighing) {
    const { accelerator, wanted } = weighing;
    if (!wanted || !accelerator) {
      say("ratio-verdict", "");
      return;
    }
    const errorPct = Number((100 * (accelerator / wanted - 1)).toFixed(9));
    const sign = errorPct < 0 ? "−" : "+";
    const error = `${sign}${Math.abs(errorPct).toFixed(2)} %`;
    if (Math.abs(errorPct) <= tolerancePct) {
      say("ratio-verdict", `✓ In ratio: ${error}.`, "notice success");
    } else {
      say("ratio-verdict", `✕ Off ratio: ${error}. No bond can use it. Add ${shortfall(weighing)}.`, "notice error");
    }
  }

  function showLot() {
    const key = lot.value.normalize("NFKC").toLowerCase().trim().replaceAll("/", "~");
    if (unusableLots.has(key)) {
      say("lot-verdict", `✕ This lot is ${unusableLots.get(key)}. No bond can use its mix. Take another lot.`);
    } else if (failedLots.has(key)) {
      say("lot-verdict", "! This lot failed lot acceptance, and is not decided yet. Ask quality before you bond.");
    } else {
      say("lot-verdict", "");
    }
  }

  function showAll() {
    const base = weightIn(baseBox);
    const wanted = (base * acceleratorParts) / baseParts;
    const weighing = { base, accelerator: weightIn(acceleratorBox), wanted, digits: wanted < 5 ? 3 : 2 };
    showWanted(weighing);
    showRatio(weighing);
    showLot();
  }

  function controlAfter(box) {
    if (box === lot) return baseBox;
    if (box === baseBox) return acceleratorBox;
    return saveButton;
  }

  form.addEventListener("input", showAll);
  form.addEventListener("click", ({ target }) => {
    const offer = target.closest("[data-lot]");
    if (!offer) return;
    lot.value = offer.dataset.lot;
    baseBox.focus();
    showAll();
  });
  // A scanner and a balance end with Enter, which moves on. Only the button records.
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("input")) return;
    event.preventDefault();
    const next = controlAfter(event.target);
    next.focus();
    next.select?.();
  });
  // A scan replaces the lot that was offered.
  lot.addEventListener("focus", () => lot.select());

  const firstToFill = lot.value ? baseBox : lot;
  firstToFill.focus();
  showAll();
})();
