// @ts-nocheck
// One sheet, with its tables, constants and bad cells marked, and the roles over its columns.

import { h } from "../dom.js";
import { holds, parseRange } from "../keys.js";
import { NO_READINGS, currentMessages } from "../latest.js";
import { currentSeries, fileOf, onSheet } from "../looking.js";
import { cellBar, constantsOf } from "./cell_bar.js";
import { chosenFormula, followedSteps } from "./formulas.js";
import { grid } from "./grid.js";
import { linesLeftOut } from "./left_out.js";
import { linkedMessage, messageAtItsPlace } from "./messages.js";
import { roleControls } from "./roles.js";

/** `table` is the one whose columns get the controls. */
export function sheetView(sheet, series, table) {
  const trouble = currentMessages().filter(
    ({ level, place }) => level !== "note" && fileOf(place) === sheet.file && place.sheet === sheet.name,
  );
  const troubleAt = (row, column) => trouble.filter(({ place }) => isAt(place, table, row, column));
  const constants = constantsOf(sheet);
  const tables = sheet.tables.map((outlined) => ({ ...outlined, range: parseRange(outlined.range) }));
  const leftOut = linesLeftOut(sheet);
  const classesOf = (row, column) => [
    ...tableClasses(
      tables.find(({ range }) => holds(range, row, column)),
      row,
      column,
    ),
    constants.some(({ range }) => holds(range, row, column)) && "constant",
    leftOut.find((lines) => lines.holds(row, column))?.look,
    troubleAt(row, column)[0]?.level,
  ];
  const unread = sheet.problems.filter(({ code }) => code !== NO_READINGS).slice(0, 1);
  const above = (number) => table && !table.transposed && overColumn(series, table, number);
  return [
    cellBar(sheet, onSheet.picking ? currentSeries() : series),
    h(".sheet", table?.transposed && rolesOfRows(series, table), grid(sheet, { above, classesOf })),
    h(
      ".remedies",
      chosenFormula(sheet),
      leftOut.find((lines) => lines.holds(onSheet.selection?.top, onSheet.selection?.left))?.remark(),
      troubleAt(onSheet.selection?.top, onSheet.selection?.left).map(messageAtItsPlace),
      unread.map(linkedMessage),
    ),
  ];
}

/** A place in a text file has no cell, but its lines and perhaps the header of a column. */
function isAt(place, table, row, column) {
  if (place.cell) return holds(parseRange(place.cell), row, column);
  const isItsColumn = ({ header, number }) => header === place.column && number === column;
  return place.rows.includes(row) && (!place.column || Boolean(table?.columns.some(isItsColumn)));
}

function tableClasses(table, row, column) {
  if (!table) return [];
  const [line, across] = table.transposed ? [column, row] : [row, column];
  const isRead = table.columns.some(({ number, holders }) => number === across && holders.length);
  const edges = Object.entries({ top: row, bottom: row, left: column, right: column });
  return [
    line < table.first ? "header" : isRead && "reading",
    ...edges.map(([side, at]) => table.range[side] === at && side),
  ];
}

const controlsOf = (series, column) =>
  roleControls(
    series,
    column,
    followedSteps(series).find(({ letter }) => letter === column.letter),
  );

/** The number 0 is the margin. */
function overColumn(series, table, number) {
  if (number === 0) return [h(".role-name", "Role"), h(".unit", "Unit")];
  const column = table.columns.find((other) => other.number === number);
  return column && controlsOf(series, column);
}

function rolesOfRows(series, table) {
  const row = (column) =>
    h("div", h("span.name", `${column.letter} ${column.header}`), controlsOf(series, column));
  return h("section.turned", h("h3", "Each run is a column here. The rows are:"), table.columns.map(row));
}
