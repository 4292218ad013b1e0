// @ts-nocheck
// Step 2: what the rig is, how things were measured, its sizes, and the user's own equations.

import { h } from "../dom.js";
import { FROM_ROWS, OPEN, capital, isTable } from "../keys.js";
import { latest } from "../latest.js";
import { act, currentSeries, show } from "../looking.js";
import { button, checkbox, draftField, field, labelled, select } from "../parts/controls.js";
import { openDialog } from "../parts/dialog.js";
import { rigDrawing } from "../parts/drawing.js";
import { formulaList } from "../parts/formulas.js";
import { guessAt, guessBanner, guessTag } from "../parts/guesses.js";
import { messagesAt } from "../parts/messages.js";
import { quantityRow, unitsOf } from "../parts/quantity.js";
import { NAME_FIELD } from "../parts/roles.js";
import { seriesBar } from "../parts/series_bar.js";
import { openSettings } from "../parts/settings.js";
import { change, state } from "../store.js";

const HINT = "A field takes a value with its unit, or “=” and a formula. ⋯ picks a cell of your sheet.";

export function rigPage() {
  const series = currentSeries();
  const asked = series.quantities.filter((q) => (q.given && !q.is_for_others) || (q.needed && !q.computed));
  const isEquation = (q) => q.is_own && ["formula", "solve"].includes(q.origin);
  const isUsed = (q) => q.needed || q.is_own;
  const group = (title, quantities) =>
    quantities.length > 0 && h("section", { key: title }, h("h2", title), quantities.map(quantityRow));
  const unused = asked.filter((q) => !isUsed(q));
  return [
    seriesBar(),
    guessBanner("rig"),
    h(
      ".columns",
      h(
        ".left",
        h("section", rigChoice(series), rigDrawing(series), fluidChoice(series)),
        series.questions.length > 0 &&
          h("section", h("h2", "How it was measured"), series.questions.map(question)),
        formulaList(series),
      ),
      h(
        ".right",
        group(
          "Sizes and constants",
          asked.filter((q) => isUsed(q) && !q.is_followed && !isEquation(q) && !FROM_ROWS.includes(q.origin)),
        ),
        group(
          "Read from your columns",
          asked.filter((q) => isUsed(q) && !q.is_followed && FROM_ROWS.includes(q.origin)),
        ),
        group(
          "Worked out by your workbook",
          asked.filter((q) => q.is_followed),
        ),
        group("Your own equations", asked.filter(isEquation)),
        group(
          "Assumed, unless you give them",
          series.quantities.filter((q) => q.assumed && q.needed),
        ),
        series.quantities
          .filter((q) => q.would_give.length > 0 && !q.given)
          .map((q) => group(`If you want the ${q.would_give.join(" and the ")}`, [q])),
        h("p.muted.hint", HINT),
        h(
          ".row.wrap",
          button("Add an equation or constant…", askForEquation, { class: "small" }),
          ownValue(series),
        ),
        unused.length > 0 &&
          h(
            "details",
            h("summary", `${unused.length} more that the main results do not need`),
            unused.map(quantityRow),
          ),
      ),
    ),
  ];
}

function rigChoice(series) {
  const choices = [
    ...(series.rig ? [] : [{ value: "", label: "Choose the rig…" }]),
    ...state.catalogue.rigs.map(({ name, title }) => ({ value: name, label: title })),
  ];
  const choose = (rig) =>
    state.study.files.length && state.study.series.length === 1
      ? askHowToChange(series, rig)
      : act("set_rig", { rig });
  return h(
    ".row",
    select("rig", "The kind of rig", series.rig, choices, choose, {
      class: ["large grow", !series.rig && "open"],
    }),
    guessTag(series.rig_key),
  );
}

function askHowToChange(series, rig) {
  const draft = { afresh: !series.rig || Boolean(guessAt(series.rig_key)) };
  const { title, about } = state.catalogue.rigs.find(({ name }) => name === rig);
  const content = () => [
    h("p", `${about}.`),
    checkbox(
      "Guess the columns and constants afresh for this rig",
      draft.afresh,
      (on) => void (draft.afresh = on),
    ),
    h(
      "p.muted",
      draft.afresh
        ? "This replaces what you have set so far. Undo brings it back."
        : "All that you have set so far is kept.",
    ),
  ];
  openDialog(title, content, {
    action: "Use this rig",
    submit: () => (draft.afresh ? change("guess_again", { rig }) : act("set_rig", { rig })),
  });
}

