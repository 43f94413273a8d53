// One report on the map: its intensity tiles and its epicentre.
const FRAMING = { maxZoom: 9, animate: false };

export class ReportLayer {
  #map;
  #layers = [];
  #epicentre = L.marker([0, 0], {
    icon: L.divIcon({ className: "epicentre", html: "×", iconSize: [30, 30] }),
    interactive: false,
    keyboard: false,
    zIndexOffset: 1000,
  });
  #shown = {};
  #readerHasMoved = false;

  constructor(map) {
    this.#map = map;
    for (const type of ["pointerdown", "wheel", "keydown"]) {
      map.getContainer().addEventListener(type, () => (this.#readerHasMoved = true), { capture: true, passive: true });
    }
  }

  show(state) {
    if (state.tiles === this.#shown.tiles) return;
    if (state.event !== this.#shown.event) {
      this.#removeLayers(this.#layers.length); // nothing of one event may show under another
      this.#readerHasMoved = false;
    }
    this.#shown = state;
    if (state.epicentre) this.#epicentre.setLatLng(state.epicentre).addTo(this.#map);
    else this.#epicentre.remove();
    if (state.frame && !this.#readerHasMoved) this.#map.fitBounds(state.frame, FRAMING);
    if (state.tiles) this.#addTiles(state.tiles);
  }

  // The previous report stays underneath until this one has loaded, so the map never blinks.
  #addTiles(url) {
    const layer = L.tileLayer(url, { noWrap: true, bounds: [[20, 122], [47, 155]] });
    for (const overtaken of this.#layers.splice(1)) overtaken.remove();
    this.#layers.push(layer);
    layer.on("tileerror", () => (this.#shown = { ...this.#shown, tiles: "failed" })); // the next poll asks again
    layer.once("load", () => this.#removeLayers(this.#layers.indexOf(layer)));
    layer.addTo(this.#map);
  }

  // From the oldest on.
  #removeLayers(count) {
    for (const layer of this.#layers.splice(0, count)) layer.remove();
  }
}
