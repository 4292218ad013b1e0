// The one dialog. It closes when the page turns to another step.

import { h } from "../dom.js";
import { looking } from "../looking.js";
import { memory, redraw, remember } from "../store.js";
import { button, dismissToast, toast } from "./controls.js";
import { message } from "./message.js";

/**
 * @import { Message } from "./message.js"
 * @typedef {{ action?: string, submit?: () => any, size?: string }} Options
 * @typedef {Options & { title: string, content: () => any, opener: any, page: string, refused?: Message[],
 *   isBusy?: boolean, holdsText?: boolean }} Dialog
 */

const dialogs = memory({ open: /** @type {Dialog?} */ (null) });
const TEXT_KEPT = { level: "warning", text: "Your text is not saved yet. Cancel drops it." };

export const isDialogOpen = () => dialogs.open !== null;

/**
 * With `submit`, which gives the messages of a refusal or nothing, there is a main button of that `action`.
 * @param {string} title
 * @param {() => any} content is called at each redraw
 * @param {Options} options
 */
export function openDialog(title, content, options = {}) {
  const opener = dialogs.open?.opener ?? document.activeElement;
  dismissToast();
  remember(dialogs, { open: { title, content, opener, page: looking.page, ...options } });
}

export function closeDialog() {
  const opener = dialogs.open?.opener;
  remember(dialogs, { open: null });
  setTimeout(() => document.activeElement === document.body && opener?.focus());
}

/**
 * Do what ends the open dialog, once. It closes unless that is refused.
 * @param {() => any} task gives the messages of a refusal, or nothing
 */
export async function finishDialog(task) {
  const { open } = dialogs;
  if (!open || open.isBusy) return;
  open.isBusy = true;
  try {
    open.refused = await task();
  } finally {
    open.isBusy = false;
  }
  if (!open.refused && dialogs.open === open) closeDialog();
  redraw();
}

export function dialog() {
  if (dialogs.open?.page !== looking.page && !dialogs.open?.holdsText) dialogs.open = null;
  const { open } = dialogs;
  if (!open) return null;
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    if (open.submit) finishDialog(open.submit);
  };
  /** @param {Event} event */
  const oncancel = (event) => {
    event.preventDefault();
    if (open.holdsText) open.refused = [TEXT_KEPT];
    else closeDialog();
    redraw();
  };
  const behaviour = {
    oncancel,
    onclose: redraw, // a browser closes it by force at a second Escape, and it is opened again
    oninput: (/** @type {Event} */ { target }) => (open.holdsText ||= target instanceof HTMLTextAreaElement),
    mounted: (/** @type {HTMLDialogElement} */ element) => element.open || element.showModal(),
  };
  return h(
    "dialog",
    { key: open.title, class: open.size, "aria-labelledby": "dialog-title", ...behaviour },
    h(
      "form",
      { onsubmit },
      h("h2", { id: "dialog-title" }, open.title),
      h(".content", open.content()),
      open.refused &&
        h(
          "div",
          { role: "alert" },
          open.refused.map((refusal) => message(refusal, { settled: closeDialog })),
        ),
      h(
        ".buttons",
        button(open.submit ? "Cancel" : "Close", closeDialog),
        open.submit && h("button.primary", { type: "submit" }, open.action),
      ),
    ),
    toast(),
  );
}
