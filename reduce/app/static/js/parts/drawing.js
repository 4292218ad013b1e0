// @ts-nocheck
// The drawing of a rig, with each size and reading written where it belongs.

import { h } from "../dom.js";
import { capital } from "../keys.js";
import { show } from "../looking.js";
import { button, symbol } from "./controls.js";
import { lit, typicalOf } from "./quantity.js";
import { DRAWINGS, HEIGHT, WIDTH } from "./rig_shapes.js";

const svg = (...children) => h("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, "aria-hidden": true }, children);

/** The shapes alone, for choosing a rig. */
export function rigSketch(rig) {
  return h(".drawing", svg(DRAWINGS[rig]?.({}, () => false).shapes));
}

export function rigDrawing(series) {
  const quantities = new Map(
    series.quantities.filter((q) => (q.needed || q.given) && !q.computed).map((q) => [q.name, q]),
  );
  const drawing = DRAWINGS[series.rig]?.(series.methods, (name) => quantities.has(name));
  if (!drawing) return null;
  const marks = Object.entries(drawing.marks).filter(([name, mark]) => mark && quantities.has(name));
  return h(
    ".drawing",
    { role: "group", "aria-label": "A drawing of the rig" },
    svg(
      drawing.shapes,
      marks.map(([name, mark]) => h("g.mark", { class: lit.name === name && "lit" }, mark.line)),
    ),
    marks.map(([name, mark]) => label(quantities.get(name), mark.at)),
  );
}

function label(quantity, [x, y]) {
  const { name, origin, entry, description } = quantity;
  const value = origin === "value" ? entry.value : origin.startsWith("cell") && typicalOf(name);
  return button(
    [symbol(quantity.symbol), origin ? value && ` ${value}` : " ?"],
    () => show({ focus: `quantity-${name}` }),
    {
      key: name,
      class: ["label", !origin && "open", lit.name === name && "lit"],
      style: `left: ${(100 * x) / WIDTH}%; top: ${(100 * y) / HEIGHT}%`,
      title: capital(description),
      tabindex: -1,
    },
  );
}
