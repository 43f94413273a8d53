// Sends without leaving the page, and tries again until the server answers. A repeat counts once.
import { patchFragments } from "../fragments.js";

const TIMEOUT_MS = 20000;
const FIRST_WAIT_MS = 2000;
const LONGEST_WAIT_MS = 30000;

export function sendPatiently(form, onStored) {
  const button = document.getElementById("send");
  const unsent = document.getElementById("unsent");
  let retry;
  let waitMs = FIRST_WAIT_MS;

  async function send() {
    if (button.ariaDisabled === "true") return;
    clearTimeout(retry);
    button.ariaDisabled = "true";
    const answer = await post(form).catch(() => null);
    button.ariaDisabled = "false";
    const isBusy = !answer || answer.status === 429 || answer.status >= 500;
    const isOurs = answer?.page.getElementById("safety"); // and not some network's login page
    unsent.hidden = !isBusy && Boolean(isOurs);
    if (!unsent.hidden) {
      retry = setTimeout(send, waitMs * (0.5 + Math.random())); // so that a crowd does not return at once
      waitMs = Math.min(2 * waitMs, LONGEST_WAIT_MS);
    } else if (answer.redirected) {
      onStored();
      location.assign(answer.url);
    } else if (answer.page.getElementById("survey")) {
      patchFragments(answer.page);
      document.getElementById("faults").focus();
    } else {
      form.submit(); // it has closed, and that page says so
    }
  }

  form.addEventListener("submit", (submit) => {
    submit.preventDefault();
    send();
  });
  addEventListener("online", () => unsent.hidden || send());
}

async function post(form) {
  const request = new AbortController();
  setTimeout(() => request.abort(), TIMEOUT_MS);
  const body = new URLSearchParams(new FormData(form));
  const response = await fetch(form.action, { method: "POST", body, signal: request.signal });
  const { status, redirected, url } = response;
  return { status, redirected, url, page: new DOMParser().parseFromString(await response.text(), "text/html") };
}
