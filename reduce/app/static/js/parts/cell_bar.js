// @ts-nocheck
// The line over the sheet: the chosen cell, what can be done with it, and what is wrong with it.

import { h } from "../dom.js";
import { capital, fileName, holds, parseRange, rangeText } from "../keys.js";
import { act, onSheet, show, showRun } from "../looking.js";
import { state, view } from "../store.js";
import { button, reporting, select } from "./controls.js";
import { cellText } from "./grid.js";
import { giveRole, quantityGroups } from "./roles.js";
import { openCalculation } from "./run_card.js";

/** The chosen cells as a study names them. */
function reference(sheet) {
  const file = state.study.files.length > 1 ? `[${fileName(sheet.file)}]` : "";
  return `${file}${sheet.name ? `${sheet.name}!` : ""}${rangeText(onSheet.selection)}`;
}

function useCells(sheet, series, name) {
  const cells = reference(sheet);
  return act(
    "set_origin",
    { name, origin: rangeText(onSheet.selection).includes(":") ? { cells } : { cell: cells } },
    series.name,
  );
}

/** The column of readings that the chosen cell lies in, if the series reads that table. */
function chosenColumn(sheet) {
  const { top, left } = onSheet.selection;
  const table =
    sheet.series &&
    sheet.tables.find(
      ({ range, columns }) => holds(parseRange(range), top, left) && columns.some((c) => c.holders.length),
    );
  return table && table.columns.find(({ number }) => number === (table.transposed ? top : left));
}

export function cellBar(sheet, series) {
  if (onSheet.picking) return pickingBar(sheet, series);
  if (!onSheet.selection)
    return h(".cell-bar", h("span.muted", "Click a cell to use it as a constant, or to see its run."));
  const { top, left } = onSheet.selection;
  const run = view("run_at", { file: sheet.file, sheet: sheet.name, row: top, column: left }).answer;
  const errors = series.quantities
    .filter((q) => q.origin && "accuracy" in q)
    .map((q) => ({ value: `±${q.name}`, label: `Error of ${q.description || q.name}` }));
  const choices = [
    { value: "", label: "Use as a constant…" },
    ...quantityGroups(series),
    { label: "The ± of an input", options: errors },
  ];
  const use = (name) =>
    name.startsWith("±")
      ? act("set_accuracy", { name: name.slice(1), text: `=${reference(sheet)}` }, series.name)
      : useCells(sheet, series, name);
  const users = usersOf(sheet, top, left);
  return h(
    ".cell-bar",
    h("strong.address", rangeText(onSheet.selection)),
    h(
      "span.grow.text",
      cellText(sheet, top, left),
      users.length > 0 && h("span.tag.constant", users.join("; ")),
    ),
    run && [
      button(`Run ${run.label} in the plot`, () => showRun(run.series, run.label), { class: "small" }),
      button("Worked calculation", () => openCalculation(run), { class: "small" }),
    ],
    select("use-cell", "Use the chosen cell as a constant", "", choices, use),
  );
}

function pickingBar(sheet, series) {
  const { name, title } = onSheet.picking;
  const column = onSheet.selection && chosenColumn(sheet);
  const finish = async (outcome) => (await reporting(outcome)) && back();
  const back = () => show({ page: "rig", focus: `quantity-${name}` });
  return h(
    ".cell-bar.picking",
    { role: "status" },
    h("span.grow", h("strong", title), ": click its cell. Shift-click takes repeated measurements."),
    column &&
      button(`Use column ${column.letter}`, () => finish(giveRole(series, column, name)), {
        class: "primary small",
      }),
    onSheet.selection &&
      button(`Use ${rangeText(onSheet.selection)}`, () => finish(useCells(sheet, series, name)), {
        class: [!column && "primary", "small"],
      }),
    button("Cancel", back, { class: "small" }),
  );
}

/** The cells of a sheet that inputs take, each with its range and the words for it. */
export function constantsOf(sheet) {
  return state.study.series.flatMap(({ name: series, quantities }) => {
    const isHere = ({ range }) =>
      range &&
      (range.sheet ? range.sheet.toLowerCase() === sheet.name.toLowerCase() : sheet.series === series);
    return quantities
      .flatMap(({ entry, name, description }) => [
        { range: parseRange(entry.cell ?? entry.cells ?? ""), words: capital(description || name) },
        { range: parseRange(entry.systematic?.cell ?? ""), words: `Error of ${description || name}` },
      ])
      .filter(isHere);
  });
}

const usersOf = (sheet, row, column) => [
  ...new Set(
    constantsOf(sheet)
      .filter(({ range }) => holds(range, row, column))
      .map(({ words }) => words),
  ),
];
