// Long work that the server does in the background: its progress, and its account when it is done.

import { h } from "./dom.js";
import { reporting } from "./parts/controls.js";
import { ask } from "./server.js";
import { command, forgetViews, memory, remember, stamp } from "./store.js";

const PROGRESS_MS = 300;

/** @typedef {{ kind: string, stage: string, done?: number, total?: number }} Progress */
const jobs = memory({
  running: /** @type {Progress?} */ (null),
  accounts: /** @type {Record<string, any>} */ ({}),
  wereAskedFor: false,
});

async function follow() {
  const { answer } = await ask("jobs");
  if (jobs.running && !answer?.running) forgetViews(); // a job adds files, or figures to the result
  remember(jobs, answer ?? { running: null });
  if (jobs.running) setTimeout(follow, PROGRESS_MS);
}

/** @param {string} kind is also the name of its command */
export async function startJob(kind, body = {}) {
  remember(jobs, { running: { kind, stage: "Starting" } });
  await reporting(command(kind, body));
  follow();
}

export const isJobRunning = () => jobs.running !== null;

/**
 * What the latest job of a kind had to tell. It `isCurrent` if nothing has changed since.
 * @param {string} kind
 */
export function accountOf(kind) {
  if (!jobs.wereAskedFor) {
    jobs.wereAskedFor = true;
    follow();
  }
  const account = jobs.accounts[kind];
  return account && { ...account, isCurrent: JSON.stringify(account.stamps) === stamp() };
}

/** @param {string} kind */
export function progressOf(kind) {
  if (jobs.running?.kind !== kind) return null;
  const { stage, done, total } = jobs.running;
  return h(
    ".row",
    { "aria-busy": true },
    h("progress.grow", { "aria-label": stage, ...(total ? { max: total, value: done } : {}) }),
    h("span.stage", `${stage}…`),
  );
}
