// @ts-nocheck
// A panel of the report's charts, drawn by plotly.js. Its axes stay still for as long as the points fit.

import { h } from "../dom.js";
import { address } from "../server.js";

export const COLOURS = [
  "#1c64b0",
  "#d9660b",
  "#1b8a5a",
  "#b0337f",
  "#6a52b8",
  "#8a6d1d",
  "#0e8c9c",
  "#555f6b",
];
const SHAPES = ["circle", "square", "diamond", "triangle-up", "triangle-down", "pentagon", "cross", "x"];
const KEPT_TAGS = { I: "i", EM: "i", B: "b", STRONG: "b", SUB: "sub", SUP: "sup" };

let library;

function plotly() {
  library ??= new Promise((resolve) => {
    const onload = () => resolve(window.Plotly);
    document.head.append(
      Object.assign(document.createElement("script"), { src: address("plotly.js"), onload }),
    );
  });
  return library;
}

/** plotly.js reads tags in any text, so the user's text is escaped for it. */
export const escaped = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** The server's HTML, cut down to the tags that plotly.js knows. */
function label(html) {
  const convert = (node) => {
    if (node.nodeType === Node.TEXT_NODE) return escaped(node.data);
    const parts = [...node.childNodes].map(convert);
    const script = { msub: "sub", msup: "sup" }[node.nodeName];
    if (script) return `${parts[0]}<${script}>${parts[1]}</${script}>`;
    if (node.nodeName === "mfrac") return parts.join("/");
    const tag = KEPT_TAGS[node.nodeName];
    return tag ? `<${tag}>${parts.join("")}</${tag}>` : parts.join("");
  };
  return convert(Object.assign(document.createElement("template"), { innerHTML: html }).content);
}

/** An element that draws `figure(element)` whenever one of `inputs` is another than last time. */
export function plot(about, inputs, figure, handlers = {}) {
  const widget = async (element) => {
    element.handlers = handlers;
    if (element.inputs?.every((input, index) => input === inputs[index])) return;
    element.inputs = inputs;
    const Plotly = await plotly();
    if (!element.isConnected || element.inputs !== inputs) return;
    const { traces, layout } = figure(element);
    const font = { family: getComputedStyle(element).fontFamily, size: 12, color: "#1d2733" };
    const look = { font, paper_bgcolor: "#0000", plot_bgcolor: "#fff", hovermode: "closest" };
    const isNew = !element.on;
    await Plotly.react(element, traces, { ...look, ...layout }, { displayModeBar: false, showTips: false });
    element.dataset.drawn = Number(element.dataset.drawn ?? 0) + 1;
    if (isNew) listen(element, Plotly);
  };
  return h(".plot", { role: "img", "aria-label": about }, h(".canvas", { widget }));
}

function listen(element, Plotly) {
  for (const name of ["click", "selected"])
    element.on(`plotly_${name}`, (event) => element.handlers[name]?.(event));
  const size = () => `${element.clientWidth} by ${element.clientHeight}`;
  let drawnAt = `${element._fullLayout.width} by ${element._fullLayout.height}`;
  const observer = new ResizeObserver(() => {
    if (!element.isConnected) {
      observer.disconnect();
      Plotly.purge(element);
    } else if (size() !== drawnAt) {
      drawnAt = size();
      Plotly.relayout(element, { autosize: true });
    }
  });
  observer.observe(element);
}

export const AXIS = {
  gridcolor: "#e6eaef",
  linecolor: "#9aa5b1",
  mirror: true,
  showline: true,
  zeroline: false,
  automargin: true,
};

/** `marked` is the [series, run] to ring, and `choose` is called with those of a point that is clicked. */
export function chart(panel, { id, small = false, marked, choose }) {
  const click = ({ points: [{ customdata }] }) => customdata && choose(...customdata);
  return plot(
    panel.about,
    [panel, String(marked)],
    (element) => figureOf(panel, element, id, small, marked),
    { click },
  );
}

function figureOf(panel, element, id, small, marked) {
  const about = [id, panel.x.label, panel.y.label, panel.x.log, panel.y.log].join();
  if (element.about !== about) Object.assign(element, { about, ranges: {} });
  const [xaxis, yaxis] = ["x", "y"].map((name) => axisOf(panel, name, element, small));
  const ends = xaxis.range?.map((end) => (panel.x.log ? 10 ** end : end)) ?? [];
  const guide = (y) => ({
    x: ends,
    y,
    mode: "lines",
    line: { color: "#7b8794", width: 1, dash: "dash" },
    hoverinfo: "skip",
    showlegend: false,
  });
  const traces = [
    ...panel.levels.map((level) => guide([level, level])),
    ...panel.slopes.map((slope) => guide(ends.map((x) => slope * x))),
    ...panel.curves.flatMap(curveTraces),
    ...panel.dots.map((dots) => dotTrace(dots, small)),
    doubtTrace(panel),
    ring(panel, marked),
  ];
  const legend = {
    title: { text: label(panel.key) },
    orientation: "h",
    traceorder: "normal",
    x: 0,
    y: 1.01,
    yanchor: "bottom",
    font: { size: 11 },
  };
  const margin = { l: 48, r: 10, t: 8, b: 38 };
  return {
    traces,
    layout: { xaxis, yaxis, legend, margin, showlegend: !small || panel.has_reference, uirevision: about },
  };
}

