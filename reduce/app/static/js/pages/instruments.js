// @ts-nocheck
// Step 3: how good each instrument is, typed as its data sheet gives it, and what a better one would buy.

import { h } from "../dom.js";
import { FROM_ROWS, capital, listed } from "../keys.js";
import { act, currentSeries, looking } from "../looking.js";
import {
  button,
  checkbox,
  draftField,
  field,
  labelled,
  reporting,
  select,
  symbol,
} from "../parts/controls.js";
import { openDialog } from "../parts/dialog.js";
import { quantityLabel } from "../parts/form_words.js";
import { messagesAt } from "../parts/messages.js";
import { onInstruments, openDetails } from "../parts/quantity.js";
import { seriesBar } from "../parts/series_bar.js";
import { openSettings } from "../parts/settings.js";
import { bar } from "../parts/summary.js";
import { refusal } from "../server.js";
import { remember, state, view } from "../store.js";

const MEASURED_TWICE = ["values", "cells", "mean_of", "fit"]; // their scatter gives them an error

export function instrumentsPage() {
  const series = currentSeries();
  const { answer } = view("instruments", { series: series.name, result: onInstruments.result });
  const { inputs = {}, in_formulas = [], budget, stale } = answer ?? {};
  const measured = series.quantities
    .filter((q) => "accuracy" in q && (q.needed || q.name in inputs))
    .toSorted((a, b) => FROM_ROWS.includes(b.origin) - FROM_ROWS.includes(a.origin));
  const shareOf = (kind, name) => budget?.shares.find((share) => share.kind === kind && share.name === name);
  const headings = ["Input", "Accuracy", "Last digit", "That is", budgetHeading(budget), ""];
  return [
    seriesBar(),
    h("h2", "How good is each instrument?"),
    h(
      "p.muted",
      "Type it as the data sheet gives it: ",
      EXAMPLES.map((text, index) => [index > 0 && ", ", h("code", text)]),
      ".",
    ),
    h(
      "table.instruments",
      { class: stale && "stale-numbers" },
      h(
        "thead",
        h(
          "tr",
          headings.map((heading) => h("th", { scope: "col" }, heading)),
        ),
      ),
      measured.map((quantity) => inputRows(quantity, inputs[quantity.name], shareOf("input", quantity.name))),
      in_formulas
        .filter(({ name }) => !measured.some((q) => q.name === name))
        .map((typed) =>
          inputRows({ ...typed, entry: {}, accuracy: "", suggestions: [] }, inputs[typed.name]),
        ),
      Object.entries(state.study.calibrations).map(calibrationRows),
    ),
    h(
      "p.muted",
      "A lone size is taken as a 95 % bound, and a data sheet's sum or class as a hard limit. “That is” joins all of an input's stated errors, at 95 %.",
    ),
    sharedInstruments(measured, (name) => shareOf("instrument", name)),
  ];
}

const EXAMPLES = ["0.5 K", "2 %", "±(0.5 % + 2 digits)", "1 % of 30 V", "K class 2", "exact"];

function budgetHeading(budget) {
  if (!budget) return "Share of the uncertainty";
  const choice = select(
    "budget-of",
    "The result whose uncertainty is shown",
    budget.name,
    budget.results,
    (result) => remember(onInstruments, { result }),
    { class: "small" },
  );
  return ["Share in ", choice, " ", h("span.whole", budget.spread)];
}

const gain = (share) =>
  share && [bar(share.share), share.share >= 0.05 && h("small", `Twice as good: ${share.halved}`)];

const offered = (suggestions) => [
  ...suggestions.map(({ text, label }) => ({ value: text, label: `Typical: ${label}` })),
  { value: "exact", label: "It has no error worth counting" },
];

function calibrationRows([name, { accuracy, suggestions }]) {
  const title = `Reference of the calibration “${name}”`;
  const details = () => openSettings(["calibrations", name]);
  const save = (text) => act("set_calibration_accuracy", { name, text });
  const look = { placeholder: "Unknown", choices: offered(suggestions), class: accuracy === "" && "open" };
  return h(
    "tbody",
    { key: `calibration ${name}` },
    h(
      "tr",
      h("th", { scope: "row" }, title, looking.apart && h("small", "It holds for every series")),
      h(
        "td",
        accuracy != null &&
          field(`accuracy-calibration-${name}`, `Accuracy of the reference of ${name}`, accuracy, save, look),
      ),
      h("td"),
      h("td", { colspan: 2 }, accuracy === "" && h("span.tag.unknown", "Unknown")),
      h(
        "td",
        button("⋯", details, { class: "quiet small", "aria-label": `More about the calibration ${name}` }),
      ),
    ),
  );
}

