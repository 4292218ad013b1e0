// @ts-nocheck
// The frame of the page: its steps, its status line, and what stands beside each step.

import { h, update } from "./dom.js";
import { counted, fileName } from "./keys.js";
import { currentMessages, latest } from "./latest.js";
import { looking, onSheet, show, showStudy } from "./looking.js";
import { atTheRig } from "./pages/at_the_rig.js";
import { exportPage } from "./pages/export.js";
import { instrumentsPage } from "./pages/instruments.js";
import { chooseFiles, readingsPage } from "./pages/readings.js";
import { resultsPage } from "./pages/results.js";
import { rigPage } from "./pages/rig.js";
import { startPage } from "./pages/start.js";
import { button, reporting, toast } from "./parts/controls.js";
import { dialog, isDialogOpen } from "./parts/dialog.js";
import { openButton } from "./parts/open_file.js";
import { openSettings } from "./parts/settings.js";
import { openStudyText } from "./parts/study_text.js";
import { summary } from "./parts/summary.js";
import { address } from "./server.js";
import { change, command, edit, memory, redraw, remember, start, state } from "./store.js";

const STEPS = [
  ["readings", "Readings", readingsPage],
  ["rig", "Rig", rigPage],
  ["instruments", "Instruments", instrumentsPage],
  ["results", "Results", resultsPage],
  ["export", "Export", exportPage],
];

function page() {
  if (state.ended) return notice("heatrig has ended", "Your study is saved. You can close this tab.");
  if (state.lost) {
    return notice(
      "heatrig has stopped",
      "Every change so far is saved. Start heatrig again, and open your study.",
    );
  }
  return [header(), isAtStart() ? startPage() : workspace(), dialog(), !isDialogOpen() && toast()];
}

const isAtStart = () => !state.study || looking.page === "start";

const notice = (title, text) => h("main.notice", { role: "alert" }, h("h1", title), h("p", text));

function header() {
  const logo = h("img", { src: address("static/icon.svg"), alt: "", width: 26, height: 26 });
  const quit = button("Quit", end, { class: "quiet", title: "End heatrig. Everything is saved already." });
  if (isAtStart()) {
    const back = state.study && button(`Back to ${state.study.title}`, showStudy, { class: "quiet back" });
    return h("header.top-bar", h(".brand", logo, "heatrig"), back, h(".grow"), quit);
  }
  const { can_undo, can_redo } = state.study;
  const home = { class: "brand quiet", title: "Open another study", "aria-label": "Open another study" };
  return h(
    "header.top-bar",
    button([logo, "Open…"], () => show({ page: "start" }), home),
    h(
      "nav.steps",
      { "aria-label": "Steps" },
      STEPS.map(([name, title], index) => step(name, [h("span.number", index + 1), title])),
      h("span.divider"),
      step("live", "At the rig"),
    ),
    h(".grow"),
    button("↶ Undo", () => reporting(change("undo")), {
      class: "quiet",
      disabled: !can_undo,
      title: "Ctrl+Z",
      "data-repeats": true,
    }),
    button("↷ Redo", () => reporting(change("redo")), {
      class: "quiet",
      disabled: !can_redo,
      title: "Ctrl+Y",
      "data-repeats": true,
    }),
    button("All settings", () => openSettings([]), { class: "quiet" }),
    button("Study file", openStudyText, { class: "quiet" }),
    quit,
  );
}

function step(name, label) {
  const current = looking.page === name && "step";
  return button(label, () => show({ page: name }), { class: "step", "aria-current": current });
}

function workspace() {
  if (state.study.stamps.is_missing) return missing();
  if (looking.page === "live" && state.study.tables) return [overwritten(), atTheRig(), statusLine()];
  const index = Math.max(
    0,
    STEPS.findIndex(([name]) => name === looking.page),
  );
  const [name, title, content] = STEPS[index];
  const main = h(
    `main.page.${name}`,
    { key: name, "aria-label": title },
    state.study.tables ? content() : broken(),
  );
  return [overwritten(), h(".workspace", main, summary()), statusLine(STEPS[index + 1])];
}

