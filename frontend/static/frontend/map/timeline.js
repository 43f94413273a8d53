// Steps and plays through an event's reports.
const PAUSE_MS = 400;

export class Timeline {
  #state;
  #goTo;
  #playing = null;
  #slider = document.getElementById("slider");
  #button = document.getElementById("play");

  // `goTo` takes a report's number, or "" to follow the latest. It resolves once that report is drawn.
  constructor(goTo) {
    this.#goTo = goTo;
    const step = (position) => {
      this.#setPlaying(null);
      this.#step(position);
    };
    document.getElementById("previous").addEventListener("click", () => step(this.#slider.valueAsNumber - 1));
    document.getElementById("next").addEventListener("click", () => step(this.#slider.valueAsNumber + 1));
    this.#slider.addEventListener("input", () => step(this.#slider.valueAsNumber));
    this.#button.addEventListener("click", () => (this.#playing ? this.#setPlaying(null) : this.#play()));
  }

  show(state) {
    if (state.event !== this.#state?.event) this.#setPlaying(null);
    this.#state = state;
    document.getElementById("timeline").hidden = !state.report;
    const numbers = state.reports ?? [undefined]; // those of an old event have gaps
    Object.assign(this.#slider, { max: numbers.length, value: numbers.indexOf(state.report) + 1 });
    this.#slider.setAttribute("aria-valuetext", state.report ?? 1);
  }

  #step(position) {
    this.#slider.value = position; // which keeps it in range
    return this.#goTo(this.#isAtEnd() ? "" : String(this.#state.reports[this.#slider.valueAsNumber - 1]));
  }

  #isAtEnd() {
    return this.#slider.value === this.#slider.max;
  }

  async #play() {
    const run = this.#setPlaying(Symbol());
    await this.#step(this.#isAtEnd() ? 1 : this.#slider.valueAsNumber + 1);
    while (run === this.#playing && !this.#isAtEnd()) {
      await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
      if (run === this.#playing) await this.#step(this.#slider.valueAsNumber + 1);
    }
    if (run === this.#playing) this.#setPlaying(null);
  }

  #setPlaying(run) {
    this.#button.textContent = this.#button.dataset[run ? "pause" : "play"];
    return (this.#playing = run);
  }
}
