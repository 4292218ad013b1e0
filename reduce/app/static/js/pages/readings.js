// @ts-nocheck
// Step 1: the sheet as Excel shows it, with what heatrig understood of it.

import { h } from "../dom.js";
import { fileName, holds, parseRange } from "../keys.js";
import { act, currentSeries, looking, onSheet, showCells } from "../looking.js";
import { button, say, select } from "../parts/controls.js";
import { finishDialog, openDialog } from "../parts/dialog.js";
import { filePicker } from "../parts/file_picker.js";
import { guessBanner } from "../parts/guesses.js";
import { askWhatIsSteady, keepWindows, logPanel, onLog } from "../parts/log.js";
import { messageAtItsPlace } from "../parts/messages.js";
import { seriesBar } from "../parts/series_bar.js";
import { openSettings } from "../parts/settings.js";
import { sheetInView, sheetTabs } from "../parts/sheet_tabs.js";
import { sheetView } from "../parts/sheet_view.js";
import { change, remember, stamp, state, view } from "../store.js";

export function readingsPage() {
  const { file, sheets, name, refused } = sheetInView(currentSeries());
  if (!file) {
    return h(
      ".empty",
      h("h2", "This study has no file of readings"),
      button("Choose one…", () => chooseFiles(true), { class: "primary" }),
    );
  }
  const reply = sheets ? view("sheet", { file, name, series: currentSeries().name }) : { refused };
  const sheet = reply.answer && { ...reply.answer, file, name, stamp: stamp() };
  const series = state.study.series.find((other) => other.name === sheet?.series) ?? currentSeries();
  const table = sheet?.series && tableInView(sheet);
  const isLog =
    table?.is_long && (series.data.steady || series.data.windows || table.columns.some((c) => c.is_time));
  return [
    toolbar(file, series),
    guessBanner("readings"),
    isLog && !onSheet.picking && logPanel(file, name, series, table),
    sheet
      ? sheetView(sheet, series, table)
      : h(".empty", reply.refused?.map(messageAtItsPlace) ?? h("p.muted", "Reading the sheet…")),
    sheets && sheetTabs(sheets, name, sheet),
  ];
}

/** The table whose columns have their roles over them: that of the chosen cell, or else the fullest. */
function tableInView({ tables }) {
  const roles = (table) => table.columns.filter(({ holders }) => holders.length).length;
  const chosen = tables.find(({ range }) =>
    holds(parseRange(range), onSheet.selection?.top, onSheet.selection?.left),
  );
  return chosen ?? tables.toSorted((a, b) => roles(b) - roles(a) || b.count - a.count)[0];
}

function toolbar(file, series) {
  const { files } = state.study;
  const choices = files.map((path) => ({ value: path, label: fileName(path) }));
  const isOwn = () => Object.values(currentSeries().data).some(({ key }) => key.length > 2);
  const dataKey = () => [...(isOwn() ? series.key : []), "data"];
  const first = ["sheet", "range", "header_rows", "transpose", "decimal", "skip_rows", "where"];
  return h(
    ".toolbar",
    files.length > 1 && select("file", "File", file, choices, (path) => showCells(path, null, null)),
    seriesBar(),
    runsSelect(series),
    h(".grow"),
    button("Add files…", () => chooseFiles(false), { class: "small" }),
    button("Options…", () => openSettings(dataKey, { title: "Reading options", first, apart: true }), {
      class: "small",
    }),
  );
}

function runsSelect(series) {
  const way =
    ["steady", "windows", "run"].find((name) => series.data[name]) ??
    (onLog.isDrawingWindows ? "windows" : "");
  const choices = [
    { value: "", label: series.has_curves ? "a whole table" : "one row" },
    { value: "run", label: "the rows that share a label" },
    ...(series.has_curves ? [] : [{ value: "steady", label: "a steady stretch of a log" }]),
    { value: "windows", label: "a stretch that I choose" },
  ];
  const choose = (chosen) => {
    remember(onLog, { isDrawingWindows: chosen === "windows" });
    if (chosen === "run") return say("Give the column of the labels the role “Run label”.");
    if (chosen === "steady") return askWhatIsSteady(series);
    if (chosen === "windows" && way === "steady") return keepWindows(series);
    return way && series.data[way] && act("set_data", { name: way }, series.name);
  };
  return h("label.inline", "A run is", select("runs-are", null, way, choices, choose));
}

/** Pick more files of readings, or others in place of the present ones. */
export function chooseFiles(replace) {
  const choose = (paths) =>
    finishDialog(() =>
      change("add_files", { series: currentSeries().name, paths, replace, apart: looking.apart }),
    );
  const picker = filePicker(replace ? "" : state.study.path.split("/").slice(0, -1).join("/"), choose, {
    kinds: ["readings"],
  });
  openDialog(replace ? "Which file holds the readings?" : "Add files with the same columns", picker.draw);
}
