// The map page. Every control changes the address, the server draws that view, and the page is patched to match.
import { changeAddress, parameter } from "./address.js";
import { Connection, stateOf } from "./connection.js";
import { listenToControls, showControls } from "./controls.js";
import { patchFragments } from "../fragments.js";
import { MapView } from "./map-view.js";
import { Timeline } from "./timeline.js";

const AGES = [["day", 86400], ["hour", 3600], ["minute", 60], ["second", 1]];
const AGE_FORMAT = new Intl.RelativeTimeFormat(document.documentElement.lang, { style: "short" });
const NO_PLACE = { map: "", at: "", region: "", find: "", within: "" };

let state = stateOf(document);
let shownPath = location.pathname;

const map = new MapView(document.getElementById("map"), state, (at) => change({ at, region: "", find: "" }));
const connection = new Connection(receive, keepCurrent);
const timeline = new Timeline(async (report) => {
  await change({ report }, report ? state.eventPath : undefined);
  await map.tiles.loaded;
});

function change(changes, path) {
  changeAddress(changes, path);
  return connection.reload();
}

function receive(fresh) {
  const next = stateOf(fresh);
  const isNewEarthquake = next.event !== state.event && location.pathname === shownPath;
  if (isNewEarthquake && Object.keys(NO_PLACE).some(parameter)) {
    change(NO_PLACE); // the reader was looking at where the last one was
    return;
  }
  state = next;
  shownPath = location.pathname;
  patchFragments(fresh);
  show(fresh);
}

function show(page) {
  showControls(page, state);
  timeline.show(state);
  map.show(state);
  showAge();
}

function keepCurrent() {
  if (connection.isSettled) map.show(state); // which asks again for whatever failed to load
  showAge();
}

function showAge() {
  const time = document.querySelector("#freshness time");
  if (!time) return;
  const seconds = Math.max((connection.now() - Date.parse(time.dateTime)) / 1000, 0);
  const [unit, length] = AGES.find(([, length]) => seconds >= length) ?? AGES.at(-1);
  time.textContent = `(${AGE_FORMAT.format(-Math.floor(seconds / length), unit)})`;
}

listenToControls(change, () => map.viewport.pin());
addEventListener("popstate", () => connection.reload());
show(document);
