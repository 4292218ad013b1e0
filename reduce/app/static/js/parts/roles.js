// @ts-nocheck
// What a column of readings is, and in which unit: the controls over each column.

import { h } from "../dom.js";
import { OPEN, capital } from "../keys.js";
import { act } from "../looking.js";
import { button, draftField, field, labelled, select, symbol } from "./controls.js";
import { openDialog } from "./dialog.js";
import { guessAt } from "./guesses.js";
import { inPageWords } from "./message.js";
import { openDetails } from "./quantity.js";

const OF_ROWS = { "#run": "Run label", "#time": "Time" };
const OWN = "#own";

/** The quantities that a column or a cell may be, in groups, with those that are still needed first. */
export function quantityGroups(series) {
  const choice = ({ name, description }) => ({
    value: name,
    label: description ? `${capital(description)} (${name})` : name,
  });
  const group = (label, test) => ({ label, options: series.quantities.filter(test).map(choice) });
  return [
    group("Still needed", (q) => q.needed && !q.computed && !q.origin),
    group("In use", (q) => q.origin),
    group("Other quantities of this rig", (q) => q.may_be_given && !q.origin && (q.computed || !q.needed)),
  ];
}

export const giveRole = (series, { reference, holders, has_unit }, role, more = {}) =>
  act("set_role", { column: reference, holders, has_unit, role, ...more }, series.name);

export function roleControls(series, column) {
  const role = column.holders[0]?.role ?? "";
  const quantity = series.quantities.find(({ name }) => name === role);
  const guess = guessAt(quantity?.key ?? series.data[role.slice(1)]?.key);
  const choices = [
    { value: "", label: "Not used" },
    ...Object.entries(OF_ROWS).map(([value, label]) => ({ value, label })),
    ...quantityGroups(series),
    { value: OWN, label: "A quantity of my own…" },
  ];
  const choose = (value) => (value === OWN ? askForName(series, column) : giveRole(series, column, value));
  const words = OF_ROWS[role] ?? (role ? capital(quantity?.description ?? "") || role : "Not used");
  const title = [words, guess && `A guess: ${guess.evidence}`].filter(Boolean).join(". ");
  const label = `Role of column ${column.letter}, ${column.header}${guess ? ", guessed" : ""}`;
  return [
    quantity?.has_symbol && h("span.role-symbol", { "aria-hidden": true }, symbol(quantity.symbol)),
    h(
      ".role",
      { class: [role && "used", guess && "guessed"], title },
      h("span", { "aria-hidden": true }, inPageWords(words)),
      select(`role-${column.letter}`, label, role, choices, choose),
    ),
    h(".unit", quantity ? unitControl(series, column, quantity) : column.unit),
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
  };
  const content = () => [
    labelled(
      "Its short name",
      draftField(draft, "name", NAME_FIELD),
      "Letters, digits and _, as in S_D. Fits and equations use this name.",
    ),
    labelled("What it is", draftField(draft, "about", { placeholder: "spacing over diameter" })),
  ];
  openDialog(`Column ${column.letter}: a quantity of my own`, content, {
    action: "Use it",
    submit: () => giveRole(series, column, draft.name, { about: draft.about, new_name: draft.name }),
  });
}

export const NAME_FIELD = { required: true, pattern: "[A-Za-z_][A-Za-z0-9_]*", spellcheck: "false" };
