// One layer of one report, as tiles.
export class ReportLayer {
  #map;
  #layers = [];
  #shown = {};
  loaded = Promise.resolve();

  constructor(map) {
    this.#map = map;
  }

  show({ tiles, event, layer, report, reports, redrawMs }) {
    if (tiles === this.#shown.tiles) return;
    const isOtherSubject = event !== this.#shown.event || layer !== this.#shown.layer;
    // In a crowd, asking for more before the last have come would swamp the server. The next poll comes back.
    if (redrawMs && !isOtherSubject && report === reports?.at(-1) && this.#layers.at(-1)?.isLoading()) return;
    // Nothing of one event may show under another, and nothing under another layer's legend.
    if (isOtherSubject) this.#removeLayers(this.#layers.length);
    this.#shown = { tiles, event, layer };
    if (tiles) this.#addTiles(tiles);
  }

  // The previous report stays underneath until this one has loaded, so the map never blinks.
  #addTiles(url) {
    const layer = L.tileLayer(url, { noWrap: true, bounds: [[20, 122], [47, 155]] });
    for (const overtaken of this.#layers.splice(1)) overtaken.remove();
    this.#layers.push(layer);
    layer.on("tileerror", () => (this.#shown = { ...this.#shown, tiles: "failed" })); // the next poll asks again
    layer.once("load", () => this.#removeLayers(this.#layers.indexOf(layer)));
    layer.addTo(this.#map);
    this.loaded = new Promise((resolve) => (layer.isLoading() ? layer.once("load remove", resolve) : resolve()));
  }

  // From the oldest on.
  #removeLayers(count) {
    for (const layer of this.#layers.splice(0, count)) layer.remove();
  }
}
