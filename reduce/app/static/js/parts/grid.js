// @ts-nocheck
// A sheet with its letters and numbers. Only the cells in view exist, so any number of rows scrolls freely.

import { h, update } from "../dom.js";
import { holds, letters } from "../keys.js";
import { onSheet } from "../looking.js";
import { ask } from "../server.js";
import { redraw, remember, state } from "../store.js";

const [ROW, COLUMN, MARGIN] = [24, 108, 56]; // pixels, as in sheet.css
const BLOCK = 200; // rows that the server sends at a time
const MOST_BLOCKS = 60;
const MOVES = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [-15, 0],
  PageDown: [15, 0],
};

let cache = { about: "", blocks: new Map() };

/** The text of a cell, or undefined until its block has come. An old text stays while a newer one is fetched. */
export function cellText({ file, name, stamp }, row, column) {
  const about = JSON.stringify([state.study.location, file, name]);
  if (cache.about !== about) cache = { about, blocks: new Map() };
  const { blocks } = cache;
  const index = Math.floor((row - 1) / BLOCK);
  if (!blocks.has(index)) blocks.set(index, {});
  const block = blocks.get(index);
  if (block.stamp !== stamp && !block.busy) {
    Object.assign(block, { stamp, busy: true });
    ask("view/cells", { file, name, block: index }).then(({ answer }) => {
      Object.assign(block, { busy: false, rows: answer ?? block.rows });
      if (blocks.size > MOST_BLOCKS) blocks.delete(blocks.keys().next().value);
      redraw();
    });
  }
  return block.rows && (block.rows[(row - 1) % BLOCK]?.[column - 1] ?? "");
}

/**
 * `sheet` has its file, name, stamp, rows and columns. `above(column)` is what stands under a column's
 * letter, and `classesOf(row, column)` marks a cell.
 */
export function grid(sheet, { above, classesOf }) {
  const width = `width: ${MARGIN + COLUMN * sheet.columns}px`;
  const columns = Array.from({ length: sheet.columns }, (_, index) => index + 1);
  const drawRows = (body) => update(body, rowsInView(body.parentElement, sheet, classesOf));
  const widget = (body) => {
    if (onSheet.reveal && onSheet.selection)
      reveal(body.parentElement, onSheet.selection.top, onSheet.selection.left, true);
    onSheet.reveal = false;
    drawRows(body);
  };
  const onclick = (event) => {
    const cell = event.target.closest("[data-column]");
    if (cell) selectCell(Number(cell.dataset.row), Number(cell.dataset.column), event.shiftKey);
  };
  const letter = (column) =>
    h(".heading", { role: "columnheader" }, h(".letter", letters(column)), above(column));
  return h(
    ".grid",
    {
      id: "grid",
      key: JSON.stringify([sheet.file, sheet.name]),
      role: "grid",
      tabindex: 0,
      "aria-label": `The cells of ${sheet.name || sheet.file}. Move with the arrow keys.`,
      "aria-readonly": true,
      "aria-rowcount": sheet.rows + 1,
      "aria-activedescendant": onSheet.selection && "current-cell",
      onscroll: ({ currentTarget }) => drawRows(currentTarget.lastChild),
      onkeydown: (event) => onKey(event, sheet),
    },
    h(
      ".grid-head",
      { role: "row", style: width },
      h(".corner", { role: "columnheader" }, above(0)),
      columns.map(letter),
    ),
    h(".grid-body", { role: "rowgroup", style: `${width}; height: ${ROW * sheet.rows}px`, widget, onclick }),
  );
}

function rowsInView(frame, sheet, classesOf) {
  const span = (start, size, step, count) => {
    const first = Math.max(1, Math.floor(start / step) - 3);
    const last = Math.min(count, Math.ceil((start + size) / step) + 3);
    return Array.from({ length: Math.max(last - first + 1, 0) }, (_, index) => first + index);
  };
  const columns = span(frame.scrollLeft, innerWidth, COLUMN, sheet.columns);
  const cell = (row, column) => {
    const text = cellText(sheet, row, column) ?? "";
    const isNumber = /^[-+−]?[\d.,]+(e[-+]?\d+)?$/i.test(text);
    const spills = text && !isNumber && !cellText(sheet, row, column + 1);
    const isCurrent = onSheet.selection?.top === row && onSheet.selection.left === column;
    const isSelected = holds(onSheet.selection, row, column);
    return h(
      ".cell",
      {
        key: column,
        id: isCurrent && "current-cell",
        role: "gridcell",
        "aria-selected": isSelected,
        class: [
          isNumber && "number",
          spills && "spills",
          isSelected && "selected",
          ...classesOf(row, column),
        ],
        style: `left: ${MARGIN + COLUMN * (column - 1)}px`,
        "data-row": row,
        "data-column": column,
      },
      h("span", { dir: "auto" }, text),
    );
  };
  return span(frame.scrollTop, innerHeight, ROW, sheet.rows).map((row) =>
    h(
      ".grid-row",
      { key: row, role: "row", "aria-rowindex": row + 1, style: `top: ${ROW * (row - 1)}px` },
      h(".row-number", { role: "rowheader" }, row),
      columns.map((column) => cell(row, column)),
    ),
  );
}

function selectCell(row, column, extend) {
  const [fromRow, fromColumn] =
    extend && onSheet.selection?.anchor ? onSheet.selection.anchor : [row, column];
  const [top, bottom] = [Math.min(fromRow, row), Math.max(fromRow, row)];
  const [left, right] = [Math.min(fromColumn, column), Math.max(fromColumn, column)];
  remember(onSheet, {
    selection: { top, bottom, left, right, anchor: [fromRow, fromColumn], end: [row, column] },
  });
}

function onKey(event, sheet) {
  if (event.target !== event.currentTarget) return;
  const [row, column] = onSheet.selection?.end ?? [onSheet.selection?.top ?? 0, onSheet.selection?.left ?? 1];
  const jump = { Home: [-sheet.rows, -sheet.columns], End: [sheet.rows, 0] }[event.key] ?? MOVES[event.key];
  if (!jump) return;
  event.preventDefault();
  const within = (value, most) => Math.min(Math.max(value, 1), most);
  const target = [within(row + jump[0], sheet.rows), within(column + jump[1], sheet.columns)];
  selectCell(...target, event.shiftKey);
  reveal(event.currentTarget, ...target, false);
}

function reveal(frame, row, column, inTheMiddle) {
  const height = frame.clientHeight - frame.firstChild.offsetHeight;
  const [top, left] = [ROW * (row - 1), COLUMN * (column - 1)];
  frame.scrollTop = inTheMiddle
    ? top - height / 2
    : Math.min(top, Math.max(frame.scrollTop, top + ROW - height));
  frame.scrollLeft = Math.min(left, Math.max(frame.scrollLeft, left + COLUMN + MARGIN - frame.clientWidth));
}
