// The map, and everything on it.
import { parameter } from "./address.js";
import { addBasemap, addControls, gsiLayer } from "./basemap.js";
import { RemoteData, token } from "./drawing.js";
import { ReportLayer } from "./report-layer.js";
import { StationLayer } from "./station-layer.js";
import { toBounds, Viewport } from "./viewport.js";

export class MapView {
  #map;
  #gsi;
  #stations;
  #outline;
  #cell;
  #shownCell;
  #epicentre = L.marker([0, 0], {
    icon: L.divIcon({ className: "epicentre", html: "×", iconSize: [30, 30] }),
    interactive: false,
    keyboard: false,
    zIndexOffset: 10000,
  });

  // `onPick` gets the "lat,lon" of a click, or of the map's middle on Enter.
  constructor(container, state, onPick) {
    const words = container.dataset;
    const options = { minZoom: 4, maxZoom: 15, fadeAnimation: false, zoomControl: false, worldCopyJump: true };
    const map = (this.#map = L.map(container, options));
    addControls(map, words);
    this.viewport = new Viewport(map);
    this.#frame(state);
    addBasemap(map, words);
    this.#gsi = gsiLayer(map, words.gsiCredit);
    this.tiles = new ReportLayer(map);
    this.#stations = new StationLayer(map);

    map.createPane("picked").style.zIndex = 440;
    const style = { pane: "picked", color: token("--ink"), weight: 3, fill: false, interactive: false };
    const outline = L.geoJSON(null, style).addTo(map);
    this.#outline = new RemoteData((geometry) => outline.clearLayers().addData(geometry ?? []));
    this.#cell = L.layerGroup([L.rectangle([[0, 0], [0, 0]], style), L.circleMarker([0, 0], { ...style, radius: 14 })]);

    const pick = (position) => {
      const { lat, lng } = position.wrap();
      this.viewport.pin();
      onPick(`${lat.toFixed(4)},${lng.toFixed(4)}`);
    };
    map.on("click", ({ latlng }) => pick(latlng));
    container.addEventListener("keydown", ({ key, target }) => {
      if (key === "Enter" && target === container) pick(map.getCenter());
    });
    new ResizeObserver(() => map.invalidateSize({ pan: false })).observe(container);
  }

  show(state) {
    const toggle = (layer, isShown) => (isShown ? layer.addTo(this.#map) : layer.remove());
    this.#frame(state);
    this.tiles.show(state);
    this.#stations.show(parameter("stations") ? state.stations : undefined, state.event);
    this.#outline.load(state.outline);
    if (state.epicentre) this.#epicentre.setLatLng(state.epicentre);
    toggle(this.#epicentre, state.epicentre);
    if (state.cell && state.cell.join() !== this.#shownCell) {
      const [square, ring] = this.#cell.getLayers();
      ring.setLatLng(square.setBounds(toBounds(state.cell)).getBounds().getCenter());
      this.#uncover(ring.getLatLng());
    }
    this.#shownCell = state.cell?.join();
    toggle(this.#cell, state.cell);
    toggle(this.#gsi, parameter("base") === "gsi");
    this.#map.getContainer().classList.toggle("on-gsi", parameter("base") === "gsi");
  }

  #frame(state) {
    this.viewport.show(state, this.#coveredPixels());
  }

  // The card that tells of a cell must not hide it.
  #uncover(position) {
    const hiddenBy = this.#map.latLngToContainerPoint(position).x + 30 - (this.#map.getSize().x - this.#coveredPixels());
    if (hiddenBy > 0 && this.#map.getBounds().contains(position)) this.#map.panBy([hiddenBy, 0]);
  }

  #coveredPixels() {
    const card = document.querySelector("#picked .card");
    const isCovering = card && getComputedStyle(card.closest(".finder")).position === "absolute";
    return isCovering ? Math.min(card.offsetWidth + 10, this.#map.getSize().x * 0.7) : 0;
  }
}
