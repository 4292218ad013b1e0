// @ts-nocheck
// A dialog with the schema's form for one key of the study, or for all of it.

import { h } from "../dom.js";
import { listed, valueAt, withinSeries } from "../keys.js";
import { currentMessages } from "../latest.js";
import { currentSeries, looking } from "../looking.js";
import { remember, state } from "../store.js";
import { button } from "./controls.js";
import { openDialog } from "./dialog.js";
import { control, openForm, sectionForm } from "./form.js";
import { nameOf } from "./form_words.js";
import { message } from "./message.js";

const WITH_A_PAGE = [
  "format",
  "anchors",
  "constants_sheet",
  "inputs",
  "equations",
  "methods",
  "rig",
  "instruments",
];
const LONG = ["data", "series", "fits", "compare", "tables", "figures", "calibrations", "report"];

export function formAt(key) {
  return key.reduce((outer, part) => {
    const form = outer?.options?.find(({ fields, of }) => fields || of) ?? outer;
    return form?.kind === "section" ? form.fields[part] : form?.of;
  }, state.catalogue.form);
}

/**
 * `place` is a key, or a function that gives it anew at each redraw, and null once the entry is gone.
 * `options` are those of `sectionForm`, with a `title` and something to stand `below` the form. With `apart`,
 * the form obeys "Change only this series".
 */
export function openSettings(place, { title, below, apart = false, ...options } = {}) {
  const keyNow = typeof place === "function" ? place : () => place;
  const words = withinSeries(keyNow()).map((part, index) =>
    typeof part === "number" ? part + 1 : index ? part : nameOf(part),
  );
  const content = () => {
    if (!state.study.tables) return errors();
    const key = keyNow();
    if (!key) return h("p", "It is no longer in the study.");
    return [key.length ? settingsAt(key, options) : everything(), below?.(key), errors()];
  };
  remember(openForm, { apart: apart && looking.apart ? currentSeries().name : "" });
  openDialog(title ?? (words.join(": ") || "All settings"), content, { size: "wide" });
}

export function settingsAt(key, options) {
  const [form, value] = [formAt(key), valueAt(state.study.tables, key)];
  if (!form) return h("p", "heatrig does not know this setting. Remove it under “Study file”.");
  return form.kind === "section"
    ? sectionForm(form, value, key, options)
    : control(form, value, key, nameOf(key.at(-1)));
}

function everything() {
  const { form } = state.catalogue;
  const first = Object.keys(form.fields).filter(
    (name) => !WITH_A_PAGE.includes(name) && !LONG.includes(name),
  );
  const more = (name) => {
    const count = form.fields[name].kind === "list" ? listed(state.study.tables[name]).length : 0;
    return button(`${nameOf(name)}${count ? ` (${count})` : ""}…`, () => openSettings([name]), {
      class: "small",
    });
  };
  return [
    h(".row.wrap", LONG.filter((name) => name in form.fields).map(more)),
    settingsAt([], { only: first, first }),
  ];
}

// The dialog hides the list beside the page, so it repeats what stops the study.
function errors() {
  return currentMessages()
    .filter(({ level }) => level === "error")
    .map((error) => message(error));
}
