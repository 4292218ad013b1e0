// What the rig takes for granted until the user says otherwise, and where the thermocouples are.

import { h } from "../dom.js";
import { OPEN, isTable, listed } from "../keys.js";
import { act, currentSeries } from "../looking.js";
import { button, draftField, labelled, reporting } from "./controls.js";
import { finishDialog, openDialog } from "./dialog.js";

const WALLS = ["T_wall", "T_s"]; // the temperatures of which a rig can take a profile

/**
 * Whether a quantity is read by several sensors whose positions would give local results.
 * @param {any} quantity
 */
export const mayHavePositions = ({ name, entry }) =>
  currentSeries().has_profiles && WALLS.includes(name) && listed(entry.columns).length > 1;

/** @param {any} quantity */
export function askForPositions({ name, entry }) {
  /** @type {string[]} */
  const columns = listed(entry.columns);
  const known = listed(entry.at).map((position) =>
    position === OPEN || isTable(position) ? "" : String(position),
  );
  const draft = columns.map((_, index) => known[index] ?? "");
  const takePlainMean = () => finishDialog(() => act("set_positions", { name, texts: [] }));
  const content = () => [
    h(
      "p.muted",
      "From the start of heating, in mm unless you type a unit. Round a cylinder, type the angle.",
    ),
    columns.map((column, index) => labelled(column, draftField(draft, index, { required: true }))),
    entry.along && h("p", button("I do not know: take their plain mean", takePlainMean, { class: "link" })),
  ];
  const submit = () => act("set_positions", { name, texts: draft });
  openDialog("Where is each thermocouple?", content, { action: "Use these positions", submit });
}

/** A pipe's wall warms along its length, so the plain mean of its sensors is a choice to be seen. */
export function positionsQuestion() {
  /** @type {any[]} */
  const quantities = currentSeries()?.quantities ?? [];
  const wall = quantities.find((q) => q.name === "T_wall" && mayHavePositions(q) && !q.entry.along);
  if (!wall || !wall.needed) return null;
  return h(
    ".message.question",
    h(".where", "Where are the wall's thermocouples?"),
    h("p", "Their plain mean is taken, as if they were evenly spread. Their positions also give local Nu."),
    h(
      ".actions",
      button("Give their positions…", () => askForPositions(wall), { class: "small" }),
    ),
  );
}

/**
 * The button that gives an open quantity its usual value, if it has one.
 * @param {any} quantity
 */
export function usualAnswer({ name, usual, origin }, series = currentSeries().name) {
  const accept = () => reporting(act("set_origin", { name, origin: usual[1] }, series));
  return usual && !origin && button(usual[0], accept, { class: "small answer" });
}
