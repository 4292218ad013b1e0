// @ts-nocheck
// What heatrig guessed from the files: marked until the user confirms it, with its evidence and alternatives.

import { h } from "../dom.js";
import {
  OPEN,
  capital,
  counted,
  isTable,
  listed,
  sameKey,
  startsWith,
  valueAt,
  withinSeries,
} from "../keys.js";
import { act } from "../looking.js";
import { pageOf, showKey } from "../navigation.js";
import { change, edit, state, view } from "../store.js";
import { button, reporting } from "./controls.js";
import { openDialog } from "./dialog.js";
import { nameOf, originText } from "./form_words.js";
import { inPageWords } from "./message.js";

export const guessAt = (key) => key && state.study.guesses.find((guess) => sameKey(guess.key, key));

const confirm = (guesses) => reporting(edit([], { confirmed: guesses.map(({ key }) => key) }));
const onPage = (page) =>
  state.study.guesses.filter(({ key }) => pageOf(key) === page).toSorted((a, b) => b.unsure - a.unsure);

export const reviewGuess = (key) =>
  review(() => state.study.guesses.filter((guess) => sameKey(guess.key, key)));

export function guessTag(key) {
  const guess = guessAt(key);
  const look = { class: "tag guess", title: guess?.evidence };
  return guess && button(guess.unsure ? "Unsure" : "Guessed", () => reviewGuess(key), look);
}

export function guessBanner(page) {
  const guesses = onPage(page);
  const unsure = guesses.filter((guess) => guess.unsure).length;
  if (!guesses.length) return null;
  return h(
    ".banner.guess",
    h(
      "span.grow",
      `heatrig guessed ${counted(guesses.length, "thing")} here, marked in yellow.`,
      unsure > 0 && ` It is unsure of ${unsure}.`,
    ),
    button("See why", () => review(() => onPage(page)), { class: "small" }),
    button(guesses.length > 1 ? "They are right" : "It is right", () => confirm(guesses), { class: "small" }),
  );
}

function review(current) {
  const content = () =>
    current().length ? h("ul.guesses", current().map(guessRow)) : h("p", "Nothing here is a guess any more.");
  openDialog("What heatrig guessed", content, { size: "wide" });
}

function guessRow(guess) {
  const { key, evidence, unsure } = guess;
  const others = suggestionButtons(
    key,
    (value) => JSON.stringify(value) !== JSON.stringify(valueAt(state.study.tables, key)),
    sameKey,
  );
  return h(
    "li",
    { key: key.join() },
    h(
      ".grow",
      h("strong", inPageWords(described(key))),
      unsure && h("span.tag.guess", "Unsure"),
      h("p.muted", inPageWords(capital(evidence.trim()))),
      others.length > 0 && h(".row.wrap", "Or:", others),
    ),
    button("Change", () => showKey(key), { class: "link" }),
    button("Right", () => confirm([guess]), { class: "small" }),
  );
}

/** Buttons for what the files suggest at a key that is open, or inside it. The user has to press one. */
export function answersFor(key) {
  const guess = () => reporting(change("guess_again"));
  if (key.at(-1) === "rig")
    return (
      !state.study.tables.inputs &&
      key.length === 1 &&
      button("Guess it from the readings", guess, { class: "small answer" })
    );
  return suggestionButtons(
    key,
    (value, at) => JSON.stringify(valueAt(state.study.tables, at) ?? null).includes(OPEN),
    startsWith,
  );
}

function suggestionButtons(key, isWanted, matches) {
  const isAboutErrors = (at) => at.at(-1) === "systematic";
  const offers = (view("suggestions").answer ?? []).filter(
    (offer) => matches(offer.key, key) && !isAboutErrors(offer.key),
  );
  return offers.flatMap(({ key: at, options }) =>
    options
      .filter(({ value }) => isWanted(value, at))
      .map(({ label, value }) =>
        button(optionWords(at, label, value), () => reporting(accept(at, value)), { class: "small answer" }),
      ),
  );
}

function optionWords(key, label, value) {
  if (key.at(-1) === "unit") return label.replace("deg", "°");
  const [table, name] = withinSeries(key);
  const known =
    table === "methods"
      ? state.catalogue.questions[name]?.options[value]
      : table === "rig" && state.catalogue.rigs.find((rig) => rig.name === value)?.title;
  const isShort = !isTable(value) && String(value).length < 20 && !label.includes(String(value));
  return known || (isShort ? `${value} (${label})` : capital(label));
}

function accept(key, value) {
  const [table, name, detail] = withinSeries(key);
  const series = key[0] === "series" ? key[1] : undefined;
  if (table === "rig") return act("set_rig", { rig: value }, series);
  if (table === "inputs" && !detail)
    return act("set_origin", { name, origin: isTable(value) ? value : { value } }, series);
  return edit([{ key, value }]);
}

function described(key) {
  const [table, name] = withinSeries(key);
  const value = valueAt(state.study.tables, key);
  const series = state.study.series.find((other) => other.name === key[1]) ?? state.study.series[0];
  const lead = key[0] === "series" ? `${series.title}: ` : "";
  const quantity = state.study.series
    .flatMap(({ quantities }) => quantities)
    .find((q) => q.key && sameKey(q.key, key));
  if (quantity) return `${lead}${capital(quantity.description || name)}: ${originText(quantity)}`;
  const question = table === "methods" && state.catalogue.questions[name];
  if (question) return `${lead}${question.text} ${question.options[value] ?? value}`;
  if (table === "rig")
    return `${lead}Rig: ${state.catalogue.rigs.find((rig) => rig.name === value)?.title ?? "not known"}`;
  const words = withinSeries(key)
    .filter((part) => typeof part === "string")
    .map(nameOf)
    .join(", ");
  return `${lead}${words}: ${listed(isTable(value) ? Object.values(value).flat() : value)
    .filter((part) => !isTable(part))
    .join(", ")}`;
}
