// What stands under a fit's plot: its optimum, the forms that were tried, and the check by Monte Carlo.

import { h } from "../dom.js";
import { accountOf, isJobRunning, progressOf, startJob } from "../jobs.js";
import { capital } from "../keys.js";
import { latest } from "../latest.js";
import { edit, state } from "../store.js";
import { button, equationLine, reporting, symbol } from "./controls.js";
import { openDialog } from "./dialog.js";
import { inPageWords, message } from "./message.js";

/**
 * @param {string[]} headings
 * @param {any[]} rows
 */
const table = (headings, rows) =>
  h(
    "table.listing",
    h(
      "thead",
      h(
        "tr",
        headings.map((heading) => h("th", { scope: "col" }, heading)),
      ),
    ),
    h("tbody", rows),
  );

/**
 * The units that an equation takes, which may not be those of its plot.
 * @param {any[]} fits of the same quantities
 */
export const unitsLine = ([fit]) => Boolean(fit?.units) && h("p.muted", { html: fit.units });

/** @param {any} fit */
export function optimumLines({ optima }) {
  return optima.map((/** @type {any} */ { symbol: html, kind, value, interval }) =>
    value
      ? h("p.optimum", `The ${kind} is at `, symbol(html), " = ", h("strong", value), ` (95 %: ${interval}).`)
      : h("p.muted", "No optimum of ", symbol(html), " lies within the runs."),
  );
}

/** @param {any} subject a fit, or the fits of one `by` */
export function fitButtons({ name }) {
  return [
    button("Compare forms…", () => compareForms(name), { class: "small" }),
    button("Monte Carlo…", checkByMonteCarlo, { class: "small" }),
  ];
}

/** @param {string} label */
function compareForms(label) {
  const content = () => {
    const { answer, busy } = latest();
    const index = state.study.labels.fits.indexOf(label);
    const useBest = () => reporting(edit([{ key: ["fits", index, "form"], value: "best" }]));
    /** @type {any[]} */
    const fits = (answer?.subject?.fits ?? []).filter((/** @type {any} */ fit) => fit.tried.length);
    if (fits.length) return fits.map(formsTable);
    return [
      h(
        "p",
        "heatrig can try the usual forms on these runs: the power law, one without a variable, one with an " +
          "optimum, a constant plus a power, and two ranges. It keeps the simplest that predicts as well as any.",
      ),
      h(
        "p",
        button("Try them, and use the best", useBest, { class: "primary", disabled: busy || index < 0 }),
      ),
    ];
  };
  openDialog("The forms of this fit", content, { size: "wide" });
}

/** @param {any} fit */
function formsTable({ group, tried, judged_by, equation }) {
  const row = (/** @type {any} */ { form, parameters, error_percent, chosen }) =>
    h(
      "tr",
      { class: chosen && "chosen" },
      h("th", { scope: "row" }, inPageWords(capital(form)), chosen && h("span.tag.constant", "Chosen")),
      h("td", parameters),
      h("td", error_percent == null ? "Too few runs" : `${error_percent.toPrecision(2)} %`),
    );
  return [
    group && h("h3", { html: group }),
    equationLine(equation),
    table(["Form", "Parameters", `Error on ${judged_by} that were left out`], tried.map(row)),
    h("p.muted", "The simplest form that predicts about as well as any is chosen."),
  ];
}

function checkByMonteCarlo() {
  const content = () => {
    const trials = latest().answer?.monte_carlo;
    const start = () => startJob("monte_carlo");
    const said = accountOf("monte_carlo")?.messages ?? [];
    return [
      h(
        "p",
        "Every error is drawn many times, and the whole reduction is done anew, to check the intervals.",
      ),
      progressOf("monte_carlo") ??
        (trials
          ? trialsTable(trials)
          : h("p", button("Run the trials", start, { class: "primary", disabled: isJobRunning() }))),
      !trials && said.map((/** @type {any} */ each) => message(each)),
    ];
  };
  openDialog("Check by Monte Carlo", content, { size: "wide" });
}

/** @param {any} outcome */
function trialsTable({ trials, agreeing, results, parameters }) {
  const row = (/** @type {any} */ { fit, name, linear, drawn, agrees }) =>
    h(
      "tr",
      h("td", fit),
      h("td", { html: name }),
      h("td", linear),
      h("td", drawn),
      h("td", agrees ? "Yes" : "No"),
    );
  return [
    h(
      "p",
      `After ${trials.toLocaleString("en")} trials, the intervals of ${agreeing} of the runs' ${results} results agree.`,
    ),
    parameters.length > 0 &&
      table(["Fit", "Parameter", "95 % as reported", "By Monte Carlo", "Agree"], parameters.map(row)),
    h("p.muted", "The report and your Word file include this check, until the study or its readings change."),
  ];
}
