// What the map's layers share.
export const token = (name) => getComputedStyle(document.documentElement).getPropertyValue(name);

// The items in view, leaving out any that would overprint an earlier one.
export function* withoutOverlaps(map, items) {
  const view = map.getBounds();
  const taken = [];
  for (const item of items) {
    if (!view.contains(item.position)) continue;
    const centre = map.project(item.position);
    const box = L.bounds(centre.subtract(item.halfSize), centre.add(item.halfSize));
    if (!item.isAlwaysShown && taken.some((other) => other.intersects(box))) continue;
    taken.push(box);
    yield item;
  }
}

// Shows the JSON at an address. An answer that comes after the address has changed is dropped.
export class RemoteData {
  #url;
  #show;

  constructor(show) {
    this.#show = show;
  }

  async load(url, { keepUntilLoaded = false } = {}) {
    if (url === this.#url) return;
    this.#url = url;
    if (!url || !keepUntilLoaded) this.#show(null);
    if (!url) return;
    const data = await fetch(url).then((response) => response.json()).catch(() => null);
    if (url !== this.#url) return;
    if (!data) this.#url = undefined; // the next poll asks again
    this.#show(data);
  }
}
