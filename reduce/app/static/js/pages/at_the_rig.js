// @ts-nocheck
// The screen for the bench, in large type: the newest run, whether it is steady, and whether it agrees.

import { h } from "../dom.js";
import { counted } from "../keys.js";
import { currentMessages, latest } from "../latest.js";
import { currentSeries, show, showRun } from "../looking.js";
import { button, symbol } from "../parts/controls.js";
import { logOf, tracePlot } from "../parts/log.js";
import { linkedMessage } from "../parts/messages.js";
import { nextRuns } from "../parts/next_runs.js";
import { chart } from "../parts/plot.js";
import { seriesSelect } from "../parts/series_bar.js";
import { sheetInView } from "../parts/sheet_tabs.js";
import { SYNTHETIC } from "../parts/summary.js";
import { memory, state, view } from "../store.js";

const PARTIAL = "Each ± is partial: some inputs have no error yet.";

export function atTheRig() {
  const result = latest().answer;
  followNewest(result?.newest);
  const series = currentSeries();
  const run = view("newest", { series: series.name, fit: result?.subject?.name ?? "" }).answer;
  const failed = result?.failed;
  const errors = currentMessages().filter(({ level }) => level === "error");
  const isWaiting = errors.some(({ code }) => code === "never_steady");
  const { name } = sheetInView(series);
  const log = series.data.steady && name != null && logOf(state.study.files.at(-1), name, series);
  const panel = run && result?.subject?.overview;
  return h(
    "main.live",
    { "aria-label": "At the rig" },
    h(
      ".now",
      h(
        ".row.wrap",
        h("h1", run ? `Run ${run.label}` : "No run yet"),
        result?.synthetic && SYNTHETIC,
        seriesSelect(),
      ),
      failed && run && h("p.stale-note", "Stale: the last good result is shown."),
      run &&
        h(
          "dl",
          { class: failed && "stale" },
          run.values
            .slice(-4)
            .map(({ symbol: html, texts, unit }) => [
              h("dt", symbol(html)),
              h("dd", texts[0], h("small", ` ${unit}`)),
            ]),
        ),
      run && result?.budget?.unknown.length > 0 && h("p.partial", PARTIAL),
      h(
        ".verdicts",
        { role: "status" },
        steadiness(isWaiting ? false : run?.steady, failed && !isWaiting),
        run && !failed && agreement(run),
      ),
      errors.slice(0, 2).map(linkedMessage),
      failed &&
        !errors.length &&
        h(
          "p",
          button("The study still needs some sizes", () => show({ page: "rig" }), { class: "link" }),
        ),
    ),
    h(
      ".plots",
      nextRuns(),
      panel &&
        h(
          ".card",
          { class: failed && "stale" },
          chart(panel, { id: result.subject.id, marked: [run.series, run.label], choose: showRun }),
        ),
      log && h(".card", tracePlot(log)),
    ),
  );
}

const followed = memory({ run: "" });

/** A new run takes the page to its series, once. */
function followNewest(newest) {
  if (!newest || String(newest) === followed.run) return;
  followed.run = String(newest);
  show({ series: newest[0], subject: "" });
}

const verdict = (level, title, text) => h(".verdict", { class: level }, h("strong", title), h("span", text));

function steadiness(isSteady, isStale) {
  if (isStale) return null;
  if (isSteady == null)
    return h(
      "p.muted",
      "Steadiness is judged in a log, once a run is set to be a steady stretch under Readings.",
    );
  return isSteady
    ? verdict("good", "✓ Steady", "The log ends in a steady window.")
    : verdict("wait", "… Not steady yet", "The log is still drifting. Wait before you change the setting.");
}

function agreement({ agreement: judged, flags, count }) {
  if (!judged)
    return verdict(
      "wait",
      flags ? "Not in the fit" : "Too early to compare",
      flags || `${counted(count, "run")} so far. It takes a fit with a few runs to spare.`,
    );
  const { agrees, off, allowed } = judged;
  const text = `${Math.abs(off).toFixed(1)} % ${off > 0 ? "above" : "below"} their curve; a new run may be ${allowed.toFixed(1)} % off.`;
  return agrees
    ? verdict("good", "✓ Agrees with the others", text)
    : verdict("bad", "✕ Off the others' curve", `${text} Check it before you move on.`);
}
