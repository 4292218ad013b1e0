// @ts-nocheck
// One run: its results, and the ways to its cells, to its worked calculation, and out of the fits.

import { h } from "../dom.js";
import { parseRange } from "../keys.js";
import { act, show, showCells } from "../looking.js";
import { address } from "../server.js";
import { view } from "../store.js";
import { button, draftField, labelled, reporting, symbol } from "./controls.js";
import { openDialog } from "./dialog.js";

export function runCard(run) {
  const details = view("run", run, { keep: true }).answer;
  if (!details) return null;
  const small = { class: "small" };
  return h(
    "section.run-card",
    { "aria-label": `Run ${run.label}` },
    h(
      ".row",
      h("h3.grow", `Run ${run.label}`),
      button("×", () => show({ run: null }), { class: "quiet small", "aria-label": "Close the run" }),
    ),
    h(
      "dl",
      details.values.map(({ symbol: html, texts, unit }) => [
        h("dt", symbol(html)),
        h("dd", `${texts[0]} ${unit}`),
      ]),
    ),
    details.flags && h("p.partial", details.flags),
    h(
      ".row",
      details.place && button("Show its cells", () => showItsCells(run, details.place), small),
      button("Worked calculation", () => openCalculation(run, details.place), small),
      details.left_out == null
        ? button("Leave out…", () => askForReason(run), small)
        : button(
            "Take it back",
            () => reporting(act("leave_out", { run: run.label, reason: null }, run.series)),
            small,
          ),
    ),
  );
}

function showItsCells({ series }, { file, sheet, range, transposed, first, last }) {
  const table = parseRange(range) ?? { top: 1, bottom: 1, left: 1, right: 1 };
  showCells(
    file,
    sheet,
    { ...table, ...(transposed ? { left: first, right: last } : { top: first, bottom: last }) },
    series,
  );
}

export function openCalculation(run, place) {
  const source = address("calculation", { series: run.series, run: run.label });
  const content = () => [
    place &&
      h(
        "p",
        button("Show the cells of this run", () => showItsCells(run, place), { class: "link" }),
      ),
    h("iframe", { src: source, title: "The worked calculation" }),
  ];
  openDialog(`Run ${run.label}, from its cells to its result`, content, { size: "full" });
}

export function askForReason({ series, label }) {
  const draft = { reason: "" };
  const help = "The run stays in the tables, with this reason. It is only left out of the fits.";
  const content = () =>
    labelled("Why?", draftField(draft, "reason", { placeholder: "A thermocouple came loose" }), help);
  const submit = () => act("leave_out", { run: label, reason: draft.reason }, series);
  openDialog(`Leave out run ${label}`, content, { action: "Leave it out", submit });
}
