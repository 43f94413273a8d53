// Keeps the panels and the map on the latest report.
import { addBasemap } from "./basemap.js";
import { ReportLayer } from "./report-layer.js";

const POLL_MS = 1000;
const TIMEOUT_MS = 8000;
const JAPAN = [[30, 128], [46, 146]];

const container = document.getElementById("map");
const map = L.map(container, { minZoom: 4, maxZoom: 14, fadeAnimation: false }).fitBounds(JAPAN);
map.attributionControl.setPrefix("Leaflet").addAttribution(container.dataset.credit);
addBasemap(map, container.dataset);
const reportLayer = new ReportLayer(map);

const reportPanel = () => document.getElementById("report");

function replacePanels(html) {
  const fresh = new DOMParser().parseFromString(html, "text/html");
  const focusedLink = document.activeElement.getAttribute("href");
  for (const id of ["report", "events"]) {
    const stale = document.getElementById(id);
    const { scrollTop } = stale;
    const hadFocus = stale.contains(document.activeElement);
    const panel = fresh.getElementById(id);
    stale.replaceWith(panel);
    panel.scrollTop = scrollTop;
    if (hadFocus) panel.querySelector(`[href="${focusedLink}"]`)?.focus({ preventScroll: true });
  }
}

async function refresh() {
  const url = `${document.body.dataset.panels}?version=${reportPanel().dataset.version}`;
  const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  if (response.status === 200) replacePanels(await response.text());
}

async function follow() {
  reportLayer.show(JSON.parse(reportPanel().dataset.map));
  await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  document.getElementById("offline").hidden = await refresh().then(() => true, () => false);
  follow();
}

follow();
