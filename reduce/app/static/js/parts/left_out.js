// The rows of a sheet that give no point of a fit: ignored, left out with a reason, or in doubt.

import { holds, parseRange } from "../keys.js";
import { act } from "../looking.js";
import { edit, view } from "../store.js";
import { button, reporting } from "./controls.js";
import { message } from "./message.js";

/**
 * @typedef {object} Lines
 * @property {(row: number, column: number) => boolean} holds
 * @property {string} look the class of their cells
 * @property {() => any} remark what stands under the sheet while one of the cells is chosen
 */

/**
 * @param {any} sheet
 * @returns {Lines[]}
 */
export function linesLeftOut(sheet) {
  const { answer: runs = [] } = view("runs_left_out", { file: sheet.file, sheet: sheet.name });
  return [...sheet.skipped.map(ignoredRows), ...runs.map(rowsOfRun)];
}

/** @param {{ first: number, last: number, key: any[] }} skipped */
function ignoredRows({ first, last, key }) {
  const text = first === last ? `Row ${first} is not read.` : `Rows ${first} to ${last} are not read.`;
  const takeBack = () => edit([{ key, action: "remove" }]);
  return {
    holds: (/** @type {number} */ row) => row >= first && row <= last,
    look: "struck",
    remark: () => remark(text, takeBack),
  };
}

/** @param {any} run */
function rowsOfRun({ series, label, range, transposed, first, last, lines, left_out, in_doubt }) {
  const table = parseRange(range);
  const isItsLine = (/** @type {number} */ line) =>
    lines.length ? lines.includes(line) : line >= first && line <= last;
  const takeBack = () => act("leave_out", { run: label, reason: null }, series);
  return {
    holds: (/** @type {number} */ row, /** @type {number} */ column) =>
      holds(table, row, column) && isItsLine(transposed ? column : row),
    look: in_doubt ? "doubted" : "struck",
    remark: () => !in_doubt && remark(`Run ${label} is left out of the fits: ${left_out}`, takeBack),
  };
}

/**
 * @param {string} text
 * @param {() => Promise<any>} takeBack
 */
function remark(text, takeBack) {
  const action = button("Take it back", () => reporting(takeBack()), { class: "small" });
  return message({ level: "note", text }, { actions: [action] });
}