function missing() {
  return h(
    "main.empty",
    h("h2", "The study file is no longer there"),
    h("p", `${state.study.location} was renamed, moved or deleted. Nothing is saved under that name.`),
    button("Open it where it is now…", () => show({ page: "start" }), { class: "primary" }),
  );
}

const notices = memory({ dismissed: "" });

function overwritten() {
  const { overwritten: edits, stamps } = state.study;
  if (!edits.length || notices.dismissed === stamps.version) return null;
  return h(
    ".banner.overwritten",
    { role: "alert" },
    h(
      "span.grow",
      `Another program saved an older text over ${counted(edits.length, "change")} that you made here.`,
    ),
    button("Make them again", () => reporting(edit(edits)), { class: "small primary" }),
    button("Leave it so", () => remember(notices, { dismissed: stamps.version }), { class: "small" }),
  );
}

function broken() {
  return h(
    ".empty",
    h("h2", "The study file has a fault in its text"),
    h("p", "If it is being saved in another program, this page follows in a moment."),
    button("Mend the text", openStudyText, { class: "primary" }),
  );
}

function statusLine(next) {
  const { title, location, files, is_copy } = state.study;
  const { answer, busy } = latest();
  const names = files.length === 1 ? fileName(files[0]) : counted(files.length, "file");
  const time = answer?.read_at ? `, read ${new Date(answer.read_at * 1000).toLocaleTimeString()}` : "";
  const source = is_copy
    ? `Working on a copy of ${names}: later saves of your original are not seen`
    : `Watching ${names}${time}`;
  const useOriginal = is_copy && button("Use the original…", () => chooseFiles(true), { class: "link" });
  return h(
    "footer.status",
    h("strong.title", { title: location }, title),
    h(
      "span",
      { id: "saved", "data-busy": Boolean(state.saving || busy) },
      state.saving || busy ? "Working…" : "Saved",
    ),
    files.length > 0 && h("span.watching", { class: is_copy && "copy" }, source),
    currentMessages().some(({ code }) => code === "half_written_line") &&
      h("span.partial", "The last line waits for its line end"),
    useOriginal,
    files.length > 0 && openButton(files.includes(onSheet.file) ? onSheet.file : files[0], "link"),
    h(".grow"),
    next && button(`Next: ${next[1]} →`, () => show({ page: next[0] }), { class: "primary small" }),
  );
}

async function end() {
  await command("end");
  state.ended = true;
  redraw();
}

function onKey(event) {
  const isTyping = event.target.unsaved || isDialogOpen();
  const name = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key?.toLowerCase()];
  if (!name || !(event.ctrlKey || event.metaKey) || isTyping || isAtStart()) return;
  event.preventDefault();
  reporting(change(name));
}

function draw() {
  document.title = state.study ? `${state.study.title} – heatrig` : "heatrig";
  update(document.getElementById("app"), [page()]);
  const wanted = looking.focus && document.getElementById(looking.focus);
  looking.focus = "";
  if (wanted?.closest?.("details")) wanted.closest("details").open = true;
  wanted?.focus?.({ preventScroll: true });
  wanted?.scrollIntoView?.({ block: "center" });
}

// The second click of a double click would act on whatever the first one brought under the pointer.
function ignoreSecondClick(event) {
  if (event.detail < 2 || !event.target.closest("button:not([data-repeats]), label.check, a")) return;
  event.preventDefault();
  event.stopPropagation();
}

document.addEventListener("click", ignoreSecondClick, { capture: true });
document.addEventListener("keydown", onKey);
addEventListener("resize", redraw);
// A file that is dropped beside the place for it must not take the browser away from the page.
for (const name of ["dragover", "drop"]) document.addEventListener(name, (event) => event.preventDefault());
start(draw);
