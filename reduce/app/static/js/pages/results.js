// @ts-nocheck
// Step 4: the fits, comparisons and figures, and the table of runs.

import { h } from "../dom.js";
import { currentMessages, latest } from "../latest.js";
import { currentSeries, inRuns, looking, show, showRun, showSeries } from "../looking.js";
import { askForComparison, askForFigure, askForFit, openEntry } from "../parts/additions.js";
import { button, equationLine, select, symbol } from "../parts/controls.js";
import { fitButtons, optimumLines, unitsLine } from "../parts/fit_details.js";
import { gapsToTheRig } from "../parts/formulas.js";
import { guessTag } from "../parts/guesses.js";
import { inPageWords } from "../parts/message.js";
import { messageAtItsPlace } from "../parts/messages.js";
import { chart } from "../parts/plot.js";
import { seriesSelect } from "../parts/series_bar.js";
import { SYNTHETIC } from "../parts/summary.js";
import { placeholderButton } from "../parts/word_file.js";
import { memory, remember, state, view } from "../store.js";

const GROUPS = { fits: "Fits", compare: "Comparisons", figures: "Your figures", profiles: "Local results" };
const chosenPanels = memory({ bySubject: {} });

export function resultsPage() {
  const result = latest().answer;
  if (!result) return h(".empty", h("p.muted", "Working…"));
  if (!result.has_result) {
    return h(
      ".empty",
      h("h2", "No result yet"),
      h("p", "The list on the right says what is still needed."),
      entryButtons(),
    );
  }
  const { subject } = result;
  return [
    h(
      ".toolbar",
      result.subjects.length > 0 && subjectSelect(result),
      subject &&
        subject.kind !== "profiles" &&
        !result.failed && [
          button("Change…", () => openEntry(subject.kind, subject.name), { class: "small" }),
          guessTag([subject.kind, subject.index]),
        ],
      result.synthetic && SYNTHETIC,
      h(".grow"),
      button("+ Fit", askForFit, { class: "small", "aria-label": "Add a fit" }),
      button("+ Comparison", askForComparison, { class: "small", "aria-label": "Add a comparison" }),
      button("+ Figure", askForFigure, { class: "small", "aria-label": "Add a figure" }),
    ),
    result.failed && entryButtons(),
    h(
      ".outcome",
      { class: result.failed && "stale" },
      subject
        ? subjectView(subject, result)
        : h(
            ".card.invitation",
            h("p", "The runs are reduced. A fit turns them into a correlation."),
            button("Add a fit…", askForFit, { class: "primary" }),
          ),
      gapsToTheRig(currentSeries()),
      runsTable(subject?.kind === "profiles" ? subject.name : ""),
    ),
  ];
}

/** While the study does not run, the fits and comparisons are offered as they now stand in it. */
function entryButtons() {
  const entryButton = (kind) => (label) =>
    button(`Change “${label}”…`, () => openEntry(kind, label), { class: "small" });
  return h(
    ".row.wrap",
    Object.entries(state.study.labels).map(([kind, labels]) => labels.map(entryButton(kind))),
  );
}

function subjectSelect({ subjects, subject }) {
  const groups = Object.entries(GROUPS).map(([kind, label]) => ({
    label,
    options: subjects
      .filter((entry) => entry.kind === kind)
      .map(({ id, title }) => ({ value: id, label: title })),
  }));
  const choose = (id) => {
    const { series } = subjects.find((entry) => entry.id === id);
    const { name } = currentSeries();
    showSeries(series.includes(name) ? name : (series[0] ?? name), id);
  };
  return select("subject", "What to show", subject?.id ?? "", groups, choose, { class: "large" });
}

