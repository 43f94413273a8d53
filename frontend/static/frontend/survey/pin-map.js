// A map to put a pin on, from the product's own boundaries and towns. It is loaded only when asked for.
import { addBasemap, addControls, addTownNames } from "../map/basemap.js";
import { token } from "../map/drawing.js";
import { toBounds } from "../map/viewport.js";

const FINGER_PIXELS = 20;
const CLOSE_ZOOM = 14;

export async function openPinMap(container, start, onPin) {
  const { script, style } = container.dataset;
  await Promise.all([load("script", { src: script }), load("link", { rel: "stylesheet", href: style })]);
  container.hidden = false;
  const map = L.map(container, { minZoom: 4, maxZoom: 16, zoomControl: false, worldCopyJump: true });
  if (start) map.setView(L.latLng(start).wrap(), CLOSE_ZOOM);
  else map.fitBounds(toBounds(JSON.parse(container.dataset.frame)));
  addControls(map, container.dataset);
  addBasemap(map, container.dataset);
  addTownNames(map, container.dataset.towns);
  const pin = L.circleMarker([0, 0], { pane: "markerPane", color: token("--alarm"), fillOpacity: 0.5, interactive: false });

  function put(position) {
    const fingerAway = map.unproject(map.project(position).add([FINGER_PIXELS, 0]));
    const accuracy_m = Math.ceil(position.distanceTo(fingerAway));
    pin.setLatLng(position).addTo(map);
    onPin({ lat: position.lat.toFixed(5), lon: position.lng.toFixed(5), accuracy_m, located_by: "pin" });
    if (map.getZoom() < CLOSE_ZOOM) map.setView(position, Math.min(map.getZoom() + 3, CLOSE_ZOOM), { animate: false });
  }

  map.on("click", ({ latlng }) => put(latlng));
  container.addEventListener("keydown", ({ key, target }) => key === "Enter" && target === container && put(map.getCenter()));
  return { removePin: () => pin.remove() };
}

function load(tag, properties) {
  return new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement(tag), properties, { onload, onerror }));
  });
}
