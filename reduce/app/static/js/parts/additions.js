// @ts-nocheck
// Adding a fit, a comparison, a figure or a table, and changing one with the schema's form.

import { h } from "../dom.js";
import { listed, typedNumber } from "../keys.js";
import { currentSeries, looking, show } from "../looking.js";
import { refusal } from "../server.js";
import { edit, state } from "../store.js";
import { button, checkbox, draftField, draftSelect, labelled, select } from "./controls.js";
import { finishDialog, openDialog } from "./dialog.js";
import { quantityChoices } from "./form_words.js";
import { inPageWords } from "./message.js";
import { openSettings } from "./settings.js";

const NOUNS = { fits: "fit", compare: "comparison", figures: "figure", tables: "table" };
const FIRST = {
  fits: ["title", "form", "forms", "fixed", "where", "by"],
  compare: ["title", "where"],
  figures: ["caption", "group", "panels", "join", "fit", "curves", "points", "log"],
  tables: ["caption", "columns", "group", "sort"],
};
const DRIVERS = ["Re", "Re_x", "Pe", "Ra", "velocity", "NTU"];

/** The entry is followed by its name, since another program may move it. */
export function openEntry(kind, label) {
  let known = { label };
  const key = () => {
    const labels = state.study.labels[kind];
    const wasRenamedHere = !labels.includes(known.label) && known.reverts === state.reverts;
    const index = wasRenamedHere && labels.length === known.count ? known.index : labels.indexOf(known.label);
    if (index < 0) return null;
    known = { label: labels[index], index, count: labels.length, reverts: state.reverts };
    if (wasRenamedHere) looking.subject = `${kind}:${known.label}`;
    return [kind, index];
  };
  const remove = (at) => () => finishDialog(() => edit([{ key: at, action: "remove" }]));
  const below = (at) => h("p", button(`Remove this ${NOUNS[kind]}`, remove(at), { class: "danger small" }));
  openSettings(key, { title: `Change the ${NOUNS[kind]}`, first: FIRST[kind], below });
}

function usualAxes() {
  const { results, quantities } = currentSeries();
  const names = quantities.filter((q) => q.needed || (q.given && q.available)).map((q) => q.name);
  return {
    y: results.find((name) => name.startsWith("Nu")) ?? results[0] ?? names[0],
    x: DRIVERS.find((name) => names.includes(name)) ?? names[0],
  };
}

async function add(kind, wanted, entry) {
  const taken = state.study.labels[kind];
  let name = wanted;
  for (let number = 2; taken.includes(name); number += 1) name = `${wanted}_${number}`;
  const series = state.study.series.length > 1 ? { series: currentSeries().name } : {};
  const refused = await edit([{ key: [kind], value: { name, ...series, ...entry }, action: "append" }]);
  if (!refused && kind !== "tables") show({ subject: `${kind}:${name}` });
  return refused;
}

/** Ticks for the likely quantities, and a list for any other. */
function severalOf(legend, chosen, likely) {
  const tick = (name) => (on) => void (on ? chosen.add(name) : chosen.delete(name));
  const all = quantityChoices();
  const shown = all.filter(({ value }) => chosen.has(value) || likely(value));
  const adder = {
    set other(name) {
      chosen.add(name);
    },
  };
  return h(
    "fieldset",
    h("legend", legend),
    shown.map(({ value, label }) => checkbox(label, chosen.has(value), tick(value))),
    draftSelect(adder, "other", [
      { value: "", label: "Another quantity…" },
      ...all.filter((choice) => !shown.includes(choice)),
    ]),
  );
}

