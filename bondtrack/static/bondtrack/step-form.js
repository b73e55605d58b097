// A step's form: has the server judge it as it is typed, and sends it without leaving the page.

import { draftOf } from "./step-drafts.js";
import { takeKeys } from "./step-keys.js";
import { rowsOf, showPads, showTrouble, showVerdict, tickOf } from "./step-marks.js";

const TYPING_PAUSE_MS = 250;
const RECHECK_MS = 30_000; // a mix runs out, and a sign-in ends, while the form is open
const PATIENCE_MS = 20_000;

function run(form) {
  const draft = draftOf(form);
  const button = form.querySelector("#record");
  let asked = 0;
  let pause;
  let isSending = false;
  let wasRefused = false;
  let isTouched = false;
  let hasTrouble = false;

  // Gives the server's answer, or says why there is none.
  async function post(more) {
    const body = new URLSearchParams([...new FormData(form), ...more]);
    // Signing in again, in any tab, changes the token.
    const token = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/);
    if (token) body.set("csrfmiddlewaretoken", token[1]);
    const request = { method: "POST", body, headers: { Accept: "application/json" }, redirect: "manual" };
    const signal = AbortSignal.timeout(PATIENCE_MS);
    const response = await fetch(location.href, { ...request, signal }).catch(() => null);
    const answer = await response?.json().catch(() => null);
    if (answer?.marks || answer?.go) {
      if (hasTrouble) showTrouble("");
      hasTrouble = false;
      return answer;
    }
    hasTrouble = true;
    showWhyUnanswered(response);
    return null;
  }

  function showWhyUnanswered(response) {
    const isKept = !isTouched || draft.save();
    const kept = isKept
      ? "What you typed is kept on this device."
      : "This browser cannot keep what you typed, so leave the page open.";
    if (response?.type === "opaqueredirect" || response?.status === 403) {
      showTrouble(`Your sign-in has ended. ${kept}`, { signIn: true });
    } else {
      const cause = response ? "The server could not take this" : "No connection";
      showTrouble(`${cause}. ${kept} Press the button when it is back: it records only once.`);
    }
  }

  async function check() {
    if (isSending) return;
    const mine = ++asked;
    const answer = await post([["check", wasRefused ? "all" : ""]]);
    if (answer && mine === asked) showVerdict(form, answer);
  }

  form.addEventListener("input", () => {
    isTouched = true;
    draft.save();
    showPads(form);
    if (!hasTrouble) showTrouble("");
    asked++;
    clearTimeout(pause);
    pause = setTimeout(check, TYPING_PAUSE_MS);
  });

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (isSending) return;
    isSending = button.disabled = true;
    asked++;
    clearTimeout(pause);
    const answer = await post([]);
    if (answer?.go) {
      form.inert = true;
      draft.forget();
      return location.replace(answer.go);
    }
    isSending = button.disabled = false;
    if (!answer) return;
    wasRefused = true;
    form.elements.submission.value = answer.submission;
    form.elements.seen.value = answer.seen ?? "";
    for (const row of rowsOf(form)) if (answer.taken.includes(row.dataset.pad)) tickOf(row).checked = false;
    draft.save();
    showVerdict(form, answer);
    form.querySelector("#problems").focus();
  });

  form.querySelector("#discard").addEventListener("click", () => {
    draft.forget();
    location.reload();
  });
  addEventListener("online", check);
  setInterval(() => {
    if (!document.hidden) check();
  }, RECHECK_MS);

  const focusFirst = takeKeys(form);
  if (draft.restore()) check();
  showPads(form);
  focusFirst();
  form.dataset.ready = "";
}

for (const form of document.querySelectorAll("#step-form")) run(form);
