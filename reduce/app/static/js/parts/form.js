// @ts-nocheck
// A form for any part of the study, made from its schema (see schema_forms.py). Each field saves itself.

import { h } from "../dom.js";
import { OPEN, capital, isTable, listed, typedNumber } from "../keys.js";
import { looking } from "../looking.js";
import { refusal } from "../server.js";
import { edit, memory, redraw } from "../store.js";
import { button, checkbox, field, reporting, select } from "./controls.js";
import { choiceWords, choicesFor, nameOf } from "./form_words.js";

/** `apart` names the series that alone the open form changes. */
export const openForm = memory({ apart: "", unfolded: {} });

const idOf = (key) => `key-${key.map((part) => encodeURIComponent(part)).join("-")}`;
const editForm = (changed) => edit([changed], { apart: openForm.apart });
const put = (key, value) => editForm(value === undefined ? { key, action: "remove" } : { key, value });
const isSimple = (form) => !["section", "list", "map", "either"].includes(form.kind);

/** What the user has unfolded, or has named but not yet given a value. */
function unfolded(key, open) {
  if (open !== undefined) {
    openForm.unfolded[idOf(key)] = open;
    redraw();
  }
  return openForm.unfolded[idOf(key)];
}

/** The keys of a section that are set, required or among `first` come first, and the others on request. */
export function sectionForm(form, value, key, { first = [], without = [], only } = {}) {
  const table = isTable(value) ? value : { ...(value != null && form.short && { [form.short]: value }) };
  const names = only ?? Object.keys(form.fields).filter((name) => !without.includes(name));
  const isMain = (name) =>
    names.length <= 8 || first.includes(name) || form.fields[name].required || name in table;
  const shown = names.filter((name) => isMain(name) || !names.some(isMain) || unfolded([...key, "…"]));
  const row = (name) => {
    const inner = form.fields[name];
    const title = inner.title || nameOf(name);
    return h(
      ".setting",
      { key: name },
      h(".name", { title: `In the study file: ${name}` }, title),
      h(
        ".control",
        control(inner, table[name], [...key, name], title),
        inner.help && h("small", capital(inner.help)),
      ),
    );
  };
  const hidden = names.length - shown.length;
  return h(
    ".form",
    shown.map(row),
    hidden > 0 && button(`${hidden} more settings`, () => unfolded([...key, "…"], true), { class: "link" }),
  );
}

export function control(form, value, key, title, save = (typed) => put(key, typed)) {
  if (form.kind === "either") return control(optionFor(form, value), value, key, title, save);
  if (form.kind === "list") return listControl(form, value, key, title);
  if (form.kind === "map" && (value == null || isTable(value)))
    return mapControl(form, value ?? {}, key, title);
  if (form.kind === "section") return sectionControl(form, value, key, title, save);
  if (isTable(value) || Array.isArray(value)) return h("span.muted", "Change this under “Study file”.");
  return simpleControl(form, value, key, title, save);
}

function optionFor({ options }, value) {
  const kinds = isTable(value) ? ["section", "map"] : Array.isArray(value) ? ["list"] : [];
  return (
    options.find((option) => (kinds.length ? kinds.includes(option.kind) : isSimple(option))) ?? options[0]
  );
}

function simpleControl(form, value, key, title, save) {
  const id = idOf(key);
  if (form.kind === "boolean" && "default" in form) {
    return checkbox("", value ?? form.default, (on) => save(on === form.default ? undefined : on), {
      id,
      "aria-label": title,
    });
  }
  if (form.kind === "choice" || form.kind === "boolean") {
    const values = form.choices ?? [true, false];
    const usual = {
      value: "",
      label: "default" in form ? `As usual (${choiceWords(form.default)})` : "Not set",
    };
    const choices = [usual, ...values.map((one) => ({ value: String(one), label: choiceWords(one) }))];
    return select(id, title, String(value ?? ""), choices, (text) =>
      save(values.find((one) => String(one) === text)),
    );
  }
  const placeholder = typeof key.at(-1) === "number" ? "Add…" : String(form.default ?? "");
  const saveText = (text) => {
    const typed = text === "" ? undefined : parsed(form.kind, text);
    return Number.isNaN(typed)
      ? refusal(`"${text}" is not a ${form.kind === "integer" ? "whole " : ""}number.`).refused
      : save(typed);
  };
  return field(id, title, value === OPEN ? "" : value, saveText, {
    placeholder,
    choices: choicesFor(key),
    class: value === OPEN && "open",
  });
}