function inputRows(quantity, echo, share) {
  const { name, description, accuracy, last_digit, scatter, suggestions, origin, entry, key } = quantity;
  const title = capital(description) || name;
  const seemsUnknown = !quantity.is_own && !MEASURED_TWICE.includes(origin) && !entry.instrument;
  const isUnknown = Boolean(echo?.unknown ?? (accuracy === "" && seemsUnknown));
  const choices = offered(suggestions);
  const details = () =>
    quantity.errors_key
      ? openSettings(quantity.errors_key, { title, apart: true })
      : openDetails(quantity, ["systematic", "random", "instrument"]);
  const save = (text) => act("set_accuracy", { name, text });
  const trouble = ["systematic", "random", "instrument"].flatMap((part) => messagesAt(key && [...key, part]));
  return h(
    "tbody",
    { key: name },
    h(
      "tr",
      h(
        "th",
        { scope: "row" },
        description ? title : symbol(quantity.symbol),
        " ",
        quantity.has_symbol && h("span.muted", symbol(quantity.symbol)),
      ),
      h(
        "td",
        accuracy == null
          ? button("Set in detail…", details, { id: `accuracy-${name}`, class: "chip" })
          : field(`accuracy-${name}`, `Accuracy of ${title}`, accuracy, save, {
              placeholder: isUnknown ? "Unknown" : "None stated",
              choices,
              class: isUnknown && "open",
            }),
      ),
      h(
        "td.digit",
        FROM_ROWS.includes(origin) && [
          field(`digit-${name}`, `Last digit of ${title}`, last_digit, (text) =>
            act("set_last_digit", { name, text }),
          ),
          scatter && h("small", `scatter ${scatter}`),
        ],
      ),
      h(
        "td.echo",
        isUnknown
          ? h("span.tag.unknown", "Unknown")
          : h("strong", echo?.size || (accuracy === "exact" ? "Exact" : "")),
        echo?.typical && h("small", `at ${echo.typical}`, echo.sensors > 1 && `, mean of ${echo.sensors}`),
      ),
      h("td.echo", gain(share)),
      h(
        "td",
        key &&
          button("⋯", details, { class: "quiet small", "aria-label": `More about the errors of ${title}` }),
      ),
    ),
    trouble.length > 0 && h("tr", h("td", { colspan: 6 }, trouble)),
  );
}

function sharedInstruments(measured, shareOf) {
  const readings = measured.filter(({ origin }) => FROM_ROWS.includes(origin));
  const card = ([name, text]) => {
    const users = measured.filter(({ entry }) => listed(entry.instrument).includes(name)).map((q) => q.name);
    const save = (typed, inputs) => act("set_instrument", { name, text: typed, inputs });
    const toggle = (q) => (on) =>
      act("set_key", {
        name: q.name,
        key: "instrument",
        value: [...listed(q.entry.instrument).filter((other) => other !== name), ...(on ? [name] : [])],
      });
    return h(
      ".card.shared",
      { key: name },
      h(
        ".row",
        h("strong", name),
        text == null
          ? button("Set in detail…", () => openSettings(["instruments", name]), { class: "chip" })
          : field(`accuracy-${name}`, `Accuracy of ${name}`, text, (typed) => save(typed, users), {
              placeholder: "Its accuracy",
              class: !text && "open",
            }),
        h(".grow.echo", gain(shareOf(name))),
        button("Remove", () => reporting(act("remove_instrument", { name })), {
          class: "link",
          "aria-label": `Remove ${name}`,
        }),
      ),
      h(
        ".row.wrap",
        measured
          .filter((q) => readings.includes(q) || users.includes(q.name))
          .map((q) => checkbox(quantityLabel(q), users.includes(q.name), toggle(q))),
      ),
      messagesAt(["instruments", name]),
    );
  };
  return h(
    "section",
    h("h2", "Same logger?"),
    h(
      "p.muted",
      "If one logger or meter reads several inputs, its error is the same in all of them, and cancels in a temperature difference.",
    ),
    Object.entries(state.study.instruments).map(card),
    button("Add a shared logger or meter…", () => askForInstrument(readings), { class: "small" }),
  );
}

function askForInstrument(readings) {
  const draft = { name: "logger" in state.study.instruments ? "" : "logger", text: "" };
  const inputs = new Set(readings.filter((q) => q.is_temperature).map((q) => q.name));
  const tick = (name) => (on) => void (on ? inputs.add(name) : inputs.delete(name));
  const content = () => [
    labelled("What you call it", draftField(draft, "name", { required: true })),
    labelled(
      "Its own accuracy",
      draftField(draft, "text", { required: true, placeholder: "0.3 K" }),
      "Without that of the sensors, which stays in the table.",
    ),
    h(
      "fieldset",
      h("legend", "It reads"),
      readings.map((q) => checkbox(quantityLabel(q), inputs.has(q.name), tick(q.name))),
    ),
  ];
  const submit = () =>
    draft.name in state.study.instruments
      ? refusal(`There is a ${draft.name} already.`, "Choose another name.").refused
      : act("set_instrument", { ...draft, inputs: [...inputs] });
  openDialog("A shared logger or meter", content, { action: "Add it", submit });
}
