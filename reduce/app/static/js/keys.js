// @ts-nocheck
// Keys of the study file, as arrays, and the cells of a sheet, as Excel names them.

export const OPEN = "FILL IN";
export const FROM_ROWS = ["column", "columns", "first_of"]; // the origins of an input that is read row by row

export const listed = (value) => (value == null ? [] : [value].flat());
export const isTable = (value) => value?.constructor === Object;
export const startsWith = (key, start) => start.every((part, index) => key[index] === part);
export const sameKey = (one, other) => one.length === other.length && startsWith(one, other);

/** The key without `series.NAME` in front. */
export const withinSeries = (key) => (key[0] === "series" && key.length > 2 ? key.slice(2) : key);

export function valueAt(value, key) {
  return key.reduce((inner, part) => (typeof part === "number" ? listed(inner)[part] : inner?.[part]), value);
}

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
export const fileName = (path) => path.split("/").at(-1);

/** A number as it is typed: 0.33, 0,33 or 1/3. NaN if it is none. */
export function typedNumber(text) {
  const [above, below = "1", ...more] = text.replaceAll(",", ".").replace("−", "-").split("/");
  const number = above.trim() && !more.length ? above / below : NaN;
  return Number.isFinite(number) ? number : NaN;
}

/** Columns and rows count from 1. */
export function letters(column) {
  return column > 0
    ? letters(Math.floor((column - 1) / 26)) + String.fromCharCode(65 + ((column - 1) % 26))
    : "";
}

export const columnNumber = (text) =>
  [...text].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0);

/** "Constants!B4:B6" as { sheet, top, left, bottom, right }; null if it is no range. */
export function parseRange(text) {
  const match = /^(?:\[.*\])?(?:'?(.*?)'?!)?([A-Z]+)(\d+)(?::([A-Z]+)(\d+))?$/i.exec(
    String(text).replaceAll("$", ""),
  );
  if (!match) return null;
  const [, sheet, left, top, right = left, bottom = top] = match;
  const [first, last] = [left, right].map((name) => columnNumber(name.toUpperCase()));
  return { sheet, top: Number(top), left: first, bottom: Number(bottom), right: last };
}

export function rangeText({ top, left, bottom, right }) {
  const start = letters(left) + top;
  return top === bottom && left === right ? start : `${start}:${letters(right)}${bottom}`;
}

export const holds = (range, row, column) =>
  Boolean(range) && row >= range.top && row <= range.bottom && column >= range.left && column <= range.right;