export function askForFit() {
  const series = currentSeries();
  const draft = usualAxes();
  // Until the user chooses, a fit with a setting, such as a spacing, takes the form that its runs call for.
  const isSetting = (name) =>
    series.quantities.some((q) => q.name === name && q.given && !DRIVERS.includes(name));
  const form = () => draft.form ?? (against.size > 1 && [...against].some(isSetting) ? "best" : "power");
  const against = new Set([draft.x]);
  const exponents = {};
  const likely = (name) =>
    series.quantities.some(
      (q) => q.name === name && (q.is_own || name === "Pr" || (DRIVERS.includes(name) && q.needed)),
    );
  const forms = [
    { value: "power", label: "A power law, y = C xᵃ" },
    { value: "best", label: "The simplest usual form that predicts well" },
    { value: "turning", label: "A power law that may have an optimum" },
    { value: "linear", label: "A straight line, y = C + a x" },
  ];
  const content = () => [
    labelled("Fit", draftSelect(draft, "y", quantityChoices())),
    severalOf("Against", against, likely),
    labelled(
      "As",
      select("draft-form", null, form(), forms, (chosen) => void (draft.form = chosen)),
    ),
    form() !== "linear" &&
      h(
        "fieldset.exponents",
        h("legend", "Exponents to hold fixed, such as 1/3 for Pr"),
        [...against].map((name) =>
          h(
            "label.inline",
            { key: name },
            inPageWords(name),
            draftField(exponents, name, { placeholder: "fitted", "aria-label": `Exponent of ${name}` }),
          ),
        ),
      ),
  ];
  const submit = () => {
    const held = [...against].filter((name) => form() !== "linear" && exponents[name]?.trim());
    const fixed = Object.fromEntries(held.map((name) => [name, typedNumber(exponents[name])]));
    if (!against.size) return refusal("Tick what it depends on.").refused;
    if (Object.values(fixed).some(Number.isNaN))
      return refusal("An exponent is a number, such as 0.4 or 1/3.").refused;
    return add("fits", draft.y, {
      y: draft.y,
      x: [...against].filter((name) => !held.includes(name)),
      ...(held.length > 0 && { fixed }),
      ...(form() !== "power" && { form: form() }),
    });
  };
  openDialog("Add a fit", content, { action: "Add the fit", submit });
}

export function askForComparison() {
  const series = currentSeries();
  const { x, y } = usualAxes();
  const published = series.references.map(({ name, title, gives }) => ({
    label: title,
    entry: { y: gives, with: name },
  }));
  const fits = listed(state.study.tables.fits).map((fit) => ({
    label: `The fit “${fit.title ?? fit.name ?? fit.y}”`,
    entry: { y: fit.y, baseline: fit.name ?? fit.y },
  }));
  // Two series may define Nu on different conductivities, so they are compared by h at equal speed.
  const has = (name) => series.quantities.some((q) => q.name === name && q.needed);
  const equal = has("h") && has("velocity") ? { y: "h", x: ["velocity"] } : { y, x: [x] };
  const others = state.study.series
    .filter((other) => other.name !== series.name)
    .map((other) => ({
      label: `The series “${other.title}”: ${equal.y} at equal ${equal.x}`,
      entry: { ...equal, baseline: other.name },
    }));
  const ways = [...published, ...fits, ...others];
  const draft = { way: "0" };
  const content = () =>
    ways.length
      ? labelled(
          "Compare the runs with",
          draftSelect(
            draft,
            "way",
            ways.map(({ label }, index) => ({ value: String(index), label })),
          ),
        )
      : h("p", "heatrig knows no published correlation for this rig. Add a fit first, to compare with that.");
  const submit = () =>
    add(
      "compare",
      ways[draft.way].entry.with ?? `against_${ways[draft.way].entry.baseline}`,
      ways[draft.way].entry,
    );
  openDialog("Add a comparison", content, ways.length ? { action: "Add the comparison", submit } : {});
}

export function askForFigure() {
  const draft = { ...usualAxes(), group: "", panels: "", caption: "" };
  const optional = [{ value: "", label: "Nothing" }, ...quantityChoices()];
  const content = () => [
    labelled("Plot", draftSelect(draft, "y", quantityChoices())),
    labelled("Against", draftSelect(draft, "x", quantityChoices())),
    labelled("A marker for each", draftSelect(draft, "group", optional)),
    labelled("A panel for each", draftSelect(draft, "panels", optional)),
    labelled("Caption", draftField(draft, "caption")),
  ];
  const submit = () =>
    add(
      "figures",
      `${draft.y}_${draft.x}`,
      Object.fromEntries(Object.entries(draft).filter(([, value]) => value)),
    );
  openDialog("Add a figure", content, { action: "Add the figure", submit });
}

export function askForTable() {
  const { results } = currentSeries();
  const columns = new Set(results);
  const content = () => severalOf("A row for each run, with", columns, (name) => results.includes(name));
  openDialog("Add a table", content, {
    action: "Add the table",
    submit: () => add("tables", "table", { columns: [...columns] }),
  });
}
