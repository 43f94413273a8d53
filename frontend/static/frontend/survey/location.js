// GPS and the pin. Whichever of them and the typed place was used last is the one that is sent.
const GPS_OPTIONS = { enableHighAccuracy: true, timeout: 15000, maximumAge: 60000 };
const ROUGHEST_M = 10000;

export function offerLocators(form) {
  const { elements } = form;
  const typed = document.getElementById("typed-place");
  const status = document.getElementById("located");
  const words = status.dataset;
  let pinMap;
  let turn = 0; // a fix that comes late must not replace what was given meanwhile

  function setPosition({ lat = "", lon = "", accuracy_m = "", located_by = "" }) {
    turn += 1;
    for (const [name, value] of Object.entries({ lat, lon, accuracy_m, located_by })) elements[name].value = value;
    if (located_by) typed.value = "";
    if (located_by !== "pin") pinMap?.then((map) => map?.removePin());
    describe();
    form.dispatchEvent(new Event("input"));
  }

  function describe() {
    const metres = Number(Number(elements.accuracy_m.value).toPrecision(1));
    const sentence = elements.located_by.value ? words[elements.located_by.value] : "";
    status.textContent = sentence?.replace("{}", metres < 1000 ? `${metres} m` : `${metres / 1000} km`);
  }

  typed.addEventListener("input", () => setPosition({}));
  document.getElementById("use-gps").addEventListener("click", () => {
    const asked = ++turn;
    const fail = () => asked === turn && (status.textContent = words.noGps);
    const succeed = ({ coords: { latitude: lat, longitude: lon, accuracy } }) => {
      if (asked !== turn || accuracy > ROUGHEST_M) fail();
      else setPosition({ lat, lon, accuracy_m: Math.ceil(accuracy), located_by: "gps" });
    };
    status.textContent = words.waiting;
    if (navigator.geolocation) navigator.geolocation.getCurrentPosition(succeed, fail, GPS_OPTIONS);
    else fail();
  });
  document.getElementById("use-pin").addEventListener("click", async () => {
    const container = document.getElementById("pin-map");
    const start = elements.lat.value ? [elements.lat.value, elements.lon.value] : null;
    pinMap ??= import("./pin-map.js").then(({ openPinMap }) => openPinMap(container, start, setPosition)).catch(() => null);
    const isOpen = await pinMap;
    if (!isOpen) pinMap = undefined;
    status.textContent = isOpen ? words.tap : words.noMap;
  });
  document.getElementById("locators").hidden = false;
  describe();
}
