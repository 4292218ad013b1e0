// The workbook's own formulas that a series follows, and why the rig's own result differs from theirs.

import { h } from "../dom.js";
import { parseRange } from "../keys.js";
import { fileOf, onSheet, showCells } from "../looking.js";
import { state, view } from "../store.js";
import { button, equationLine, symbol } from "./controls.js";
import { inPageWords } from "./message.js";

const SMALLEST_GAP = 0.05; // per cent

/**
 * @param {any} series
 * @returns {any[]}
 */
export function followedSteps(series) {
  const followsAny = series.quantities.some((/** @type {any} */ quantity) => quantity.is_followed);
  return (followsAny && view("formulas", { series: series.name }).answer) || [];
}

/** @param {any} place */
function cellLink(place, words = `${place.sheet}!${place.cell}`) {
  const reveal = () => showCells(fileOf(place) ?? state.study.files[0], place.sheet, parseRange(place.cell));
  return button(h("bdi", words), reveal, { class: "link" });
}

/**
 * The equation that the chosen cell's formula stands for.
 * @param {any} sheet
 */
export function chosenFormula({ file, name }) {
  const { selection } = onSheet;
  const step =
    selection && view("formula_at", { file, sheet: name, row: selection.top, column: selection.left }).answer;
  return step && h(".followed", h("code", step.written), equationLine(step.equation));
}

/** @param {any} series */
export function formulaList(series) {
  const steps = followedSteps(series);
  const row = (/** @type {any} */ { name, label, place, equation }) =>
    h("li", { key: name }, h("small", cellLink(place), " ", h("bdi", label)), equationLine(equation));
  return (
    steps.length > 0 &&
    h("section", h("h2", "Your workbook's formulas"), h("ul.formulas.card", steps.map(row)))
  );
}

const signed = (/** @type {number} */ percent) =>
  `${percent > 0 ? "+" : "−"}${Math.abs(percent).toFixed(1)} %`;

/** @param {any} series */
export function gapsToTheRig(series) {
  const row = (/** @type {any} */ { percent, label, place, written, of_the_rig }) =>
    h(
      "tr",
      h("td", h("strong", signed(percent))),
      h("td", cellLink(place, `${place.cell} ${label}`), h("small", h("code", written))),
      h("td", inPageWords(of_the_rig)),
    );
  const counts = (/** @type {any} */ { percent }) => Math.abs(percent) >= SMALLEST_GAP;
  const headings = ["Of that", "Arises in", "Where the rig takes"].map((text) =>
    h("th", { scope: "col" }, text),
  );
  /** @type {any[]} */
  const gaps = view("gaps", { series: series.name }).answer ?? [];
  return gaps
    .filter(counts)
    .map((gap) =>
      h(
        "details.card.gap",
        h(
          "summary",
          "Why your workbook's ",
          symbol(gap.symbol),
          ` differs from the rig's own, by ${signed(gap.percent)}`,
        ),
        h("table.listing", h("thead", h("tr", headings)), h("tbody", gap.shares.filter(counts).map(row))),
      ),
    );
}
