// Fetches the page for the current address: at once after a change, and every second in case of news.
import { whenNotPressing } from "../fragments.js";

const POLL_MS = 1000;
const TIMEOUT_MS = 8000;
const JST_TIME = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium", timeZone: "Asia/Tokyo" });

export const stateOf = (page) => JSON.parse(page.getElementById("state").content);

export class Connection {
  #onPage;
  #afterPoll;
  #version = stateOf(document).version;
  #request = null;
  #lastContactMs = Date.now();
  #clockErrorMs = 0;

  constructor(onPage, afterPoll) {
    this.#onPage = onPage;
    this.#afterPoll = afterPoll;
    this.#poll();
  }

  // By the server's clock.
  now() {
    return Date.now() + this.#clockErrorMs;
  }

  // Whether the page shows what the address says.
  get isSettled() {
    return Boolean(this.#version);
  }

  reload() {
    this.#version = "";
    return this.#fetch();
  }

  #poll() {
    setTimeout(async () => {
      try {
        if (!this.#request) await this.#fetch();
        this.#afterPoll();
      } finally {
        this.#poll();
      }
    }, POLL_MS);
  }

  // A newer request cancels this one, so an answer for an earlier view never shows.
  async #fetch() {
    this.#request?.abort();
    const request = (this.#request = new AbortController());
    const timer = setTimeout(() => request.abort(), TIMEOUT_MS);
    const answer = await this.#download(request.signal).catch(() => null);
    clearTimeout(timer);
    await whenNotPressing();
    if (request !== this.#request) return;
    this.#request = null;
    this.#showContact(Boolean(answer));
    if (!answer?.page) return;
    this.#version = stateOf(answer.page).version;
    this.#onPage(answer.page);
  }

  async #download(signal) {
    const response = await fetch(location.href, { signal, headers: { "If-Version": this.#version } });
    this.#clockErrorMs = Date.parse(response.headers.get("Date")) - Date.now() || 0;
    if (response.status === 204) return {};
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    return page.getElementById("state") && { page }; // or it is an error, or some network's login page
  }

  #showContact(isConnected) {
    const banner = document.getElementById("offline");
    if (isConnected) this.#lastContactMs = this.now();
    else if (banner.hidden) banner.lastElementChild.textContent = `${JST_TIME.format(this.#lastContactMs)} JST`;
    banner.hidden = isConnected;
  }
}
