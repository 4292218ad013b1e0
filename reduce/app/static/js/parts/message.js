// One error, warning or note, with a button for each answer that settles it.

import { h } from "../dom.js";
import { capital } from "../keys.js";
import { edit, state } from "../store.js";
import { button, reporting, symbol } from "./controls.js";

/**
 * @typedef {{ label: string, edits: object[] }} Fix
 * @typedef {{ code?: string, level: string, text: string, advice?: string, where?: string, place?: any,
 *   fixes?: Fix[] }} Message
 */

// Advice that spells a key, an option or an output file is for those who work without the page. Where there
// are buttons they do the same, and otherwise it is folded away.
const OF_FILES_AND_COMMANDS =
  /\w = [["{\dtf]|\b(data|inputs|methods|report)\.[a-z]|\[\[?[a-z_]+\]| --[a-z]|`heatrig|\b(compare|runs|budget|montecarlo)\w*\.csv/;

/**
 * A text in which the study file's names, such as S_D and volt_amp, stand as the page shows them.
 * @param {string} text
 */
export function inPageWords(text) {
  /** @type {any[]} */
  const series = state.study?.series ?? [];
  /** @type {any[]} */
  const questions = Object.values(state.catalogue.questions);
  return text.split(/(?<![\w"./])([A-Za-z]\w*_\w+)(?![\w"]|\.\w)/).map((word, index) => {
    if (index % 2 === 0) return word;
    const quantity = series.flatMap(({ quantities }) => quantities).find(({ name }) => name === word);
    const option = questions.find(({ options }) => word in options)?.options[word];
    return quantity ? symbol(quantity.symbol) : option ? `“${option}”` : word;
  });
}

/**
 * `heading` stands over the text, and `actions` after the answers. `settled` is called after an answer.
 * @param {Message} said
 * @param {{ heading?: any, actions?: any[], settled?: () => void }} options
 */
export function message({ level, text, advice, fixes = [] }, { heading, actions = [], settled } = {}) {
  const answers = fixes.map(({ label, edits }) =>
    button(inPageWords(label), async () => (await reporting(edit(edits))) && settled?.(), { class: "small" }),
  );
  const buttons = [...answers, ...actions.filter(Boolean)];
  const sentences = (advice ?? "").split(/(?<=[.?!])\s+(?=[A-Z`])/).filter(Boolean);
  const plain = sentences.filter((sentence) => !OF_FILES_AND_COMMANDS.test(sentence));
  const technical = fixes.length ? [] : sentences.filter((sentence) => !plain.includes(sentence));
  return h(
    ".message",
    { class: level },
    h("span.unseen", `${capital(level)}: `),
    heading && h(".where", heading),
    h("p", inPageWords(capital(text))),
    plain.length > 0 && h("p.advice", inPageWords(plain.join(" "))),
    technical.length > 0 && h("details.advice", h("summary", "In the study file"), technical.join(" ")),
    buttons.length > 0 && h(".actions", buttons),
  );
}