function axisOf(panel, name, { ranges, clientWidth, clientHeight }, small) {
  const { label: title, log, ticks, names } = panel[name];
  const spread = (dots) =>
    dots[name].flatMap((v, i) => (v == null ? [] : [v, v - dots[`d${name}`][i], v + dots[`d${name}`][i]]));
  const values = [
    ...panel.dots.flatMap(spread),
    ...(panel.in_doubt ?? []).map((point) => point[name]),
    ...panel.curves.flatMap((curve) => curve[name]),
    ...(name === "y" ? panel.levels : []),
  ]
    .filter((value) => value != null && (!log || value > 0))
    .map((value) => (log ? Math.log10(value) : value));
  ranges[name] = steadyRange(ranges[name], values);
  const range = ranges[name] && [...ranges[name]];
  const room = name === "x" ? clientWidth / 80 : clientHeight / 45;
  const marks = ticks.length
    ? { tickvals: ticks, ticktext: names.length ? names.map(label) : undefined }
    : log && range && logTicks(range, room);
  return {
    ...AXIS,
    type: log ? "log" : "linear",
    ...marks,
    range,
    title: { text: label(title), standoff: 6 },
    exponentformat: "power",
    minexponent: 5,
    fixedrange: small,
  };
}

/** The densest round numbers of a logarithmic axis that have room for their labels. */
function logTicks([low, high], room) {
  const decades = Array.from(
    { length: Math.ceil(high) - Math.floor(low) + 1 },
    (_, i) => Math.floor(low) + i,
  );
  const steps = [0.1, 0.2, 0.5, 1].map((step) => Array.from({ length: 9 / step }, (_, i) => 1 + i * step));
  const sets = [...steps, [1, 1.5, 2, 3, 5, 7], [1, 2, 5], [1, 3], [1]].map((leading) =>
    decades
      .flatMap((power) => leading.map((digits) => Number((digits * 10 ** power).toPrecision(3))))
      .filter((value) => value >= 10 ** low && value <= 10 ** high),
  );
  const fits = (values) =>
    values.slice(1).every((value, i) => Math.log10(value / values[i]) >= (high - low) / (room + 1));
  const tickvals = sets.find(fits);
  return tickvals?.length > 1
    ? { tickvals, ticktext: tickvals.map((v) => (v < 1e6 ? String(v) : v.toExponential())) }
    : { nticks: 4 };
}

/** The old range, if the values lie in it and fill a third of it; else a new one with room to spare. */
function steadyRange(old, values) {
  if (!values.length) return old;
  const low = values.reduce((a, b) => Math.min(a, b));
  const high = values.reduce((a, b) => Math.max(a, b));
  if (old && low >= old[0] && high <= old[1] && high - low > (old[1] - old[0]) / 3) return old;
  const room = 0.1 * (high - low) || 0.1 * Math.abs(low) || 1;
  return [low - room, high + room];
}

function curveTraces({ x, y, band, new_run, style, joined, dash, label: name }) {
  const colour = COLOURS.at(style % COLOURS.length);
  const quiet = { x, mode: "lines", hoverinfo: "skip", showlegend: false };
  const shaded = (edges, opacity) =>
    edges
      ? edges.map((edge, index) => ({
          ...quiet,
          y: edge,
          line: { width: 0 },
          fill: index ? "tonexty" : "none",
          fillcolor: colour + opacity,
        }))
      : [];
  const line = {
    line: { color: colour, width: 1.6, dash },
    marker: { color: colour, symbol: "x-thin", line: { width: 1.4, color: colour } },
  };
  return [
    ...shaded(new_run, "14"),
    ...shaded(band, "2b"),
    {
      ...quiet,
      ...line,
      y,
      mode: joined ? "lines" : "markers",
      name: label(name),
      showlegend: Boolean(name),
    },
  ];
}

function dotTrace({ x, y, dx, dy, runs, style, joined, label: name }, small) {
  const color = COLOURS.at(style % COLOURS.length);
  const bars = (array) => ({
    array,
    visible: !small && array.some(Boolean),
    thickness: 1,
    width: 0,
    color: `${color}70`,
  });
  return {
    x,
    y,
    mode: joined ? "lines+markers" : "markers",
    name: label(name),
    showlegend: Boolean(name) && !small,
    marker: { color, size: small ? 6 : 7, symbol: SHAPES.at(style % SHAPES.length) },
    line: { color, width: 1 },
    error_x: bars(dx),
    error_y: bars(dy),
    customdata: runs,
    hovertext: runs.map(([, run]) => `Run ${escaped(run)}`),
    hoverinfo: runs.length ? "text" : "skip",
  };
}

function doubtTrace({ in_doubt: points = [] }) {
  return {
    x: points.map(({ x }) => x),
    y: points.map(({ y }) => y),
    mode: "markers",
    name: "In doubt, not fitted",
    showlegend: points.length > 0,
    marker: { symbol: "x-open", size: 11, color: "#c2560a", line: { width: 1.6 } },
    customdata: points.map(({ run }) => run),
    hovertext: points.map(({ run }) => `Run ${escaped(run[1])} is in doubt`),
    hoverinfo: "text",
  };
}

function ring(panel, marked) {
  const doubted = (panel.in_doubt ?? []).map(({ x, y, run }) => ({ x: [x], y: [y], runs: [run] }));
  const points = [...panel.dots, ...doubted].flatMap(({ x, y, runs }) =>
    runs.flatMap(([series, run], i) => (series === marked?.[0] && run === marked[1] ? [[x[i], y[i]]] : [])),
  );
  const marker = { symbol: "circle-open", size: 18, color: "#c22f2f", line: { width: 2.5 } };
  return {
    x: points.map(([x]) => x),
    y: points.map(([, y]) => y),
    mode: "markers",
    name: "ring",
    marker,
    hoverinfo: "skip",
    showlegend: false,
  };
}
