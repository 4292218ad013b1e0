// @ts-nocheck
// The words of the schema's forms: plain names for terse keys, and what to offer in a field.

import { capital, listed } from "../keys.js";
import { currentSeries } from "../looking.js";
import { state } from "../store.js";

const NAMES = {
  x: "Against",
  y: "Quantity",
  by: "One for each",
  at: "At",
  with: "Reference",
  where: "Only where",
  fixed: "Held fixed",
  start: "First guesses",
  exclude: "Left out",
  keep: "Kept, though in doubt",
  forms: "Forms of your own to try",
  systematic: "Error in every run",
  random: "Error new in each run",
  per: "Drawn anew for each",
  dof: "Degrees of freedom",
  k: "k",
  rtd: "Platinum sensor",
  log: "Logarithmic axes",
  data: "Readings",
  compare: "Comparisons",
  transpose: "Runs are columns",
};
const OF_QUANTITIES = [
  "x",
  "y",
  "by",
  "per",
  "results",
  "group",
  "sort",
  "panels",
  "across",
  "configuration",
  "fixed",
  "at",
  "drift",
  "model_uncertainty",
];

const CHOICES = {
  true: "Yes",
  false: "No",
  ".": "point",
  ",": "comma",
  html: "Web page",
  runs: "A page for each run",
  pdf: "PDF",
  docx: "Word",
  xlsx: "Excel",
  latex: "LaTeX",
  figures: "Figure files",
  ols: "ordinary least squares",
};

export const IN_NAMES = {
  sheet_name: "each sheet's name",
  table_name: "each table's title",
  file_name: "each file's name",
};

export function originText({ origin, entry }) {
  const value = listed(entry[origin]).join(", ");
  if (origin in IN_NAMES) return `from ${IN_NAMES[origin]}`;
  const words = {
    "": "not known yet",
    column: `column ${value}`,
    columns: `${entry.along ? "stations" : "mean of"} ${value}`,
    first_of: `first of ${value}`,
    cell: `cell ${value}`,
    cells: `mean of ${value}`,
    fit: `from the fit ${value}`,
    mean_of: `from the test on ${entry.sheet ?? "its own sheet"}`,
    stations: "the stations of a profile",
    workbook: "where your formulas read it",
    constants: "given for each table",
  };
  return words[origin] ?? value;
}

export const choiceWords = (choice) => CHOICES[choice] ?? String(choice).replaceAll("_", " ");
export const nameOf = (key) => NAMES[key] ?? capital(String(key).replaceAll("_", " "));

/** A quantity in a list of choices, where nothing can be typeset. */
export const quantityLabel = ({ description, symbol_text, has_symbol }) =>
  description ? capital(description) + (has_symbol ? ` (${symbol_text})` : "") : symbol_text;

/** The quantities that a series has or can compute, the results first. */
export function quantityChoices(series = currentSeries()) {
  const rank = (q) => (series.results.includes(q.name) ? 0 : q.is_own ? 1 : q.needed ? 2 : 3);
  return series.quantities
    .filter((q) => q.available || q.needed)
    .toSorted((a, b) => rank(a) - rank(b))
    .map((q) => ({ value: q.name, label: quantityLabel(q) }));
}

export function choicesFor(key) {
  const { tables, series, labels } = state.study;
  const name = key.findLast((part) => typeof part === "string" && part !== "+");
  const fits = labels.fits;
  const isShown = ["tables", "figures"].includes(key[0]) && ["columns", "value", "rows"].includes(name);
  if (OF_QUANTITIES.includes(name) || isShown) return quantityChoices();
  const offered = {
    series: series.map(({ name }) => name),
    fit: fits,
    baseline: [...fits, ...series.map(({ name }) => name)],
    with: state.catalogue.correlations,
    curves: state.catalogue.correlations,
    form: ["power", "best", "turning", "constant_plus_power", "two_ranges", "linear"],
    fluid: ["air", "water"],
    rig: state.catalogue.rigs.map((rig) => rig.name),
    instrument: Object.keys(tables.instruments ?? {}),
    calibration: Object.keys(tables.calibrations ?? {}),
  };
  return offered[name];
}
