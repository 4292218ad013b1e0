// @ts-nocheck
// The tabs of a workbook's sheets, and which series reads each.

import { h } from "../dom.js";
import { counted } from "../keys.js";
import { currentMessages } from "../latest.js";
import { act, looking, onSheet, show } from "../looking.js";
import { refusal } from "../server.js";
import { remember, state, view } from "../store.js";
import { button, draftField, labelled } from "./controls.js";
import { finishDialog, openDialog } from "./dialog.js";

/** The file and the sheet in view: those that the user chose, or else the first that the series reads. */
export function sheetInView(series) {
  const { files } = state.study;
  const file = files.includes(onSheet.file) ? onSheet.file : files[0];
  const { answer: sheets, refused } = file ? view("sheets", { file }) : {};
  const chosen =
    sheets?.find(({ name }) => name === onSheet.name) ??
    sheets?.find((sheet) => sheet.series.includes(series.name)) ??
    sheets?.[0];
  return { file, sheets, refused, name: chosen?.name };
}

export function sheetTabs(sheets, current, sheet) {
  const hasTrouble = (name) =>
    currentMessages().some(
      ({ level, place }) => level !== "note" && place.sheet === name && (place.cell || place.rows.length),
    );
  const tab = ({ name, series }) => {
    const choose = () => {
      if (series.length && !onSheet.picking && !series.includes(looking.series)) show({ series: series[0] });
      remember(onSheet, { name, selection: null });
    };
    const mounted = (element) => keepInView(element, name === current);
    return button(
      [name, hasTrouble(name) && h("span.dot", { role: "img", "aria-label": "has a message" })],
      choose,
      { key: name, class: ["tab", !series.length && "unread"], "aria-current": name === current, mounted },
    );
  };
  const rows = sheet?.tables.reduce((sum, { count }) => sum + count, 0);
  const size = sheet && `${counted(sheet.tables.length, "table")}, ${counted(rows, "row")}`;
  return h(
    ".sheet-tabs",
    h("nav", { "aria-label": "Sheets" }, sheets.filter(({ name }) => name).map(tab)),
    sheet?.columns_not_shown > 0 && h("span.muted", `${sheet.columns_not_shown} more columns are not shown`),
    sheet?.series && h("span.muted", size),
    sheet && current && button("This sheet…", () => askAboutSheet(current, sheets), { class: "small" }),
  );
}

function keepInView(tab, isCurrent) {
  if (isCurrent && !tab.wasCurrent) tab.scrollIntoView({ inline: "nearest" });
  tab.wasCurrent = isCurrent;
}

function askAboutSheet(name, sheets) {
  const readers = sheets.find((sheet) => sheet.name === name).series;
  const draft = { title: name };
  const setSheets = (series, reads) => {
    const names = sheets
      .filter((sheet) => (sheet.name === name ? reads : sheet.series.includes(series.name)))
      .map((sheet) => sheet.name);
    return names.length
      ? act("set_data", { name: "sheet", value: names, apart: true }, series.name)
      : refusal("It is the only sheet of this series.").refused;
  };
  const row = (series) => {
    const reads = readers.includes(series.name);
    const about = state.study.series.length > 1 ? `the series “${series.title}”` : "the runs";
    const toggle = () => finishDialog(() => setSheets(series, !reads));
    return h(
      "p.row",
      h("span.grow", `Its rows are ${reads ? "" : "not "}among ${about}.`),
      button(reads ? "Leave them out" : "Add them", toggle, { class: "small" }),
    );
  };
  const content = () => [
    state.study.series.map(row),
    labelled(
      "Or make it a series of its own, called",
      draftField(draft, "title", { required: true }),
      "A series may have its own rig, methods and fit.",
    ),
  ];
  const others = Object.fromEntries(
    readers.map((series) => [
      series,
      sheets
        .filter((sheet) => sheet.name !== name && sheet.series.includes(series))
        .map((sheet) => sheet.name),
    ]),
  );
  openDialog(`The sheet “${name}”`, content, {
    action: "Make a series",
    submit: () => act("add_series", { apart: false, title: draft.title, sheet: name, others }),
  });
}