function subjectView(subject, result) {
  const { panels, fits = [], name, kind, id } = subject;
  const index = chosenPanels.bySubject[id] < panels.length ? chosenPanels.bySubject[id] : 0;
  const panel = panels[index];
  const marked = looking.run ? [looking.run.series, looking.run.label] : result.newest;
  const choose = (series, label) => {
    show({ subject: id });
    showRun(series, label);
  };
  const plots = panels.map(({ name: label }, at) => ({ value: String(at), label }));
  const plotChoice = select(
    "panel",
    "Which plot",
    String(index),
    plots,
    (at) => void (chosenPanels.bySubject[id] = Number(at)),
    { class: "small" },
  );
  const about = ({ level, place }) =>
    level !== "note" && (kind === "fits" ? place.fit.split("[")[0] : place.comparison) === name;
  return h(
    "section.card.subject",
    fits.map(({ group, equation, piece }) =>
      equationLine(group ? `${group}: ${equation}` : equation, placeholderButton(`${piece}.equation`)),
    ),
    unitsLine(fits),
    fits.map(optimumLines),
    h(".row.plot-tools", panels.length > 1 && plotChoice, h(".grow"), fits.length > 0 && fitButtons(subject)),
    h(
      ".row",
      h(".grow", panel && chart(panel, { id: `${id}${index}`, marked, choose })),
      h(".facts", fits.map(fitFacts), panel && h("p.muted", { html: panel.caption })),
    ),
    h("p.findings", { html: view("findings", { subject: id }).answer ?? "" }),
    !panel &&
      !fits.length && [
        h("p.muted", "There is nothing to draw yet. The list on the right says why."),
        currentMessages().filter(about).map(messageAtItsPlace),
      ],
  );
}

function fitFacts({ parameters, facts, scatter, partial, group, piece }) {
  const row = ({ key, name, value, interval }) =>
    h(
      "tr",
      h("th", { scope: "row", html: name }),
      h("td", h("strong", value), h("small", interval)),
      h("td", placeholderButton(`${piece}.${key}.value`)),
    );
  return [
    group && h("h3", { html: group }),
    h(
      "table",
      h(
        "caption",
        "With 95 % intervals",
        partial && h("span.tag.unknown", { title: "Some inputs have no error yet" }, "Partial"),
      ),
      h("tbody", parameters.map(row)),
    ),
    h("p", { html: facts }),
    h("p", { html: `Scatter: ${scatter}` }),
  ];
}

function runsTable(profile) {
  const series = currentSeries().name;
  const around = inRuns.page == null && looking.run?.series === series ? looking.run.label : null;
  const table = view("runs", { series, page: inRuns.page ?? 0, around, profile }, { keep: true }).answer;
  if (!table) return null;
  const row = ({ label, cells, flags, left_out, in_doubt }) => {
    const isChosen = looking.run?.series === series && looking.run.label === label;
    const mounted = (element) => {
      if (!isChosen || !inRuns.reveal) return;
      inRuns.reveal = false;
      const frame = element.closest(".scroll");
      frame.scrollTop = element.offsetTop - frame.clientHeight / 2;
    };
    const choose = () => {
      inRuns.page = table.page;
      show({ run: { series, label } });
    };
    return h(
      "tr",
      {
        key: label,
        class: [isChosen && "chosen", left_out != null && "left-out", in_doubt && "in-doubt"],
        onclick: choose,
        mounted,
      },
      h(
        "th",
        { scope: "row" },
        button(label, null, { class: "link", "aria-label": `Run ${label}`, "aria-pressed": isChosen }),
      ),
      cells.map((text) => h("td", text)),
      h("td.flags", h("span.clamped", { title: flags }, inPageWords(flags))),
    );
  };
  const turn = (label, page) =>
    button(label, () => remember(inRuns, { page }), {
      class: "small",
      "data-repeats": true,
      disabled: page < 0 || page >= table.pages,
    });
  return h(
    "section.runs",
    h(
      ".row",
      h("h2", "Runs"),
      seriesSelect(),
      h("span.muted.grow", "Click a point or a row for its cells and its calculation."),
      table.pages > 1 && [
        turn("Earlier", table.page - 1),
        `${table.page + 1} of ${table.pages}`,
        turn("Later", table.page + 1),
      ],
    ),
    h(
      ".scroll",
      h(
        "table",
        h(
          "thead",
          h(
            "tr",
            h("th", { scope: "col" }, "Run"),
            table.columns.map(({ symbol: html, unit, at }) =>
              h("th", { scope: "col" }, symbol(html), unit && ` (${unit})`, at && h("small", `at ${at}`)),
            ),
            h("th.flags", { scope: "col" }, "Remarks"),
          ),
        ),
        h("tbody", table.rows.map(row)),
      ),
    ),
  );
}
