// Land, borders and place names, from the product's own boundaries.
import { token, withoutOverlaps } from "./drawing.js";

const MUNICIPALITIES_FROM_ZOOM = 8;
const PREFECTURE_NAMES_FROM_ZOOM = 6;
const MUNICIPALITY_NAMES_FROM_ZOOM = 9;
const TOWN_NAMES_FROM_ZOOM = 12;

export function addControls(map, words) {
  L.control.zoom({ zoomInTitle: words.zoomIn, zoomOutTitle: words.zoomOut }).addTo(map);
  L.control.scale({ imperial: false }).addTo(map);
  map.attributionControl.setPrefix("Leaflet").addAttribution(words.credit);
}

export function addBasemap(map, urls) {
  map.createPane("land").style.zIndex = 100; // under the tiles
  const landRenderer = L.canvas({ pane: "land" });
  map.createPane("names").style.zIndex = 450; // under the stations
  const borderRenderer = L.canvas();
  const names = L.layerGroup().addTo(map);
  const levels = {};

  const draw = (regions, renderer, style) => L.geoJSON(regions, { renderer, interactive: false, style });
  const borders = (regions, weight) =>
    draw(regions, borderRenderer, { fill: false, color: token("--border"), weight, opacity: 0.7 });

  async function load(level, weight) {
    if (level in levels) return;
    levels[level] = null;
    try {
      const regions = await (await fetch(urls[level])).json();
      levels[level] = { regions, borders: borders(regions, weight) };
      if (level === "prefectures") {
        draw(regions, landRenderer, { stroke: false, fillColor: token("--land"), fillOpacity: 1 }).addTo(map);
      }
    } catch {
      delete levels[level]; // the next move tries again
      return;
    }
    update();
  }

  function update() {
    const zoom = map.getZoom();
    load("prefectures", 0.9);
    levels.prefectures?.borders.addTo(map);
    if (zoom >= MUNICIPALITIES_FROM_ZOOM) {
      load("municipalities", 0.4);
      levels.municipalities?.borders.addTo(map);
    } else {
      levels.municipalities?.borders.remove();
    }
    names.clearLayers();
    if (zoom < PREFECTURE_NAMES_FROM_ZOOM) return;
    const named = levels[zoom >= MUNICIPALITY_NAMES_FROM_ZOOM ? "municipalities" : "prefectures"];
    const places = (named?.regions.features ?? []).map(({ properties }) => placeName(properties));
    for (const place of withoutOverlaps(map, places)) names.addLayer(nameMarker(place));
  }

  map.on("moveend", update);
  update();
}

// The towns have Japanese names only. They come by 10 km cell, from an address that ends in /0/0.json.
export function addTownNames(map, url) {
  const names = L.layerGroup().addTo(map);
  const cells = new Map();

  async function load(cell) {
    cells.set(cell, []);
    try {
      cells.set(cell, await (await fetch(url.replace("0/0.json", `${cell}.json`))).json());
      update();
    } catch {
      cells.delete(cell); // the next move tries again
    }
  }

  function update() {
    names.clearLayers();
    if (map.getZoom() < TOWN_NAMES_FROM_ZOOM) return;
    const view = map.getBounds();
    const towns = [];
    for (let row = Math.max(Math.floor(view.getSouth() * 12), 0); row <= view.getNorth() * 12; row++) {
      for (let col = Math.max(Math.floor((view.getWest() - 100) * 8), 0); col <= (view.getEast() - 100) * 8; col++) {
        if (!cells.has(`${row}/${col}`)) load(`${row}/${col}`);
        towns.push(...cells.get(`${row}/${col}`));
      }
    }
    const places = towns.map(([name, ...position]) => ({ name, position, halfSize: [name.length * 7, 12] }));
    for (const place of withoutOverlaps(map, places)) names.addLayer(nameMarker(place));
  }

  map.on("moveend", update);
  update();
}

function placeName(properties) {
  const isJapanese = document.documentElement.lang === "ja";
  const name = isJapanese ? properties.ja : properties.en.replace(/ (City|Town|Village)$/, "");
  return { name, position: properties.label, halfSize: [name.length * (isJapanese ? 6.5 : 3.6), 8] };
}

function nameMarker({ name, position }) {
  const html = Object.assign(document.createElement("span"), { textContent: name });
  const icon = L.divIcon({ className: "place-name", html, iconSize: [0, 0] });
  return L.marker(position, { icon, pane: "names", interactive: false, keyboard: false });
}

// GSI's pale map. Nothing is asked of its host until the layer is added.
export function gsiLayer(map, credit) {
  map.createPane("gsi").style.zIndex = 150;
  return L.tileLayer("https://cyberjapandata.gsi.go.jp/xyz/pale/{z}/{x}/{y}.png", {
    pane: "gsi",
    bounds: [[20, 122], [47, 155]],
    attribution: `<a href="https://maps.gsi.go.jp/development/ichiran.html">${credit}</a>`,
  });
}
