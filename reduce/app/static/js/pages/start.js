// @ts-nocheck
// The first screen: every way to begin.

import { h } from "../dom.js";
import { showStudy } from "../looking.js";
import { button, draftField, labelled } from "../parts/controls.js";
import { finishDialog, openDialog } from "../parts/dialog.js";
import { rigSketch } from "../parts/drawing.js";
import { filePicker } from "../parts/file_picker.js";
import { message } from "../parts/message.js";
import { refusal } from "../server.js";
import { command, memory, remember, send, state } from "../store.js";

// `picker` is made anew whenever the page comes back here, as the folder may have changed.
const starting = memory({ picker: null, refused: undefined, isDragging: false });
const folder = () => starting.picker.listing?.path ?? "";

/** Wait for a study to open, and go to it. Gives the messages of a refusal. */
async function opened(outcome) {
  const refused = await outcome;
  if (!refused) showStudy();
  return refused;
}

async function opening(outcome) {
  remember(starting, { refused: null });
  remember(starting, { refused: (await opened(outcome)) ?? null });
}

async function upload(files, earlierStudy = "") {
  const { most_bytes } = state.catalogue;
  if (files.reduce((sum, file) => sum + file.size, 0) > most_bytes - 1e5) {
    return refusal(
      `That is over the limit of ${most_bytes / 1e6} MB.`,
      "Split the readings over several files.",
    ).refused;
  }
  if (files.some(({ name }) => name.toLowerCase().endsWith(".toml"))) {
    return refusal("A study needs the readings beside it, so it cannot be dropped.", "Open it from the list.")
      .refused;
  }
  const body = new FormData();
  body.append("folder", folder());
  for (const file of files) body.append("files", file);
  body.append("earlier_study", earlierStudy);
  const refused = await send("upload", () => body);
  if (refused?.[0].code !== "study_exists") return refused;
  const answer = (choice) => () => finishDialog(() => opened(upload(files, choice)));
  const content = () => [
    h("p", `${refused[0].text} ${refused[0].advice}`),
    way(
      "Yes: go on with that study",
      "Its earlier copy of the file is kept beside the new one.",
      answer("keep"),
    ),
    way("No: start another study", "The earlier one stays as it is.", answer("leave")),
  ];
  openDialog("You have opened this name before", content);
  return [];
}

export function startPage() {
  if (!starting.picker || !document.querySelector("main.start"))
    starting.picker = filePicker("", (paths) => opening(command("open_files", { paths })));
  const ondrop = (event) => {
    remember(starting, { isDragging: false });
    if (event.dataTransfer.files.length) opening(upload([...event.dataTransfer.files]));
  };
  const ondragover = () => starting.isDragging || remember(starting, { isDragging: true });
  const refused = starting.refused === undefined ? state.catalogue.refusal : starting.refused;
  return h(
    "main.start",
    {
      ondrop,
      ondragover,
      ondragleave: () => remember(starting, { isDragging: false }),
      "aria-busy": state.saving > 0,
    },
    h("h1", "From your readings to a correlation"),
    h(
      "p.lead",
      "Open your workbook as it is. heatrig reads it, shows what it understood, and never changes it.",
    ),
    h(
      "div",
      { role: "alert" },
      refused?.map((fault) => message({ ...fault, fixes: [] }, { heading: fault.where })),
    ),
    h(
      ".ways",
      h(
        "section.card.open",
        h("h2", "Open readings or a study"),
        h("p.muted", "A file opened here is followed: save it in Excel, and the results change."),
        starting.picker.draw(),
      ),
      h(
        ".others",
        dropZone(),
        way("Paste cells", "Copy a table in Excel, with its headers.", askForCells),
        way("Try an example", "A finished study, with synthetic readings.", chooseExample),
        way("Get a blank sheet", "A workbook laid out for your rig, to fill in at the bench.", chooseRig),
      ),
    ),
  );
}

const way = (title, text, onclick) =>
  button([h("strong", title), h("span.muted", text)], onclick, { class: "card way" });

function dropZone() {
  const onchange = ({ target }) => {
    opening(upload([...target.files]));
    target.value = "";
  };
  return h(
    "label.card.drop",
    { class: starting.isDragging && "over" },
    h("input.unseen", { type: "file", multiple: true, onchange }),
    h("strong", state.saving ? "Reading…" : "Drop a workbook here, or browse"),
    h("span.muted", "Excel, CSV or a logger's file, from anywhere. heatrig works on a copy."),
  );
}

function askForCells() {
  const draft = { cells: "" };
  const content = () =>
    labelled(
      "Select the table in Excel with its headers, copy it, and paste it here",
      draftField(draft, "cells", { rows: 12, class: "code", wrap: "off", required: true }),
    );
  const submit = () =>
    opened(upload([new File([`\uFEFF${draft.cells.trimEnd()}\n`], "pasted readings.tsv")], "leave"));
  openDialog("Paste cells", content, { action: "Read them", submit, size: "wide" });
}

function chooseExample() {
  const choose = (name) => finishDialog(() => opened(command("open_example", { name, folder: folder() })));
  const content = () => [
    h("p.muted", "It is copied into a new folder, so change it freely. Its readings are synthetic."),
    h(
      ".choices",
      state.catalogue.examples.map(({ name, title }) =>
        button(title, () => choose(name), { class: "card way" }),
      ),
    ),
  ];
  openDialog("Try an example", content, { size: "wide" });
}

function chooseRig() {
  const choose = (rig) => finishDialog(() => opened(command("open_blank_sheet", { rig, folder: folder() })));
  const card = ({ name, title, about }) =>
    button([rigSketch(name), h("strong", title)], () => choose(name), { class: "card way", title: about });
  const content = () => [
    h("p.muted", "heatrig saves a workbook in a new folder, and follows it as you fill it in."),
    h(".choices.rigs", state.catalogue.rigs.filter((rig) => rig.has_sheet).map(card)),
  ];
  openDialog("A blank sheet for which rig?", content, { size: "wide" });
}
