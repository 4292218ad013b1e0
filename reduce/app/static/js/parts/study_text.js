// @ts-nocheck
// The study file as text, for whatever the forms cannot show.

import { h } from "../dom.js";
import { change, redraw, state } from "../store.js";
import { button, draftField } from "./controls.js";
import { openDialog } from "./dialog.js";

function startAtTheTop(area) {
  if (!area.wasShown) area.setSelectionRange(0, 0);
  area.wasShown = true;
}

export function openStudyText() {
  const draft = {};
  const load = () =>
    Object.assign(draft, {
      text: state.study.text,
      loaded: state.study.text,
      version: state.study.stamps.version,
    });
  const reload = () => {
    load();
    redraw();
  };
  const content = () => {
    if (draft.text === draft.loaded) load(); // untouched text follows an outside edit
    return [
      h(
        "p.muted",
        `Everything that you set is kept in ${state.study.location}. You never have to edit it by hand.`,
      ),
      draft.version !== state.study.stamps.version &&
        h(
          "p.stale-note",
          "The file was changed elsewhere since you began. ",
          button("Drop my text and load it", reload, { class: "link" }),
        ),
      draftField(draft, "text", {
        rows: 20,
        mounted: startAtTheTop,
        class: "code",
        spellcheck: "false",
        wrap: "off",
        "aria-label": "The text of the study file",
      }),
    ];
  };
  const submit = () => change("save_text", { version: draft.version, text: draft.text });
  openDialog("Study file", content, { action: "Save", submit, size: "full" });
}
