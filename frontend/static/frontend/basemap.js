// Land, borders and place names, from the product's own boundaries.
const MUNICIPALITIES_FROM_ZOOM = 8;
const PREFECTURE_NAMES_FROM_ZOOM = 6;
const MUNICIPALITY_NAMES_FROM_ZOOM = 9;

const token = (name) => getComputedStyle(document.documentElement).getPropertyValue(name);

export function addBasemap(map, urls) {
  map.createPane("land").style.zIndex = 100; // under the tiles
  const landRenderer = L.canvas({ pane: "land" });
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
    for (const marker of nameMarkers(map, named?.regions.features ?? [])) names.addLayer(marker);
  }

  map.on("moveend", update);
  update();
}

// The names in view, leaving out any that would overprint another.
function* nameMarkers(map, features) {
  const view = map.getBounds();
  const taken = [];
  for (const { properties } of features) {
    if (!view.contains(properties.label)) continue;
    const text = document.createElement("span");
    const isJapanese = document.documentElement.lang === "ja";
    text.textContent = isJapanese ? properties.ja : properties.en.replace(/ (City|Town|Village)$/, "");
    const half = L.point(text.textContent.length * (isJapanese ? 6.5 : 3.6), 8);
    const centre = map.project(properties.label);
    const box = L.bounds(centre.subtract(half), centre.add(half));
    if (taken.some((other) => other.intersects(box))) continue;
    taken.push(box);
    const icon = L.divIcon({ className: "place-name", html: text, iconSize: [0, 0] });
    yield L.marker(properties.label, { icon, interactive: false, keyboard: false });
  }
}
