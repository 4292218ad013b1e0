// @ts-nocheck
// Which series a page is about, in a study that has several.

import { h } from "../dom.js";
import { currentSeries, looking, show, showSeries } from "../looking.js";
import { state } from "../store.js";
import { checkbox, select } from "./controls.js";

export function seriesSelect() {
  const choices = state.study.series.map(({ name, title }) => ({ value: name, label: title }));
  return (
    choices.length > 1 &&
    h("label.inline", "Series", select("series", null, currentSeries().name, choices, showSeries))
  );
}

export function seriesBar() {
  const help = "Otherwise a change holds for every series that shares the entry, and so does its error.";
  const apart = checkbox("Change only this series", looking.apart, (on) => show({ apart: on }), {
    title: help,
  });
  return state.study.series.length > 1 && h(".row.series-bar", seriesSelect(), apart);
}
