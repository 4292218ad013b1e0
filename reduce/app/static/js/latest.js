// The latest result of the study, and what heatrig has to say about it.

import { currentSeries, looking } from "./looking.js";
import { state, view } from "./store.js";

/** @import { Message } from "./parts/message.js" */

// The list of what is still needed says the same, in the page's own words.
const SAID_BY_THE_LIST = ["missing_input", "not_filled_in", "unknown_rig"];
const SAID_BY_THE_BUDGET = "partial_budget";
export const NO_READINGS = "no_table";

/** The latest result, as `view` gives it. */
export function latest() {
  return view("results", { series: currentSeries()?.name ?? "", subject: looking.subject }, { keep: true });
}

export function currentMessages() {
  const { answer, refused } = latest();
  const { to_do } = state.study;
  const saidElsewhere = [SAID_BY_THE_BUDGET, ...(to_do.length ? SAID_BY_THE_LIST : [])];
  /** @type {Message[]} */
  const messages = refused ?? answer?.messages ?? [];
  return messages.filter(({ code = "" }) => !saidElsewhere.includes(code));
}
