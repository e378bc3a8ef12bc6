// Plotly traces and layout shared by the pages.
"use strict";

// Okabe and Ito's colours, which colour-blind readers can tell apart. Shapes and dashes vary too.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a6a00", "#777777"];
const INK = "#1c2430";
const SYMBOLS = ["circle", "square", "diamond", "triangle-up", "triangle-down", "pentagon", "star"];
const LAST_YEAR = Number(document.body.dataset.lastYear);
const cycle = (items, position) => items[position % items.length];

// The page's tables, turned from columns into rows.
const DATA = Object.fromEntries(Object.entries(JSON.parse(byId("data").textContent)).map(([name, table]) => {
  const columns = Object.entries(table);
  return [name, columns[0][1].map((_, i) => Object.fromEntries(columns.map(([key, values]) => [key, values[i]])))];
}));

const where = (rows, wanted) => rows.filter((row) => Object.entries(wanted).every(([key, value]) => row[key] === value));
const pluck = (rows, key) => rows.map((row) => row[key]);
const distinct = (rows, key) => [...new Set(pluck(rows, key))];

// Plotly reads tags in its labels, so users' text is escaped first.
const asText = (text) => String(text ?? "").replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const asLabel = (name) => asText(name).replaceAll("_", " ");

function line(x, y, name, colour, style = {}) {
  return { x, y, name, mode: "lines", line: { color: colour, width: 2, ...style }, legendgroup: name };
}

function band(x, lower, upper, name, colour) {
  return {
    x: [...x, ...[...x].reverse()], y: [...upper, ...[...lower].reverse()],
    mode: "none", fill: "toself", fillcolor: `${colour}26`, hoverinfo: "skip", showlegend: false, legendgroup: name,
  };
}

// A mean with its interval. Calendar years are drawn at mid-year, as the data points are.
function estimate(rows, name = "estimate", colour = INK, style = {}) {
  if (!rows.length) return [];
  const x = rows.map((row) => row.cohort ?? row.year + 0.5);
  const mean = line(x, pluck(rows, "mean"), name, colour, style);
  Object.assign(mean, { text: rows.map((row) => row.cohort ?? row.year), hovertemplate: "%{text}: %{y:.4~r}" });
  return [band(x, pluck(rows, "lower"), pluck(rows, "upper"), name, colour), mean];
}

// Draws a chart. One with nothing to show is hidden, and so is a section left with no chart.
function draw(id, traces, layout = {}) {
  const figure = byId(id).closest("figure");
  figure.hidden = !traces.length;
  const section = figure.closest("section");
  if (section) section.hidden = !section.querySelector("figure:not([hidden])");
  if (figure.hidden) return;
  const axis = { automargin: true, gridcolor: "#e8ebef", zerolinecolor: "#8a93a0", fixedrange: innerWidth < 700 };
  Plotly.react(id, traces, {
    margin: { l: 10, r: 10, t: 10, b: 10 },
    font: { family: "system-ui, sans-serif", color: INK },
    legend: { orientation: "h", x: 0, y: -0.1, yanchor: "top", font: { size: 11 }, tracegroupgap: 0 },
    hovermode: "closest",
    ...layout,
    xaxis: { ...axis, ...layout.xaxis },
    yaxis: { ...axis, ...layout.yaxis },
  }, { responsive: true, displayModeBar: false });
}

const LOG_SCALE = { yaxis: { type: "log", dtick: "D2", tickformat: "~r" } };
const FROM_ZERO = { yaxis: { rangemode: "tozero" } };