function parsed(kind, text) {
  if (kind === "text") return text;
  // In an amount, the study's own reader judges a comma, since 1,500 may be either.
  if (kind === "amount") return Number.isFinite(Number(text)) ? Number(text) : text;
  return kind === "number" || /^-?\d+$/.test(text) ? typedNumber(text) : NaN;
}

function sectionControl(form, value, key, title, save) {
  if (isTable(value) || unfolded(key)) {
    const remove = () => {
      unfolded(key, false);
      if (value != null) reporting(put(key, undefined));
    };
    return h(
      ".nested",
      sectionForm(form, value, key),
      button("Remove", remove, { class: "link", "aria-label": `Remove ${title}` }),
    );
  }
  const isNewItem = value == null && typeof key.at(-1) === "number";
  const unfold = () => (isNewItem ? reporting(save({})) : unfolded(key, true));
  if (!form.short)
    return button(isNewItem ? "Add" : "Set…", unfold, { class: "small", "aria-label": `Add to ${title}` });
  const short = form.fields[form.short];
  const inner = short.kind === "list" && !Array.isArray(value) ? short.of : short;
  return h(
    "span.row",
    control(inner, value, key, title, save),
    !isNewItem && button("More…", unfold, { class: "link", "aria-label": `More about ${title}` }),
  );
}

function ticks(choices, ticked, key) {
  const toggle = (choice) => (on) =>
    put(
      key,
      choices.filter((one) => (one === choice ? on : ticked.includes(one))),
    );
  return h(
    ".row.wrap",
    choices.map((choice) => checkbox(choiceWords(choice), ticked.includes(choice), toggle(choice))),
  );
}

function listControl(form, value, key, title) {
  const items = listed(value);
  if (form.of.kind === "choice")
    return ticks(form.of.choices, value == null ? listed(form.default) : items, key);
  if (form.of.kind === "list")
    return h("span.muted", items.length ? "Change this under “Study file”." : "Set this under “Study file”.");
  const append = (typed) => typed !== undefined && editForm({ key, value: typed, action: "append" });
  const another =
    form.of.kind === "map"
      ? button("Add", () => reporting(append({})), { class: "small", "aria-label": `Add to ${title}` })
      : control(form.of, undefined, [...key, items.length], `Add to ${title}`, append);
  const item = (one, index) => [
    control(form.of, one, [...key, index], `${title} ${index + 1}`),
    form.of.kind === "map" &&
      button("Remove", () => reporting(put([...key, index], undefined)), { class: "link" }),
  ];
  return h(".items", [...items.map(item), [another]]);
}

function mapControl(form, table, key, title) {
  const pending = unfolded([...key, "+"]);
  const names = [...new Set([...Object.keys(table), ...listed(pending || null)])];
  const row = (name) =>
    h(
      ".entry",
      { key: name },
      h("strong", name),
      control(form.of, table[name], [...key, name], `${title}: ${name}`),
    );
  const name = (text) => {
    unfolded([...key, "+"], text);
    looking.focus = idOf([...key, text]);
  };
  const choices = choicesFor([...key, "+"]);
  return h(
    ".entries",
    names.map(row),
    field(idOf([...key, "+"]), `Add a name to ${title}`, "", name, { placeholder: "Add a name…", choices }),
  );
}
