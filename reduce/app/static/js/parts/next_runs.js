// The runs to make next, ticked off as they arrive.

import { h } from "../dom.js";
import { capital } from "../keys.js";
import { latest } from "../latest.js";
import { address } from "../server.js";
import { command, forgetViews, view } from "../store.js";
import { button, draftField, labelled } from "./controls.js";
import { openDialog } from "./dialog.js";
import { inPageWords } from "./message.js";

function askForPlan() {
  const { subject } = latest().answer;
  const draft = { count: "8" };
  const help = `They narrow “${subject.title}” most, within the range that the rig has reached.`;
  const content = () =>
    labelled(
      "How many runs",
      draftField(draft, "count", { type: "number", min: 1, max: 200, required: true }),
      help,
    );
  const submit = async () => {
    const refused = await command("plan_runs", { count: Number(draft.count), fit: subject.fits[0].name });
    forgetViews();
    return refused;
  };
  openDialog("Which runs next?", content, { action: "Propose them", submit });
}

export function nextRuns() {
  const plan = view("next_runs").answer;
  const result = latest().answer;
  const canPlan = Boolean(result?.subject?.fits?.length) && !result.failed;
  if (!plan) return canPlan && h("p", button("Which runs next?", askForPlan));
  /** @type {(cells: string[], index: number) => any} */
  const row = (cells, index) =>
    h(
      "tr",
      { class: plan.made[index] != null && "made" },
      cells.map((text) => h("td", text)),
      h("td.good", plan.made[index] != null && `✓ Run ${plan.made[index]}`),
    );
  const heading = (/** @type {string} */ text) => h("th", { scope: "col" }, inPageWords(text));
  return h(
    "section.card.next-runs",
    h(
      ".row",
      h("h2.grow", "The next runs, in this order"),
      h("a", { href: address("next-runs.xlsx"), download: "next runs.xlsx" }, "As a blank sheet"),
      canPlan && button("Plan again…", askForPlan, { class: "small" }),
    ),
    h(
      "table.listing",
      h("thead", h("tr", [...plan.headers, "Made"].map(heading))),
      h("tbody", plan.rows.map(row)),
    ),
    h(
      "details",
      h("summary", "What they would buy, at 95 %"),
      plan.promises.map((/** @type {string} */ text) => h("p", inPageWords(`${capital(text)}.`))),
    ),
  );
}
