// Stations, each with its class written out. Where they crowd, the strongest are shown.
import { RemoteData, withoutOverlaps } from "./drawing.js";

const SIZE = [26, 18];
const HALF_SIZE_WITH_GAP = [17, 13];

const element = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });

export class StationLayer {
  #map;
  #markers;
  #stations = [];
  #event;
  #data = new RemoteData((rows) => {
    this.#stations = (rows ?? []).map(([lat, lon, kind, label, title, text]) => ({
      position: [lat, lon], kind, label, title, text,
      halfSize: HALF_SIZE_WITH_GAP,
      isAlwaysShown: kind === "not-received",
    }));
    this.#draw();
  });

  constructor(map) {
    this.#map = map;
    this.#markers = L.layerGroup().addTo(map);
    map.on("moveend", () => this.#draw());
  }

  show(url, event) {
    if (event !== this.#event || !url) this.#map.closePopup();
    this.#data.load(url, { keepUntilLoaded: event === this.#event });
    this.#event = event;
  }

  #draw() {
    this.#markers.clearLayers();
    for (const station of withoutOverlaps(this.#map, this.#stations)) {
      const html = Object.assign(element("span", station.label), { className: "station" });
      html.dataset.class = station.kind;
      const icon = L.divIcon({ className: "", html, iconSize: SIZE });
      const marker = L.marker(station.position, { icon, title: `${station.title}\n${station.text}`, keyboard: false });
      this.#markers.addLayer(marker.on("click", () => this.#tellOf(station)));
    }
  }

  // The popup belongs to the map, because the markers are drawn anew after every move.
  #tellOf({ position, title, text }) {
    const content = document.createElement("div");
    content.append(element("b", title), element("div", text));
    L.popup({ closeButton: false }).setLatLng(position).setContent(content).openOn(this.#map);
  }
}
