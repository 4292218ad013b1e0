// @ts-nocheck
// Buttons, fields that save themselves, and the line that says what was done.

import { h } from "../dom.js";
import { memory, redraw, remember, state } from "../store.js";

const said = memory({ toast: null, refusals: {} });

export const button = (label, onclick, more = {}) => h("button", { type: "button", onclick, ...more }, label);

const sentence = (messages) => messages.map(({ text, advice }) => `${text} ${advice ?? ""}`.trim()).join(" ");

/** Wait for a command, and tell the user if it was refused. Gives whether it was done. */
export async function reporting(outcome) {
  const refused = await outcome;
  if (refused) say(sentence(refused), "error");
  return !refused;
}

export const dismissToast = () => remember(said, { toast: null });

export function say(text, level = "done") {
  const shown = { text, level };
  remember(said, { toast: shown });
  if (level === "done") setTimeout(() => said.toast === shown && dismissToast(), 4000);
}

export function toast() {
  const close = button("×", dismissToast, { class: "quiet", "aria-label": "Dismiss" });
  return h(
    ".toasts",
    { role: "status" },
    said.toast && h(".toast", { class: said.toast.level }, h("span", said.toast.text), close),
  );
}

/**
 * A text field that is saved on Enter or on leaving it. `save` gives the messages of a refusal, or nothing.
 * Refused text stays in the field, with the reason under it. Enter tries it again, and Escape or
 * Undo puts the saved value back. `ontype` is told the text that is not saved yet, and null when none is.
 */
export function field(id, label, value, save, { choices, ontype, ...more } = {}) {
  const { refusals } = said;
  const settle = (element, refused) => {
    refusals[id] = refused && sentence(refused);
    Object.assign(element, { unsaved: Boolean(refused), refusedText: element.value, reverts: state.reverts });
    ontype?.(null);
    redraw();
  };
  const onchange = async ({ target }) => {
    const text = target.value;
    const refused = await save(text.trim());
    if (target.value === text) settle(target, refused);
  };
  const input = h("input", {
    id,
    value: value ?? "",
    "aria-label": label,
    "aria-invalid": refusals[id] ? true : null,
    "aria-describedby": refusals[id] && `${id}-refusal`,
    list: choices?.length ? `${id}-choices` : null,
    autocomplete: "off",
    spellcheck: "false",
    mounted: (element) => {
      const isOutdated = !element.unsaved || element.reverts !== state.reverts;
      if (refusals[id] && isOutdated) settle(element, null);
    },
    oninput: ({ target }) => {
      target.unsaved = true;
      ontype?.(target.value);
    },
    onchange,
    onblur: ({ target }) => target.value === String(value ?? "") && settle(target, null),
    onkeydown: (event) => {
      if (event.key === "Enter" && refusals[id] && event.target.value === event.target.refusedText)
        onchange(event);
      if (event.key !== "Escape" || !event.target.unsaved) return;
      event.preventDefault();
      settle(event.target, null);
    },
    ...more,
  });
  return h(
    "span.field",
    { key: id },
    input,
    choices?.length > 0 && h("datalist", { id: `${id}-choices` }, choices.map(option)),
    refusals[id] && h("span.refusal", { id: `${id}-refusal`, role: "alert" }, refusals[id]),
  );
}

function option(choice) {
  if (choice.options) {
    return choice.options.length > 0 && h("optgroup", { label: choice.label }, choice.options.map(option));
  }
  return h("option", { value: choice.value ?? choice }, choice.label ?? choice);
}

/** `choices` are texts, { value, label }, or groups { label, options }. */
export function select(id, label, value, choices, choose, more = {}) {
  const onchange = async ({ target }) => {
    target.unsaved = true;
    await reporting(choose(target.value));
    target.unsaved = false;
    redraw();
  };
  return h("select", { id, key: id, "aria-label": label, value, onchange, ...more }, choices.map(option));
}

export function checkbox(label, checked, choose, more = {}) {
  const onchange = async ({ target }) => {
    target.unsaved = true;
    await reporting(choose(target.checked));
    target.unsaved = false;
    redraw();
  };
  return h(
    "label.check",
    h("input", { type: "checkbox", checked: Boolean(checked), onchange, ...more }),
    label,
  );
}

export const labelled = (text, control, help) =>
  h("label.labelled", h("span", text), control, help && h("small", help));

/** A field of a dialog, whose text is kept in `draft[name]` until the dialog's button is pressed. */
export function draftField(draft, name, more = {}) {
  const oninput = ({ target }) => {
    draft[name] = target.value;
    redraw();
  };
  return h(more.rows ? "textarea" : "input", {
    value: draft[name] ?? "",
    oninput,
    autocomplete: "off",
    ...more,
  });
}

export function draftSelect(draft, name, choices) {
  return select(`draft-${name}`, null, draft[name] ?? "", choices, (value) => void (draft[name] = value));
}

export const symbol = (html) => h("span.math", { html });

/** A typeset equation, in type small enough for its room. */
export function equationLine(html, ...after) {
  const mounted = (line) => {
    if (line.fitted === html + line.clientWidth) return;
    line.style.fontSize = "";
    const size = parseFloat(getComputedStyle(line).fontSize);
    if (line.scrollWidth > line.clientWidth)
      line.style.fontSize = `${Math.max(11, (0.95 * size * line.clientWidth) / line.scrollWidth)}px`;
    line.fitted = html + line.clientWidth;
  };
  return h("p.equation", { mounted }, h("span", { html }), after);
}
