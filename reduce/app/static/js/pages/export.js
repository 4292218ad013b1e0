// @ts-nocheck
// Step 5: the whole report, and any table or figure of it by itself.

import { h } from "../dom.js";
import { accountOf, isJobRunning, progressOf, startJob } from "../jobs.js";
import { latest } from "../latest.js";
import { askForFigure, askForTable, openEntry } from "../parts/additions.js";
import { button, field, reporting, select } from "../parts/controls.js";
import { openDialog } from "../parts/dialog.js";
import { linkedMessage } from "../parts/messages.js";
import { openSettings } from "../parts/settings.js";
import { blob, copy, placeholderButton, wordCard } from "../parts/word_file.js";
import { address, refusal } from "../server.js";
import { command, edit, stamp, state, view } from "../store.js";

const LANGUAGES = { en: "English", ar: "العربية (Arabic)", fa: "فارسی (Persian)" };

export function exportPage() {
  const result = latest().answer;
  const isReady = Boolean(result && !result.failed);
  const title = field(
    "title",
    null,
    state.study.tables.title,
    (value) => edit([{ key: ["title"], value: value || null }]),
    { placeholder: "The title of the report" },
  );
  const first = ["formats", "font", "font_size", "width", "decimal", "colour"];
  return [
    h(
      "section.card.report",
      h(
        ".row",
        h("h2", "The report"),
        h("label.inline.grow", h("span.unseen", "Title"), title),
        button("Style and formats…", () => openSettings(["report"], { title: "Style and formats", first })),
        button("Write the report", () => startJob("export"), {
          class: "primary",
          disabled: !isReady || isJobRunning(),
        }),
      ),
      languageAndChapter(),
      result?.failed &&
        h("p.muted", "It can be written as soon as the study runs. See the list on the right."),
      h("div", { role: "status" }, progressOf("export") ?? written()),
    ),
    wordCard(isReady),
    isReady && exhibits(),
  ];
}

function languageAndChapter() {
  const { language = "en", chapter = "" } = state.study.tables.report ?? {};
  const put = (name, value) => edit([{ key: ["report", name], value }]);
  const choices = Object.entries({ [language]: language, ...LANGUAGES }).map(([value, label]) => ({
    value,
    label,
  }));
  const saveChapter = (text) =>
    /^\d*$/.test(text)
      ? put("chapter", Number(text) || null)
      : refusal("Type a whole number, such as 4.").refused;
  return h(
    ".row.wrap",
    h(
      "label.inline",
      "Language",
      select("language", null, language, choices, (value) => put("language", value)),
    ),
    h(
      "label.inline.chapter",
      "Chapter number",
      field("chapter", null, chapter, saveChapter, { placeholder: "None" }),
    ),
  );
}

function written() {
  const { files = [], folder } = view("written").answer ?? {};
  const { isCurrent, messages = [] } = accountOf("export") ?? {};
  const link = ({ name, label }) =>
    h(
      "a.card.way",
      {
        href: address(`report/${name}`),
        ...(/\.(html|pdf)$/.test(name) ? { target: "_blank" } : { download: name }),
      },
      h("strong", label),
      h("span.muted", name),
    );
  return [
    files.length > 0 && [
      isCurrent
        ? h(
            "p.good",
            `✓ Written to ${folder} `,
            button("Show the folder", () => reporting(command("launch")), { class: "link" }),
          )
        : h("p.stale-note", "These files were written earlier, and may not show the study as it is now."),
      h(".files", files.map(link)),
    ],
    messages.map(linkedMessage),
  ];
}

function exhibits() {
  const { answer, refused } = view("exhibits");
  const row = ({ name, kind, caption }) =>
    h(
      "li",
      { key: kind + name },
      button(
        h("span.clamped", caption),
        () => (kind === "table" ? openTable(name) : openFigure(name, caption)),
        { class: "file grow", title: caption },
      ),
      placeholderButton(`${kind}.${name}`),
      state.study.labels[`${kind}s`].includes(name) &&
        button("Change…", () => openEntry(`${kind}s`, name), { class: "link" }),
    );
  const column = (kind, title, add) =>
    h(
      "section",
      h(".row", h("h2.grow", title), button(`Add a ${kind}…`, add, { class: "small" })),
      h(
        "ul.exhibits",
        answer?.filter((exhibit) => exhibit.kind === kind).map(row) ?? h("li.muted", "Listing…"),
      ),
    );
  return [
    refused?.map(linkedMessage),
    h(".columns", column("figure", "One figure", askForFigure), column("table", "One table", askForTable)),
  ];
}

/** The report's table without its links into the report, with rules, and with the label of synthetic data. */
function standingAlone({ html, banner }) {
  const template = Object.assign(document.createElement("template"), { innerHTML: html });
  for (const link of template.content.querySelectorAll("a")) link.replaceWith(...link.childNodes);
  for (const table of template.content.querySelectorAll("table")) {
    Object.assign(table, { border: 1, cellPadding: 3, style: "border-collapse: collapse" });
  }
  if (banner) template.content.append(Object.assign(document.createElement("p"), { textContent: banner }));
  return template.innerHTML;
}

function openTable(name) {
  const content = () => {
    const { answer: table, refused } = view("table", { name });
    if (!table) return refused?.map(linkedMessage) ?? h("p.muted", "Working…");
    const html = standingAlone(table);
    const rows = table.banner ? [...table.rows, [table.banner]] : table.rows;
    const text = rows.map((cells) => cells.map((cell) => cell.replace(/\s+/g, " ")).join("\t")).join("\n");
    return [
      h(
        ".row",
        button(
          "Copy for Word or Excel",
          () => copy("Word or Excel", { ...blob("text/html", html), ...blob("text/plain", text) }),
          { class: "primary" },
        ),
        button("Copy as LaTeX", () => copy("your .tex file", blob("text/plain", table.latex))),
      ),
      h(".preview", { html: html }),
    ];
  };
  openDialog("One table", content, { size: "full" });
}

function openFigure(name, caption) {
  const file = (ending) => address(`figure/${encodeURIComponent(name)}.${ending}`, { of: stamp() });
  const save = (ending, label) => h("a.button", { href: file(ending), download: `${name}.${ending}` }, label);
  const picture = () => ({ "image/png": fetch(file("png")).then((reply) => reply.blob()) });
  const content = () => [
    h(
      ".row",
      button("Copy for Word", () => copy("Word", picture()), { class: "primary" }),
      save("pdf", "Save PDF, for LaTeX"),
      save("svg", "Save SVG"),
      save("png", "Save PNG"),
      button("Copy the caption", () => copy("your text", blob("text/plain", caption))),
    ),
    h("figure.preview", h("img", { src: file("png"), alt: caption }), h("figcaption", caption)),
  ];
  openDialog("One figure", content, { size: "full" });
}
