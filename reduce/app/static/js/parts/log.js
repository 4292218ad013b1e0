// @ts-nocheck
// A long log: its traces, and the windows of it that are runs.

import { h } from "../dom.js";
import { OPEN, capital, counted, listed } from "../keys.js";
import { act, looking } from "../looking.js";
import { ask } from "../server.js";
import { change, edit, memory, remember, view } from "../store.js";
import { button, checkbox, draftField, draftSelect, field, labelled, reporting } from "./controls.js";
import { openDialog } from "./dialog.js";
import { inPageWords } from "./message.js";
import { AXIS, COLOURS, escaped, plot } from "./plot.js";
import { sheetInView } from "./sheet_tabs.js";

/** `shown` are the letters of the columns that the user chose to draw. */
export const onLog = memory({ shown: null, isDrawingWindows: false });

export const logOf = (file, name, series) =>
  view("traces", { file, name, series: series.name, shown: onLog.shown }, { keep: true }).answer;

/** `onWindow` is called with the first and last row that the user drags over. */
export function tracePlot(log, onWindow) {
  // Traces share a scale only if they share a unit. The first two scales are drawn, at the left and right.
  const scaleOf = ({ unit, header }) => unit || header;
  const scales = [...new Set(log.traces.map(scaleOf))];
  const axisNumber = (scale) => (scale === scales[0] ? "" : scales.indexOf(scale) + 1);
  const axis = (scale, index) => ({
    ...AXIS,
    ...(index > 0 && { overlaying: "y", side: "right", showgrid: false, visible: index === 1 }),
    title: { text: escaped(scale), standoff: 4 },
    fixedrange: true,
  });
  const figure = () => ({
    traces: log.traces.map((trace, index) => ({
      x: trace.x,
      y: trace.y,
      yaxis: `y${axisNumber(scaleOf(trace))}`,
      name: escaped(trace.header),
      mode: "lines",
      hoverinfo: "y+name",
      line: { width: 1.4, color: COLOURS[index % COLOURS.length] },
    })),
    layout: {
      xaxis: { ...AXIS, ...timeTicks(log), title: { text: escaped(log.clock || "Row"), standoff: 4 } },
      ...Object.fromEntries(scales.map((scale, index) => [`yaxis${axisNumber(scale)}`, axis(scale, index)])),
      shapes: log.windows.map(windowShape),
      selections: [],
      dragmode: onWindow ? "select" : "zoom",
      selectdirection: "h",
      showlegend: true,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", font: { size: 11 } },
      margin: { l: 48, r: 10, t: 6, b: 34 },
      uirevision: log.table,
      selectionrevision: Math.random(),
    },
  });
  const selected = (event) =>
    event?.range && onWindow?.(...event.range.x.map(Math.round).toSorted((a, b) => a - b));
  const about = `The traces of the log, with ${counted(log.windows.length, "window")}`;
  return h(
    ".traces",
    plot(about, [log, Boolean(onWindow)], figure, { selected }),
    button("Traces…", () => chooseTraces(log), { class: "small" }),
  );
}

function chooseTraces({ columns, traces }) {
  const shown = new Set(traces.map(({ letter }) => letter));
  const tick = (letter) => (on) => {
    if (on) shown.add(letter);
    else shown.delete(letter);
    remember(onLog, { shown: [...shown] });
  };
  const row = ({ letter, header, varies }) =>
    checkbox(varies ? header : `${header} (constant)`, shown.has(letter), tick(letter));
  openDialog("Which columns to draw", () => h(".choices.columns-of-log", columns.map(row)), { size: "wide" });
}

/** Make the steady windows of every log of the series ones that the user sets. */
export const keepWindows = (series) => change("keep_windows", { series: series.name, apart: looking.apart });

const timeTicks = ({ ticks }) =>
  ticks.length
    ? { tickvals: ticks.map(({ row }) => row), ticktext: ticks.map(({ text }) => escaped(text)) }
    : {};

function windowShape({ rows: [first, last], run }) {
  const label = { text: escaped(run), textposition: "top center", font: { size: 11, color: "#146c46" } };
  return {
    type: "rect",
    x0: first,
    x1: last,
    y0: 0,
    y1: 1,
    yref: "paper",
    fillcolor: "#1b8a5a26",
    line: { width: 0 },
    layer: "below",
    label,
  };
}

