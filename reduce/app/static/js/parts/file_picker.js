// @ts-nocheck
// The folders and files under the open folder, listed by the server, which alone knows their paths.

import { h } from "../dom.js";
import { ask } from "../server.js";
import { redraw } from "../store.js";
import { button, checkbox } from "./controls.js";

const KINDS = { folder: "Folder", study: "Study", readings: "Readings", word: "Word" };

/** A picker with its own state. `open` takes a list of paths. Several files of readings can be ticked. */
export function filePicker(start, open, { kinds = ["study", "readings"] } = {}) {
  const picker = { listing: null, ticked: new Set(), draw };
  let entered;
  async function enter(path) {
    entered = path;
    const { answer, refused } = await ask("folder", { path });
    if (entered !== path) return;
    Object.assign(picker, { listing: answer ?? picker.listing, refused });
    picker.ticked.clear();
    redraw();
  }
  function row({ name, path, kind }) {
    const tick = (on) => void (on ? picker.ticked.add(path) : picker.ticked.delete(path));
    return h(
      "li",
      { key: path },
      kind === "readings"
        ? checkbox("", picker.ticked.has(path), tick, { "aria-label": `Tick ${name}` })
        : h("span.check"),
      button(
        [h("span.icon", { class: kind }), h("span.grow", name), h("span.muted", KINDS[kind])],
        () => (kind === "folder" ? enter(path) : open([path])),
        { class: "file" },
      ),
    );
  }
  function draw() {
    if (!picker.listing) return h(".picker", h("p.muted", picker.refused?.[0].text ?? "Looking…"));
    const { trail, entries, more } = picker.listing;
    const order = Object.keys(KINDS);
    const shown = entries
      .filter(({ kind }) => kind === "folder" || kinds.includes(kind))
      .toSorted((a, b) => order.indexOf(a.kind) - order.indexOf(b.kind));
    return h(
      ".picker",
      h(
        "nav.trail",
        { "aria-label": "Folder" },
        trail.map(({ name, path }) => button(name, () => enter(path), { class: "link" })),
      ),
      picker.refused && h("p.refusal", picker.refused[0].text),
      h(
        "ul",
        shown.map(row),
        !shown.length && h("li.muted", "This folder has no such file."),
        more > 0 && h("li.muted", `${more} more are not listed.`),
      ),
      picker.ticked.size > 0 &&
        button(`Open the ${picker.ticked.size} ticked together`, () => open([...picker.ticked]), {
          class: "primary",
        }),
    );
  }
  enter(start);
  return picker;
}
