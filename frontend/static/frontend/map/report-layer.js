// `land` lists the tiles of one zoom that hold any land, each as x << zoom | y.
function holdsLand({ x, y, z }, land) {
  const wider = Math.min(z, land.zoom);
  const [own, listed] = [z - wider, land.zoom - wider];
  return land.tiles.some((tile) => tile >> land.zoom >> listed === x >> own && tile % (1 << land.zoom) >> listed === y >> own);
}

// A third of a national view is open sea, and a crowd would ask for those tiles after every report.
const LandTiles = L.TileLayer.extend({
  _isValidTile(tile) {
    return L.TileLayer.prototype._isValidTile.call(this, tile) && (!this.options.land || holdsLand(tile, this.options.land));
  },
});

// One layer of one report, as tiles.
export class ReportLayer {
  #map;
  #layers = [];
  #shown = {};
  loaded = Promise.resolve();

  constructor(map) {
    this.#map = map;
  }

  show({ tiles, land, event, layer, report, reports, redrawMs }) {
    if (tiles === this.#shown.tiles) return;
    const isOtherSubject = event !== this.#shown.event || layer !== this.#shown.layer;
    // In a crowd, asking for more before the last have come would swamp the server. The next poll comes back.
    if (redrawMs && !isOtherSubject && report === reports?.at(-1) && this.#layers.at(-1)?.isLoading()) return;
    // Nothing of one event may show under another, and nothing under another layer's legend.
    if (isOtherSubject) this.#removeLayers(this.#layers.length);
    this.#shown = { tiles, event, layer };
    if (tiles) this.#addTiles(tiles, land);
  }

  // The previous report stays underneath until this one has loaded, so the map never blinks.
  #addTiles(url, land) {
    const layer = new LandTiles(url, { land, noWrap: true, bounds: [[20, 122], [47, 155]] });
    for (const overtaken of this.#layers.splice(1)) overtaken.remove();
    this.#layers.push(layer);
    layer.on("tileerror", () => (this.#shown = { ...this.#shown, tiles: "failed" })); // the next poll asks again
    layer.once("load", () => this.#removeLayers(this.#layers.indexOf(layer)));
    layer.addTo(this.#map);
    if (!layer.isLoading()) this.#removeLayers(this.#layers.indexOf(layer)); // only sea is in view
    this.loaded = new Promise((resolve) => (layer.isLoading() ? layer.once("load remove", resolve) : resolve()));
  }

  // From the oldest on.
  #removeLayers(count) {
    for (const layer of this.#layers.splice(0, count)) layer.remove();
  }
}
