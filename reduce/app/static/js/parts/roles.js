// @ts-nocheck
// What a column of readings is, and in which unit: the controls over each column.

import { h } from "../dom.js";
import { OPEN, capital } from "../keys.js";
import { act } from "../looking.js";
import { button, checkbox, draftField, field, labelled, select, symbol } from "./controls.js";
import { openDialog } from "./dialog.js";
import { quantityLabel } from "./form_words.js";
import { guessAt } from "./guesses.js";
import { inPageWords } from "./message.js";
import { openDetails } from "./quantity.js";

const OF_ROWS = { "#run": "Run label", "#time": "Time" };
const OWN = "#own";

/** The quantities that a column or a cell may be, in groups, with those that are still needed first. */
export function quantityGroups(series) {
  const choice = (q) => ({ value: q.name, label: quantityLabel(q) });
  const group = (label, test) => ({ label, options: series.quantities.filter(test).map(choice) });
  return [
    group("Still needed", (q) => q.needed && !q.computed && !q.origin),
    group("In use", (q) => q.origin && !q.is_followed),
    group("Other quantities of this rig", (q) => q.may_be_given && !q.origin && (q.computed || !q.needed)),
  ];
}

export const giveRole = (series, { reference, holders, has_unit }, role, more = {}) =>
  act("set_role", { column: reference, holders, has_unit, role, ...more }, series.name);

/** What a column of formulas may be followed as: what the rig would work out, or the user's own name. */
function formulaGroup(series, { has_formulas }) {
  const options = series.quantities
    .filter((q) => has_formulas && (q.is_followed || (q.computed && q.needed)))
    .toSorted((a, b) => series.results.includes(b.name) - series.results.includes(a.name))
    .map((q) => ({ value: `=${q.name}`, label: quantityLabel(q) }));
  return { label: "Follow its formula, as", options };
}

/** `step` is the followed formula of a column that the study does not name itself. */
export function roleControls(series, column, step) {
  const held = column.holders[0]?.role ?? "";
  const quantity = series.quantities.find(({ name }) => name === held);
  const role = quantity?.is_followed ? `=${held}` : held;
  const guess = guessAt(quantity?.key ?? series.data[role.slice(1)]?.key);
  const choices = [
    { value: "", label: "Not used" },
    ...Object.entries(OF_ROWS).map(([value, label]) => ({ value, label })),
    formulaGroup(series, column),
    ...quantityGroups(series),
    { value: OWN, label: "A quantity of my own…" },
  ];
  const choose = (value) => (value === OWN ? askForName(series, column) : giveRole(series, column, value));
  const words =
    OF_ROWS[role] ??
    (role ? capital(quantity?.description ?? "") || held : step ? "Followed formula" : "Not used");
  const title = [words, guess && `A guess: ${guess.evidence}`].filter(Boolean).join(". ");
  const label = `Role of column ${column.letter}, ${column.header}${guess ? ", guessed" : ""}`;
  return [
    (quantity?.has_symbol || step) &&
      h("span.role-symbol", { "aria-hidden": true }, step && "ƒ ", symbol((quantity ?? step).symbol)),
    h(
      ".role",
      { class: [role && "used", step && "formula", guess && "guessed"], title },
      h("span", { "aria-hidden": true }, inPageWords(words)),
      select(`role-${column.letter}`, label, role, choices, choose),
    ),
    h(".unit", quantity && !quantity.is_followed ? unitControl(series, column, quantity) : column.unit),
  ];
}

function unitControl(series, column, quantity) {
  const { name, entry, is_temperature } = quantity;
  const isConverted = entry.calibration || entry.thermocouple || entry.rtd;
  if (is_temperature && (isConverted || /V$|Ω$/.test(column.unit))) {
    const open = () => openDetails(quantity, ["thermocouple", "cold_junction", "rtd", "calibration"]);
    return button(`${column.unit} → ${isConverted ? "°C" : "sensor?"}`, open, { class: "link" });
  }
  const header = column.has_unit ? column.unit : "";
  const stated = entry.unit === OPEN ? "" : (entry.unit ?? header);
  const save = (text) => act("set_unit", { name, text, header }, series.name);
  const isOpen = !stated && Boolean(quantity.unit);
  return field(`unit-${column.letter}`, `Unit of column ${column.letter}, ${column.header}`, stated, save, {
    placeholder: isOpen ? "Unit?" : "no unit",
    class: [isOpen && "open", header && !entry.unit && "as-read"],
  });
}

function askForName(series, column) {
  const draft = {
    name: column.header
      .replace(/\(.*/, "")
      .trim()
      .replace(/\W+/g, "_")
      .replace(/^[\d_]+|_+$/g, ""),
    about: "",
    follows: column.has_formulas,
  };
  const content = () => [
    labelled(
      "Its short name",
      draftField(draft, "name", NAME_FIELD),
      "Letters, digits and _, as in S_D. Fits and equations use this name.",
    ),
    labelled("What it is", draftField(draft, "about", { placeholder: "spacing over diameter" })),
    column.has_formulas &&
      checkbox(
        "Follow its formula back to the readings, and their errors",
        draft.follows,
        (on) => void (draft.follows = on),
      ),
  ];
  openDialog(`Column ${column.letter}: a quantity of my own`, content, {
    action: "Use it",
    submit: () =>
      giveRole(series, column, (draft.follows ? "=" : "") + draft.name, {
        about: draft.about,
        new_name: draft.name,
      }),
  });
}

export const NAME_FIELD = { required: true, pattern: "[A-Za-z_][A-Za-z0-9_]*", spellcheck: "false" };
