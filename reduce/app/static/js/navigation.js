// @ts-nocheck
// From a message, a key or a run to the place on the page where it can be seen or mended.

import { FROM_ROWS, OPEN, listed, parseRange, valueAt, withinSeries } from "./keys.js";
import { currentSeries, fileOf, onSheet, show, showCells, showRun } from "./looking.js";
import { openEntry } from "./parts/additions.js";
import { askForPositions } from "./parts/assumptions.js";
import { closeDialog } from "./parts/dialog.js";
import { askWhatIsSteady } from "./parts/log.js";
import { openSettings } from "./parts/settings.js";
import { openStudyText } from "./parts/study_text.js";
import { state } from "./store.js";

export function canShow(place) {
  return Boolean(place.file || place.key?.length || place.runs?.length || place.fit || place.comparison);
}

export function showPlace(place) {
  const file = fileOf(place);
  closeDialog();
  const rows = place.rows.length ? { top: place.rows[0], bottom: place.rows[0], left: 1, right: 1 } : null;
  if (file && (place.cell || rows || !place.key.length)) {
    showCells(file, place.sheet, parseRange(place.cell) ?? rows, place.series);
  } else if (place.runs.length) showRun(...place.runs[0]);
  else if (place.key.length) showKey(place.key, place.series);
  else if (place.fit) show({ page: "results", subject: `fits:${place.fit.split("[")[0]}` });
  else if (place.comparison) show({ page: "results", subject: `compare:${place.comparison}` });
  else openStudyText();
}

export function showKey(key, series) {
  closeDialog();
  show({ series: (key[0] === "series" && key[1]) || series || currentSeries()?.name });
  const [table, name, detail] = withinSeries(key);
  const page = pageOf(key);
  if (page === "instruments") show({ page, focus: `accuracy-${name}` });
  else if (table === "inputs" && page === "readings" && !detail) showCells(onSheet.file, null, null);
  else if (detail === "at") askForPositions(currentSeries().quantities.find((q) => q.name === name));
  else if (detail === "unit" && valueAt(state.study.tables, key) === OPEN)
    show({ page: "rig", focus: `unit-of-${name}` });
  else if (table === "fluid" && !name)
    show({ page, focus: currentSeries().streams.includes("hot") ? "fluid-hot" : "fluid" });
  else if (table === "data" && name === "steady") askWhatIsSteady(currentSeries());
  else if (table in state.study.labels && name != null) openEntry(table, state.study.labels[table][name]);
  else if (table === "methods") show({ page, focus: `question-${name}` });
  else if (table === "rig") show({ page, focus: "rig" });
  else if (
    table === "equations" ||
    (table === "inputs" && (!detail || ["value", "column"].includes(detail)))
  ) {
    show({ page: "rig", focus: `quantity-${name}` });
  } else {
    const depth = key.length - withinSeries(key).length + (name == null || table === "data" ? 1 : 2);
    openSettings(key.slice(0, depth), { first: listed(key[depth]) });
  }
}

/** The page to which a key belongs. */
export function pageOf(key) {
  const [table, name, detail] = withinSeries(key);
  if (
    ["instruments", "model_uncertainty"].includes(table) ||
    ["systematic", "random", "instrument"].includes(detail)
  )
    return "instruments";
  if (["fits", "compare"].includes(table)) return "results";
  const quantity = state.study.series
    .flatMap((series) => series.quantities)
    .find((q) => q.name === name && q.given);
  const isColumn = table === "inputs" && FROM_ROWS.includes(quantity?.origin);
  return table === "data" || isColumn ? "readings" : "rig";
}
