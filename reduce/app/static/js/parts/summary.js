// @ts-nocheck
// What stands beside every step: the correlation so far, its uncertainty, and what there is to do.

import { h } from "../dom.js";
import { capital, counted, sameKey } from "../keys.js";
import { NO_READINGS, currentMessages, latest } from "../latest.js";
import { looking, show, showRun } from "../looking.js";
import { showKey } from "../navigation.js";
import { state } from "../store.js";
import { positionsQuestion, usualAnswer } from "./assumptions.js";
import { button, equationLine, symbol } from "./controls.js";
import { unitsLine } from "./fit_details.js";
import { answersFor } from "./guesses.js";
import { inPageWords } from "./message.js";
import { isDoubt, messageList } from "./messages.js";
import { openButton } from "./open_file.js";
import { chart } from "./plot.js";
import { runCard } from "./run_card.js";

export function summary() {
  const result = latest().answer;
  const messages = currentMessages();
  const doubts = messages.filter(isDoubt);
  const [errors, warnings, notes] = ["error", "warning", "note"].map((level) =>
    messages.filter((said) => said.level === level && !isDoubt(said)),
  );
  const isBlank =
    !result?.has_result && errors.length > 0 && errors.every(({ code }) => code === NO_READINGS);
  const hasTrouble = result?.failed &&
    !isBlank && [
      stillNeeded(),
      errors.length > 0 && h("h3", "To mend before it can run"),
      messageList(errors),
    ];
  return h(
    "aside.summary",
    { "aria-label": "The result so far", mounted: backToTop },
    result?.failed &&
      result.has_result &&
      h("p.stale-note", { role: "status" }, "Stale: the last good result is shown."),
    (isBlank || (result?.failed && !result.has_result && state.study.tables?.constants_sheet)) &&
      waitingForReadings(),
    hasTrouble,
    result?.has_result && h(".outcome", { class: result.failed && "stale" }, outcome(result)),
    !result && h("p.muted", "Reading…"),
    doubts.length > 0 && h("h3", "In doubt, and left out of the fits"),
    messageList(doubts),
    positionsQuestion(),
    warnings.length > 0 && h("h3", `${counted(warnings.length, "thing")} to check`),
    messageList(warnings),
    notes.length > 0 &&
      h("details", h("summary", `${counted(notes.length, "note")} on what heatrig did`), messageList(notes)),
    result?.messages_not_shown > 0 && h("p.muted", `${result.messages_not_shown} more are in the report.`),
  );
}

// What matters now is at the top: a new page's plot, the run that was chosen, or what stops the study.
function backToTop(element) {
  const showing = JSON.stringify([looking.page, looking.run, latest().answer?.failed]);
  if (element.showing !== showing) Object.assign(element, { showing, scrollTop: 0 });
}

function waitingForReadings() {
  const { files, location } = state.study;
  return [
    h("h3", "Waiting for your readings"),
    h("p", "Fill in the workbook, with its constants and choices, and save it. This page follows each save."),
    h("p", openButton(files[0], "primary")),
    h("small.where", `It lies beside ${location}`),
  ];
}

function outcome(result) {
  const { subject, budget, synthetic } = result;
  const [fit] = subject?.fits ?? [];
  const onResults = looking.page === "results";
  const marked = looking.run ? [looking.run.series, looking.run.label] : result.newest;
  return [
    onResults && looking.run && runCard(looking.run),
    !onResults && [
      h("h3", fit ? h("span", { html: fit.title }) : (subject?.title ?? "Result"), synthetic && SYNTHETIC),
      fit && [equationLine(fit.equation), unitsLine([fit])],
      subject?.overview && chart(subject.overview, { id: subject.id, small: true, marked, choose: showRun }),
      !subject &&
        h(
          "p.muted",
          "No fit yet. ",
          button("Add one", () => show({ page: "results" }), { class: "link" }),
        ),
    ],
    budget && budgetBars(budget),
  ];
}

export const SYNTHETIC = h("span.tag.synthetic", "Synthetic data");

function budgetBars({ symbol: html, spread, shares, unknown, is_profile }) {
  const toInstruments = () => show({ page: "instruments" });
  const lacking = `${counted(unknown.length, "input")} ${unknown.length === 1 ? "has" : "have"} no error yet`;
  return h(
    "section.budget",
    h(
      "h3",
      symbol(html),
      spread ? ` ${spread}` : " has no uncertainty yet",
      spread &&
        h("span.muted", is_profile ? " at the middle station, at 95 %" : " in a typical run, at 95 %"),
    ),
    shares
      .slice(0, 4)
      .map(({ label, share }) => h(".share", h("span", inPageWords(capital(label))), bar(share))),
    unknown.length > 0 &&
      h("p.partial", spread && "Partial: ", button(lacking, toInstruments, { class: "link" })),
  );
}

export function bar(share) {
  const percent = Math.round(100 * share);
  return h("span.bar", h("span.track", h("span", { style: `width: ${percent}%` })), `${percent || "<1"} %`);
}

function usualAnswerAt(key, series) {
  const { quantities = [] } = state.study.series.find(({ name }) => name === series) ?? {};
  const quantity = quantities.find((q) => q.key && sameKey(q.key, key));
  return quantity && usualAnswer(quantity, series);
}

function stillNeeded() {
  const { to_do } = state.study;
  if (!to_do.length) return null;
  const item = ({ key, series, text }) =>
    h(
      "li",
      button(inPageWords(capital(text)), () => showKey(key, series), { class: "link" }),
      h(".row.wrap", usualAnswerAt(key, series) || answersFor(key)),
    );
  return h(
    "section.needed",
    h("h3", "Still needed"),
    h("p.muted", "The correlation appears here as soon as these are known."),
    h("ul", to_do.map(item)),
  );
}
