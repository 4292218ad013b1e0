// @ts-nocheck
// What the page knows: the study as the server last described it, and its latest replies.
// Nothing about the study is kept here alone. Every change goes to the study file and comes back.

import { ask } from "./server.js";

const POLL_MS = 700;

/**
 * `reverts` counts the times that the study changed under the user's hands: by Undo, Redo or another program.
 * @type {{ catalogue: any, study: any, lost: boolean, ended: boolean, saving: number, reverts: number }}
 */
export const state = { catalogue: null, study: null, lost: false, ended: false, saving: 0, reverts: 0 };

let draw = () => {};
let scheduled = false;
let queue = Promise.resolve();
let outsideSaves = 0;
const views = new Map();
const openingHooks = [];

export function redraw() {
  if (scheduled) return;
  scheduled = true;
  setTimeout(() => {
    scheduled = false;
    draw();
  });
}

/** `hook` is called whenever another study opens, and told whether that is as the page loads. */
export const whenOpened = (hook) => openingHooks.push(hook);

/**
 * What one part of the page remembers until another study opens. It can take no other keys.
 * @template {object} T
 * @param {T} initial
 * @returns {T}
 */
export function memory(initial) {
  const kept = Object.seal(structuredClone(initial));
  openingHooks.unshift(() => Object.assign(kept, structuredClone(initial)));
  return kept;
}

/**
 * @template {object} T
 * @param {T} kept
 * @param {Partial<T>} changes
 */
export function remember(kept, changes) {
  Object.assign(kept, changes);
  redraw();
}

export function stamp() {
  return JSON.stringify(state.study?.stamps ?? null);
}

/**
 * The server's latest reply for a view: { answer, refused, busy }. It is asked again when the study, its
 * files or `parameters` change. One request at a time is under way, so a slow reply never replaces a newer
 * one. With `keep`, the reply for other parameters is shown until the new one comes.
 */
export function view(name, parameters = {}, { keep = false } = {}) {
  if (!views.has(name)) views.set(name, { reply: {} });
  const entry = views.get(name);
  const about = JSON.stringify(parameters);
  const wanted = about + stamp();
  if (!entry.busy && entry.asked !== wanted && !state.lost) {
    Object.assign(entry, { busy: true, asked: wanted });
    ask(`view/${name}`, parameters).then((reply) => {
      // A file that is being saved is refused for a moment. What it held stays in view.
      const last = reply.answer === undefined && entry.about === about ? { answer: entry.reply.answer } : {};
      Object.assign(entry, { busy: false, about, reply: { ...last, ...reply } });
      if (reply.lost) entry.asked = null;
      if (reply.lost) state.lost = true;
      redraw();
    });
  }
  return { ...(keep || entry.about === about ? entry.reply : {}), busy: entry.busy };
}

/** Have every view asked for again, though the study is the same. */
export function forgetViews() {
  for (const entry of views.values()) entry.asked = null;
}

/** Commands run one after another. Gives the messages of a refusal, or nothing. */
export function send(path, makeBody) {
  state.saving += 1;
  redraw();
  queue = queue.then(async () => {
    const reply = await ask(path, makeBody());
    if (reply.refused?.some((message) => message.code === "study_changed_outside")) await catchUp();
    else take(reply);
    state.saving -= 1;
    return reply.lost
      ? [{ level: "error", text: "heatrig has stopped, so nothing was saved." }]
      : reply.refused;
  });
  return queue;
}

export const command = (name, body = {}) => send(`do/${name}`, () => body);

/** A command that changes the study. It is refused if another program has saved since the user acted. */
export function change(name, body = {}) {
  const [seen, savesThen] = [state.study?.stamps.version, outsideSaves];
  const version = () => (outsideSaves === savesThen ? state.study?.stamps.version : seen);
  if (["undo", "redo"].includes(name)) state.reverts += 1;
  return send(`do/${name}`, () => ({ version: version(), ...body }));
}

/** `apart` names the series that alone is to change. */
export const edit = (edits, { confirmed = [], apart = "" } = {}) =>
  change("edit", { edits, confirmed, apart });

/** Fetch the study after something else than this page has changed it, or its files. */
async function catchUp() {
  const reply = await ask("study");
  if (reply.answer?.stamps.version !== state.study?.stamps.version) {
    outsideSaves += 1;
    state.reverts += 1;
  }
  take(reply);
}

function take(reply, isFirst = false) {
  state.lost = Boolean(reply.lost);
  if (reply.answer !== undefined) {
    const isAnother = reply.answer?.location !== state.study?.location;
    state.study = reply.answer;
    if (isAnother) {
      views.clear();
      for (const hook of openingHooks) hook(isFirst);
    }
  }
  redraw();
}

async function poll() {
  const reply = await ask("stamps");
  if (state.ended) return;
  if (Boolean(reply.lost) !== state.lost) take({ lost: reply.lost });
  if (!reply.lost && !state.saving && JSON.stringify(reply.answer) !== stamp())
    await (queue = queue.then(catchUp));
  if (!reply.lost) setTimeout(poll, POLL_MS);
}

export async function start(drawPage) {
  const [catalogue, study] = await Promise.all([ask("catalogue"), ask("study")]);
  state.catalogue = catalogue.answer;
  draw = drawPage;
  take(study, true);
  setTimeout(poll, POLL_MS);
}
