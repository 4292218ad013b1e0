// @ts-nocheck
// The messages about the open study, each with the way to its place.

import { h } from "../dom.js";
import { capital, startsWith, withinSeries } from "../keys.js";
import { currentMessages } from "../latest.js";
import { fileOf } from "../looking.js";
import { canShow, showPlace } from "../navigation.js";
import { edit, state } from "../store.js";
import { button, reporting } from "./controls.js";
import { nameOf } from "./form_words.js";
import { inPageWords, message } from "./message.js";
import { openButton } from "./open_file.js";
import { askForReason } from "./run_card.js";

const MOST_ALIKE = 3;

/** The errors and warnings about a key, or about anything under it. */
export function messagesAt(key) {
  const isThere = ({ level, place }) => key && level !== "note" && startsWith(place.key, key);
  return currentMessages().filter(isThere).map(messageAtItsPlace);
}

function seriesWords(name) {
  const every = state.study.series;
  return every.length > 1 ? (every.find((series) => series.name === name)?.title ?? name) : "The runs";
}

/** A key of the study file in the page's words; any other place as the server spells it. */
function whereText(place, where) {
  const [table, name] = withinSeries(place.key ?? []);
  if (place.cell && place.sheet && state.study?.files.length === 1)
    return `Cell ${place.cell} of “${place.sheet}”`;
  if (place.series && !place.file && !table && !place.fit && !place.comparison)
    return seriesWords(place.series);
  if (!table || place.cell || place.rows.length || place.column) return where;
  const quantity = state.study?.series
    .flatMap((series) => series.quantities)
    .find((q) => q.name === name && q.description);
  if (["inputs", "equations", "methods"].includes(table) && name)
    return quantity ? capital(quantity.description) : name;
  if (typeof name === "number") return `${nameOf(table)}: ${state.study.labels[table]?.[name] ?? name + 1}`;
  return typeof name === "string" ? `${nameOf(table)}: ${nameOf(name).toLowerCase()}` : nameOf(table);
}

function leaveOutButton({ level, place }) {
  if (level !== "warning" || place.runs?.length !== 1) return null;
  const [[series, label]] = place.runs;
  return button(`Leave out run ${label}…`, () => askForReason({ series, label }), { class: "small" });
}

export const isDoubt = ({ outcome, level }) => outcome === "in_doubt" && level === "warning";

function questionOf(said) {
  const labels = isDoubt(said) ? said.place.runs.map(([, label]) => label) : [];
  if (labels.length > 1) return `Are these ${labels.length} runs right?`;
  return labels.length > 0 && `Is run ${labels[0]} right?`;
}

function actionsOf(said) {
  const isInTheReadings = said.level !== "note" && (said.place.cell || said.place.rows.length > 0);
  const file = Boolean(isDoubt(said) || isInTheReadings) && fileOf(said.place);
  return [leaveOutButton(said), file && openButton(file, "small", "Correct it")];
}

export const messageAtItsPlace = (said) =>
  message(said, { heading: questionOf(said), actions: actionsOf(said) });

export function linkedMessage(said) {
  const link = canShow(said.place) && button("Show me", () => showPlace(said.place), { class: "link" });
  const where = inPageWords(whereText(said.place, said.where));
  const heading = questionOf(said) ? [questionOf(said), h("small", where)] : where;
  return message(said, { heading, actions: [...actionsOf(said), link] });
}

/** Where many messages are of one kind, they come last and the first stands for them, so that none is buried. */
export function messageList(messages) {
  const kinds = [...new Set(messages.map(({ code }) => code))];
  const groups = kinds.map((kind) => messages.filter(({ code }) => code === kind));
  const isMany = (alike) => alike.length > MOST_ALIKE;
  return [
    groups
      .filter((alike) => !isMany(alike))
      .flat()
      .map(linkedMessage),
    groups.filter(isMany).map(folded),
  ];
}

function folded(alike) {
  const [first, ...others] = alike;
  const edits = alike.flatMap(({ fixes }) => fixes[0]?.edits ?? []);
  // Edits of one key, or by a place in a list, would undo or shift each other.
  const keys = new Set(edits.map(({ key }) => key.join()));
  const areApart =
    keys.size === edits.length && edits.every(({ key }) => key.every((part) => typeof part === "string"));
  const shareAnAnswer = alike.every(
    ({ fixes }) => fixes.length === 1 && fixes[0].label === first.fixes[0].label,
  );
  const answerAll = () => reporting(edit(edits));
  return [
    linkedMessage(first),
    h("details", h("summary", `${others.length} more of this kind`), others.map(linkedMessage)),
    areApart &&
      shareAnAnswer &&
      button(`“${first.fixes[0].label}” for all ${alike.length}`, answerAll, { class: "small answer" }),
  ];
}