function fluidChoice({ fluid: { key, value }, streams }) {
  const more = button("More…", () => openSettings(key), {
    class: "link",
    "aria-label": "More about the fluid",
  });
  const named = (id, label, name, save) =>
    h(
      "label.inline",
      label,
      field(id, label, name === OPEN ? "" : (name ?? "air"), (text) => save(text || OPEN), {
        choices: ["air", "water"],
        class: name === OPEN && "open",
      }),
    );
  if (streams.includes("hot")) {
    const both = isTable(value) ? value : { hot: value ?? "air", cold: value ?? "air" };
    const stream = (name) =>
      !isTable(both[name]) &&
      named(`fluid-${name}`, `${capital(name)} fluid`, both[name], (text) =>
        act("set_fluid", { fluid: { ...both, [name]: text } }),
      );
    return h(".row.fluids", stream("hot"), stream("cold"), more);
  }
  const own = isTable(value) && h("span", `Fluid: ${value.name ?? "your own"}`);
  return h(
    ".row.fluids",
    own || named("fluid", "Fluid", value, (fluid) => act("set_fluid", { fluid })),
    guessTag(key),
    more,
  );
}

function question({ name, text, options, chosen: stated, key }) {
  const chosen = (!key && latest().answer?.presumed?.[name]) || stated; // the runs may settle it
  const choices = [...(chosen ? [] : [{ value: "", label: "Choose…" }]), ...options];
  const isMethod = key?.at(-2) === "methods";
  const look = { class: [!chosen && "open", isMethod && guessAt(key) && "guessed"] };
  return h(
    ".question",
    { key: name },
    h("div", h("label", { for: `question-${name}` }, text), " ", isMethod && guessTag(key)),
    select(`question-${name}`, null, chosen, choices, (option) => act("set_method", { name, option }), look),
    isMethod && messagesAt(key),
  );
}

/** What the rig works out by itself, and the user may give instead. */
function ownValue(series) {
  const options = series.quantities
    .filter((q) => q.may_be_given && q.computed && q.needed && !q.assumed)
    .map((q) => ({ value: q.name, label: capital(q.description) }));
  const choose = async (name) => {
    const refused = await act("set_origin", { name, origin: { value: OPEN } });
    show({ focus: `quantity-${name}` });
    return refused;
  };
  const label = "Give my own value for…";
  return (
    options.length > 0 &&
    select("own-value", label, "", [{ value: "", label }, ...options], choose, { class: "small" })
  );
}

function askForEquation() {
  const draft = { name: "", formula: "" };
  const isValue = () => /^[-+]?[\d.,]+(e[-+]?\d+)?(\s+[^-+*/^\s].*|[a-z°µ%]+)?$/i.test(draft.formula.trim());
  const names = currentSeries().quantities.filter((q) => q.needed || (q.given && q.available));
  const insert = (name) => show({ focus: (draft.formula += name) && "formula" });
  const content = () => [
    labelled("Its short name", draftField(draft, "name", { ...NAME_FIELD, placeholder: "j" })),
    labelled(
      "Its formula, or a value with its unit",
      draftField(draft, "formula", {
        id: "formula",
        required: true,
        spellcheck: "false",
        placeholder: "Nu / (Re * Pr^(1/3))",
      }),
    ),
    isValue() ? h("small.units", "A constant.") : unitsOf(draft.name, draft.formula.replace(/^\s*=/, "")),
    h("p.muted", "Formulas work in SI, with temperatures in kelvin. Click a name to put it in."),
    h(
      ".row.wrap",
      names.map(({ name, description }) =>
        button(name, () => insert(name), { class: "small", title: description, tabindex: -1 }),
      ),
    ),
  ];
  const submit = () =>
    act("set_value", {
      name: draft.name,
      new_name: draft.name,
      text: isValue() ? draft.formula : `=${draft.formula.replace(/^\s*=/, "")}`,
    });
  openDialog("An equation or constant of your own", content, { action: "Add it", submit });
}