/** The traces over the sheet, with the controls of the windows. */
export function logPanel(file, name, series, table) {
  const log = logOf(file, name, series);
  const { steady, windows } = series.data;
  const byHand = Boolean(windows || onLog.isDrawingWindows) && !steady;
  const setWindows = (value) => act("set_data", { name: "windows", value }, series.name);
  const kept = listed(windows?.value).filter((window) => Object.keys(window).length); // {} is the whole log
  const add = (first, last) => {
    const rows = [Math.max(first, table.first), Math.min(last, table.last)];
    if (log && rows[0] < rows[1]) reporting(setWindows([...kept, { rows, table: log.table }]));
  };
  const adjust = () => reporting(keepWindows(series));
  const isOfThisLog = (window) => window.table == null || log?.names.includes(String(window.table));
  return h(
    "section.log",
    { "aria-label": "The log" },
    log ? tracePlot(log, byHand ? add : null) : h(".traces", h("p.muted", "Drawing the traces…")),
    h(
      ".row.wrap",
      steady && [
        h("span", inPageWords(steadyText(steady.value, log?.windows.length ?? 0))),
        button("Change…", () => askWhatIsSteady(series), { class: "small" }),
        log?.windows.length > 0 && button("Adjust by hand", adjust, { class: "small" }),
      ],
      byHand && [
        listed(windows?.value).map(
          (window, index) => isOfThisLog(window) && windowFields(window, [...windows.key, index], series),
        ),
        button("Add a window", () => add(table.last - Math.ceil(table.count / 10), table.last), {
          class: "small",
        }),
        h("span.muted", "or drag over the traces"),
      ],
      !steady &&
        !series.has_curves &&
        !byHand && [
          h("span", "Is this a log? Then its steady stretches are the runs."),
          button("Find them…", () => askWhatIsSteady(series), { class: "small" }),
        ],
    ),
  );
}

function steadyText({ drift, over }, count) {
  const limits = Object.entries(drift ?? {}).map(([name, limit]) => `${name} drifts under ${limit}`);
  const text = `${counted(count, "steady window")}: ${limits.join(", ")} in ${over}.`;
  return text.includes(OPEN) ? "Say how far the readings may drift in a steady window." : text;
}

function windowFields(window, key, series) {
  const editWindow = (changed) => edit([changed], { apart: looking.apart ? series.name : "" });
  const number = key.at(-1) + 1;
  const end = (index, word) =>
    field(
      `window-${number}-${word}`,
      `${capital(word)} row of window ${number}`,
      window.rows[index],
      (text) => editWindow({ key: [...key, "rows", index], value: Number(text) }),
      { type: "number" },
    );
  return h(
    "span.window",
    h("strong", window.run ?? number),
    window.rows
      ? ["rows", end(0, "first"), "to", end(1, "last")]
      : Object.entries(window).flat().join(" ") || "all rows",
    button("×", () => reporting(editWindow({ key, action: "remove" })), {
      class: "quiet small",
      "aria-label": `Remove window ${number}`,
    }),
  );
}

export async function askWhatIsSteady(series) {
  const { file, name } = sheetInView(series);
  const { answer: log, refused } = await ask("view/traces", { file, name: name ?? "", series: series.name });
  if (!log) return refused;
  const old = series.data.steady?.value;
  const stated = Object.entries(old?.drift ?? {}).filter(([, limit]) => limit !== OPEN);
  const choiceOf = ({ role, reference, header }) => {
    const description = series.quantities.find((q) => q.name === role)?.description;
    return [role || reference, description ? capital(description) : header];
  };
  const watchable = new Map(log.columns.filter(({ varies }) => varies).map(choiceOf));
  const usual =
    log.columns.find(({ role, varies }) => varies && ["T_s", "T_wall"].includes(role)) ?? log.columns[0];
  const proposed = [choiceOf(usual)[0], usual.is_temperature ? "0.2 K" : "1 %"];
  const [[watched, limit], ...others] = stated.length ? stated : [proposed];
  if (!watchable.has(watched)) watchable.set(watched, watched);
  const draft = { watched, limit, over: old?.over && old.over !== OPEN ? old.over : log.over };
  const choices = [...watchable].map(([value, label]) => ({ value, label }));
  const content = () => [
    labelled("Watch", draftSelect(draft, "watched", choices)),
    labelled(
      "It may drift by at most",
      draftField(draft, "limit", { required: true }),
      "With its unit, or in %. Set it above the noise.",
    ),
    labelled(
      "In a time of",
      draftField(draft, "over", { required: true }),
      "Such as 10 min, or 300 rows: at least the time that your rig takes to respond.",
    ),
  ];
  const submit = async () => {
    const value = {
      drift: { [draft.watched]: draft.limit, ...Object.fromEntries(others) },
      over: draft.over,
    };
    const clock = log.clock && !series.data.time && { name: "time", value: log.clock_reference };
    return (
      (clock && (await act("set_data", clock, series.name))) ||
      act("set_data", { name: "steady", value }, series.name)
    );
  };
  openDialog("When is the rig steady?", content, { action: "Find the windows", submit });
}
