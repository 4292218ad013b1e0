// @ts-nocheck
// One quantity of the rig: a field for its value, or where in the files it comes from.

import { h } from "../dom.js";
import { FROM_ROWS, OPEN, capital, listed, parseRange } from "../keys.js";
import { act, currentSeries, fileOf, onSheet, show, showCells } from "../looking.js";
import { memory, remember, state, view } from "../store.js";
import { askForPositions, mayHavePositions, usualAnswer } from "./assumptions.js";
import { button, draftField, draftSelect, field, labelled, select, symbol } from "./controls.js";
import { openDialog } from "./dialog.js";
import { IN_NAMES, originText } from "./form_words.js";
import { guessAt, guessTag, reviewGuess } from "./guesses.js";
import { messagesAt } from "./messages.js";
import { openSettings } from "./settings.js";

const TYPED = ["", "value", "values", "formula"];
const typing = memory({ name: "", text: null }); // what is in a field and not saved yet

function typedText({ origin, entry }) {
  return origin === "formula" ? `= ${entry.formula}` : origin ? listed(entry[origin]).join("; ") : "";
}

/** The result whose uncertainty the instruments are judged by. */
export const onInstruments = memory({ result: "" });

/** The quantity whose field has the focus, which the drawing lights. */
export const lit = memory({ name: "" });

/** The value in a typical run, or else what its cell holds. */
export function typicalOf(name) {
  const { answer } = view("instruments", { series: currentSeries().name, result: onInstruments.result });
  if (!answer?.stale) return answer?.inputs[name]?.typical;
  return view("constant_cells", { series: currentSeries().name }).answer?.[name];
}

export function quantityRow(quantity) {
  const { name, description, key, origin, needed } = quantity;
  const title = description ? capital(description) : name;
  const onfocus = () => remember(lit, { name });
  const id = `quantity-${name}`;
  const placeholder = quantity.assumed || (quantity.unit ? `in ${quantity.unit_text}` : "a number");
  const isOpen = !origin && (quantity.given || (needed && !quantity.assumed));
  const more = {
    placeholder,
    title: quantity.assumed || null,
    onfocus,
    class: [isOpen && "open", guessAt(key) && "guessed"],
  };
  const control = TYPED.includes(origin)
    ? field(id, title, typedText(quantity), (text) => act("set_value", { name, text }), {
        ...more,
        ontype: (text) => remember(typing, { name, text }),
      })
    : button(
        [h("span.grow", originText(quantity)), h("span.muted", typicalOf(name))],
        () => showOrigin(quantity),
        {
          id,
          onfocus,
          class: ["chip", guessAt(key) && "guessed"],
          title: guessAt(key) ? `A guess: ${guessAt(key).evidence}` : originText(quantity),
        },
      );
  return h(
    ".quantity",
    { key: name },
    h(
      ".name",
      h("label", { for: id }, description ? title : symbol(quantity.symbol)),
      guessAt(key)?.unsure && guessTag(key),
      h("span.grow"),
      quantity.has_symbol && symbol(quantity.symbol),
    ),
    control,
    menu(quantity, title),
    quantity.entry.unit === OPEN &&
      field(`unit-of-${name}`, `Unit of ${title}`, "", (text) => act("set_unit", { name, text }), {
        placeholder: "Its unit",
        class: "open",
      }),
    quantity.given && usualAnswer(quantity),
    typing.name === name &&
      typing.text?.startsWith("=") &&
      !typing.text.includes("!") &&
      /[a-z]/i.test(typing.text) &&
      unitsOf(name, typing.text.slice(1)),
    messagesAt(key),
  );
}

/** What a formula gives, checked as it is typed. */
export function unitsOf(name, formula) {
  const check =
    formula.trim() &&
    view("equation", { series: currentSeries().name, name, formula }, { keep: true }).answer;
  if (!check) return h("small.units");
  if (check.problems.length)
    return h("small.units.refusal", { role: "status" }, check.problems.map(capital).join(" "));
  const words =
    check.unit == null
      ? "Its unit is not known yet."
      : `The units agree. It gives ${check.unit || "a pure number"}.`;
  return h("small.units.good", { role: "status" }, words);
}

function showOrigin(quantity) {
  const cells = quantity.entry.cell ?? quantity.entry.cells ?? "";
  const range = parseRange(cells);
  const file = fileOf({ file: /\[(.*)\]/.exec(cells)?.[1] });
  if (range) showCells(file ?? state.study.files[0], range.sheet ?? onSheet.name, range);
  else if (FROM_ROWS.includes(quantity.origin)) showCells(onSheet.file, null, null);
  else if (quantity.key) openDetails(quantity);
}

export function openDetails({ name, description, origin }, first = ["unit", "description"]) {
  const key = () => currentSeries().quantities.find((q) => q.name === name)?.key; // it moves when the series is set apart
  openSettings(key, { title: capital(description || name), first: [origin, ...first], apart: true });
}

function menu(quantity, title) {
  const { name, given, key, origin } = quantity;
  const pick = () => {
    show({ page: "readings", focus: "grid" });
    remember(onSheet, { picking: { name, title }, selection: null });
  };
  const type = async () => {
    const refused = await act("set_origin", { name, origin: { value: OPEN } });
    show({ focus: `quantity-${name}` });
    return refused;
  };
  const ways = [
    state.study.files.length > 0 && ["Pick its cell or column in the sheet", pick],
    state.study.files.length > 0 && [
      "Take it from sheet names or titles…",
      () => askForPattern(quantity, title),
    ],
    !TYPED.includes(origin) && ["Type it instead", type],
    mayHavePositions(quantity) && ["Give each sensor's position…", () => askForPositions(quantity)],
    guessAt(key) && ["Why was it guessed?", () => reviewGuess(key)],
    key && ["Unit, sensor and more…", () => openDetails(quantity)],
    given && key && ["Remove", () => act("remove", { name })],
  ].filter(Boolean);
  const choices = [
    { value: "", label: "⋯" },
    ...ways.map(([label], index) => ({ value: String(index), label })),
  ];
  return select(`ways-${name}`, `Other ways to give ${title}`, "", choices, (index) => ways[index]?.[1](), {
    class: "menu",
    title: "Other ways to give it",
  });
}

function askForPattern({ name, entry, origin }, title) {
  const draft = {
    where: origin in IN_NAMES ? origin : "sheet_name",
    pattern: origin in IN_NAMES ? entry[origin] : "",
    unit: entry.unit ?? "",
  };
  const content = () => [
    labelled(
      "It stands in",
      draftSelect(
        draft,
        "where",
        Object.entries(IN_NAMES).map(([value, label]) => ({ value, label })),
      ),
    ),
    labelled(
      "The words around it",
      draftField(draft, "pattern", { required: true, placeholder: "SD={}" }),
      "Write {} where the value stands: SD={} finds 1.6 in “Free SD=1.6”.",
    ),
    labelled("Its unit, if it has one", draftField(draft, "unit")),
  ];
  const submit = () =>
    act("set_origin", {
      name,
      origin: { [draft.where]: draft.pattern, ...(draft.unit && { unit: draft.unit }) },
    });
  openDialog(title, content, { action: "Use it", submit });
}
