// Where the user is looking: the step, the series, the run and the cell. The browser's Back follows the steps.

import { fileName } from "./keys.js";
import { change, memory, remember, state, whenOpened } from "./store.js";

/**
 * @typedef {{ top: number, left: number, bottom: number, right: number }} Cells
 * @typedef {{ series: string, label: string }} RunName
 */

/** With `apart`, an edit is for the series alone. `focus` is the id of an element to move to. */
export const looking = memory({
  page: "start",
  series: "",
  apart: false,
  subject: "",
  run: /** @type {RunName?} */ (null),
  focus: "",
});

/** `reveal` asks to scroll to the selection, and `picking` is the quantity whose cell is being chosen. */
export const onSheet = memory({
  file: "",
  name: /** @type {string?} */ (null),
  selection: /** @type {Cells?} */ (null),
  reveal: false,
  picking: /** @type {{ name: string, title: string }?} */ (null),
});

/** The table of runs. With no `page`, it turns to the chosen run. */
export const inRuns = memory({ page: /** @type {number?} */ (0), reveal: false });

/** @param {Partial<typeof looking>} changes */
export function show(changes) {
  if (changes.page && changes.page !== looking.page) {
    if (location.hash !== `#${changes.page}`) history.pushState(null, "", `#${changes.page}`);
    onSheet.picking = null;
  }
  remember(looking, changes);
}

/** Show a study that was just opened, at the step where its work goes on. */
export function showStudy() {
  show({ page: state.study.to_do.length || state.study.guesses.length ? "readings" : "results" });
}

/**
 * @param {string} file
 * @param {string} name of the sheet
 * @param {Cells?} selection
 */
export function showCells(file, name, selection, series = "") {
  show({ page: "readings", series: series || looking.series });
  remember(onSheet, { file, name, selection, reveal: Boolean(selection) });
}

/**
 * @param {string} series
 * @param {string} label
 */
export function showRun(series, label) {
  show({ page: "results", series, run: { series, label } });
  remember(inRuns, { page: null, reveal: true });
}

/**
 * Turn to another series, from its first sheet and its first run.
 * @param {string} series
 */
export function showSeries(series, subject = "") {
  show({ series, subject, run: null });
  remember(inRuns, { page: 0 });
  remember(onSheet, { name: null });
}

export function currentSeries() {
  /** @type {any[]} */
  const every = state.study?.series ?? [];
  return every.find((series) => series.name === looking.series) ?? every[0];
}

/**
 * The file of readings that a message's place names, if it names one.
 * @param {{ file?: string }} place
 */
export function fileOf({ file }) {
  /** @type {string[]} */
  const files = state.study.files;
  return file ? files.find((path) => fileName(path) === fileName(file)) : null;
}

/**
 * Do one of the server's actions to a series.
 * @param {string} action
 */
export const act = (action, body = {}, series = currentSeries().name) =>
  change("act", { action, series, apart: looking.apart, ...body });

const pageInAddress = () => location.hash.slice(1);
const firstPage = pageInAddress();
if (!firstPage) history.replaceState(null, "", "#start");
addEventListener("popstate", () => show({ page: pageInAddress() || "start" }));
whenOpened((/** @type {boolean} */ isFirst) =>
  isFirst && firstPage ? show({ page: firstPage }) : showStudy(),
);
