// The author's own Word file: bringing it up to date, and the placeholders to type in it.

import { h } from "../dom.js";
import { accountOf, isJobRunning, progressOf, startJob } from "../jobs.js";
import { counted, fileName } from "../keys.js";
import { command, memory, redraw, remember, view } from "../store.js";
import { button, reporting, say, select } from "./controls.js";
import { closeDialog, openDialog } from "./dialog.js";
import { filePicker } from "./file_picker.js";
import { message } from "./message.js";

const word = memory({ chosen: "", sought: "" });
const MOST_LISTED = 200;

/**
 * @param {string} what the place to paste it into
 * @param {Record<string, Blob | Promise<Blob>>} parts by their media type
 */
export async function copy(what, parts) {
  try {
    await navigator.clipboard.write([new ClipboardItem(parts)]);
    say(`Copied. Paste it into ${what}.`);
  } catch {
    say("The browser did not allow copying. Select it, or save it as a file, instead.", "error");
  }
}

/** @type {(type: string, text: string) => Record<string, Blob>} */
export const blob = (type, text) => ({ [type]: new Blob([text], { type }) });

/** @param {string} name of a live piece */
export function placeholderButton(name) {
  const placeholder = `{{${name}}}`;
  return button("{{ }}", () => copy("your Word file, and update that", blob("text/plain", placeholder)), {
    class: "placeholder",
    title: `Copy ${placeholder} for your Word file`,
    "aria-label": `Copy ${placeholder}`,
  });
}

/** @param {boolean} isReady whether the study runs */
export function wordCard(isReady) {
  const account = accountOf("update_word");
  /** @type {string[]} */
  const files = [...new Set([word.chosen, account?.file, ...(view("word_files").answer ?? [])])].filter(
    Boolean,
  );
  const [file] = files;
  const choices = files.map((path) => ({ value: path, label: fileName(path) }));
  const look = { disabled: !isReady || isJobRunning() };
  const update = (/** @type {string?} */ path) => startJob("update_word", { file: path });
  const startOne = () => {
    word.chosen = "";
    update(null);
  };
  return h(
    "section.card.report",
    h(
      ".row.wrap",
      h("h2", "Your own Word file"),
      file &&
        select("word-file", "Word file", file, choices, (/** @type {string} */ chosen) =>
          remember(word, { chosen }),
        ),
      button("Choose…", chooseFile, { class: "link", "aria-label": "Choose a Word file" }),
      h(".grow"),
      button("Start one with the chapter", startOne, look),
      file && button("Update my Word file", () => update(file), { ...look, class: "primary" }),
    ),
    h(
      "p.muted",
      "Paste a placeholder into your text, close the file, and update it: the piece appears, and follows your " +
        "readings at each update. Every {{ }} button copies one. The whole chapter: ",
      placeholderButton("chapter"),
      " ",
      isReady && button("All numbers and sections…", listPieces, { class: "link" }),
    ),
    h("div", { role: "status" }, progressOf("update_word") ?? (account && told(account))),
  );
}

function chooseFile() {
  const choose = (/** @type {string[]} */ [chosen]) => {
    remember(word, { chosen });
    closeDialog();
  };
  openDialog("Which Word file?", filePicker("", choose, { kinds: ["word"] }).draw);
}

/** @param {any} account */
function told({ file, backup, count, changes, to_read, messages, isCurrent }) {
  const said = messages.map((/** @type {any} */ each) => message(each));
  if (!file) return said;
  const open = button("Open it", () => reporting(command("launch", { file })), { class: "link" });
  const done = count ? `${counted(count, "piece")} written.` : "Nothing had to change.";
  const row = (/** @type {any} */ change) =>
    h("tr", h("td.muted", change.heading), h("td", change.old), h("td", change.new || "(taken out)"));
  return [
    isCurrent
      ? h(
          "p.good",
          `✓ ${fileName(file)} is up to date. ${done} `,
          backup && `The old one is kept as ${backup}. `,
          open,
        )
      : h("p.stale-note", `The study or its readings have changed since ${fileName(file)} was updated.`),
    to_read.length > 0 &&
      message({
        level: "warning",
        text: "Read these paragraphs of yours again, since their numbers have moved:",
        advice: to_read.map((/** @type {string[]} */ parts) => parts.filter(Boolean).join(": ")).join("\n"),
      }),
    changes.length > 0 &&
      h(
        "details",
        h("summary", "What changed, old and new"),
        h("table.changes", h("tbody", changes.map(row))),
      ),
    said,
  ];
}

function listPieces() {
  /** @param {Event & { target: HTMLInputElement }} event */
  const oninput = ({ target }) => {
    word.sought = target.value;
    redraw();
  };
  const content = () => {
    /** @type {[string, string][]} */
    const pieces = Object.entries(view("pieces").answer ?? {});
    const parts = word.sought.toLowerCase().split(/\s+/);
    const matching = pieces.filter((piece) =>
      parts.every((part) => piece.join(" ").toLowerCase().includes(part)),
    );
    const row = (/** @type {string[]} */ [name, value]) =>
      h(
        "tr",
        { key: name },
        h("td", placeholderButton(name)),
        h("td", h("code", name)),
        h("td", { dir: "auto" }, value),
      );
    return [
      h("input", {
        type: "search",
        "aria-label": "Search",
        placeholder: "Search",
        value: word.sought,
        oninput,
      }),
      pieces.length
        ? h("table.changes", h("tbody", matching.slice(0, MOST_LISTED).map(row)))
        : h("p.muted", "Working…"),
      matching.length > MOST_LISTED && h("p.muted", `Search for the other ${matching.length - MOST_LISTED}.`),
    ];
  };
  openDialog("Placeholders, with today's values", content, { size: "full" });
}
