// A location's page.
"use strict";

const SEX_COLOURS = { female: COLOURS[1], male: COLOURS[0] };
const DASHES = ["solid", "dash", "dot", "dashdot", "longdash", "longdashdot"];
const SOURCE_TYPES = distinct(DATA.points, "source_type");
const indicator = (measure, sex = "both") => where(DATA.indicators, { measure, sex });

// Data points by type of source: as reported, as adjusted, and the outliers.
function dataPoints(wanted) {
  return SOURCE_TYPES.flatMap((type, position) => {
    const rows = where(DATA.points, { ...wanted, source_type: type });
    const used = where(rows, { status: "used" });
    const moved = used.filter((row) => row.adjusted_value !== null && row.adjusted_value !== row.value);
    const symbol = cycle(SYMBOLS, position);
    const marks = (points, value, shape, note) => ({
      x: pluck(points, "time"), y: points.map(value), mode: "markers",
      name: asLabel(type), legendgroup: type,
      marker: { color: cycle(COLOURS, position), symbol: shape, size: 6, opacity: 0.75 },
      text: points.map((row) => `${asText(row.source)}<br>${asText(note(row))}`),
      hovertemplate: "%{x:.1f}: %{y:.4~r}<br>%{text}<extra></extra>",
    });
    return [
      marks(used, (row) => row.adjusted_value ?? row.value, symbol, () => "used"),
      marks(moved, (row) => row.value, `${symbol}-open`, () => "as reported"),
      marks(where(rows, { status: "outlier" }), (row) => row.value, "x-thin-open", (row) => `outlier: ${row.reason}`),
    ].filter((trace) => trace.x.length).map((trace, i) => ({ ...trace, showlegend: i === 0 }));
  });
}

function drawMeasure(measure, layout, sex = "both") {
  const fitted = estimate(indicator(measure, sex));
  draw(measure, fitted.length ? [...dataPoints({ measure, sex }), ...fitted] : [], layout);
}

// Draws now, and again whenever the control changes.
function follow(control, redraw) {
  control.addEventListener("input", () => redraw(control.value));
  redraw(control.value);
}

function drawFertilityByAge() {
  const ages = where(DATA.fertility, { year: LAST_YEAR });
  byId("asfr-age").append(...ages.map((row) => new Option(row.age_group, row.age_start, false, row.age_start === 20)));
  follow(byId("asfr-age"), (chosen) => {
    const age = { age_start: Number(chosen) };
    draw("asfr", [...dataPoints({ measure: "asfr", ...age }), ...estimate(where(DATA.fertility, age))], FROM_ZERO);
  });
}

function drawLexisSurface() {
  const cells = [...DATA.fertility, ...DATA.future_fertility];
  if (!cells.length) return draw("lexis", []);
  const years = [Math.min(...pluck(cells, "year")), Math.max(...pluck(cells, "year")) + 1];
  const surface = {
    type: "heatmap", colorscale: "Viridis", colorbar: { thickness: 10 },
    x: cells.map((row) => row.year + 0.5), y: cells.map((row) => row.age_start + 2.5), z: pluck(cells, "mean"),
    hovertemplate: "%{z:.3f} births per woman-year<extra></extra>",
  };
  const cohorts = [...new Map(DATA.cohorts.map((row) => [row.cohort, row])).values()]
    .filter((row) => row.cohort % 10 === 0 && row.cohort + 50 < years[1]);
  const white = { color: "#ffffffaa", width: 1 };
  const shapes = cohorts.map(({ cohort }) => ({ type: "line", x0: cohort + 10, y0: 10, x1: cohort + 55, y1: 55, line: white }));
  shapes.push({ type: "line", x0: LAST_YEAR + 1, x1: LAST_YEAR + 1, y0: 10, y1: 55, line: { ...white, dash: "dot", width: 2 } });
  const annotations = cohorts.map(({ cohort, mean }) => ({
    x: cohort + 46, y: 50, text: `${cohort}<br>${mean.toFixed(1)}`, showarrow: false, font: { color: "#fff", size: 10 },
  }));
  return draw("lexis", [surface], { shapes, annotations, xaxis: { range: years }, yaxis: { range: [10, 55], title: { text: "age" } } });
}

function drawCohorts() {
  const complete = where(DATA.cohorts, { is_forecast: false });
  const later = DATA.cohorts.filter((row) => row.is_forecast && !complete.some(({ cohort }) => cohort === row.cohort));
  draw("cohorts", [...estimate(complete, "complete"), ...estimate(later, "forecast", COLOURS[0], { dash: "dot" })], FROM_ZERO);
}

function drawPeriodDeaths() {
  const rows = DATA.period_deaths;
  const dates = pluck(rows, "start_date");
  draw("excess", rows.length ? [
    band(dates, pluck(rows, "expected_lower"), pluck(rows, "expected_upper"), "expected", COLOURS[0]),
    line(dates, pluck(rows, "expected_deaths"), "expected", COLOURS[0], { dash: "dash" }),
    line(dates, pluck(rows, "observed_deaths"), `observed, by ${rows[0].period_unit}`, COLOURS[1]),
  ] : []);
}

function drawPyramid() {
  if (!DATA.pyramid.length) return draw("pyramid", []);
  const slider = Object.assign(byId("pyramid-year"), { min: DATA.pyramid[0].year, max: LAST_YEAR });
  const censusYears = distinct(DATA.censuses, "year");
  slider.value = censusYears.at(-1) ?? LAST_YEAR;
  byId("census-years").append(...censusYears.map((year) => new Option(year, year)));
  const widest = 1.15 * Math.max(...DATA.pyramid.map((row) => Math.max(...row.persons)));
  const step = Number((widest / 2.5).toPrecision(1));
  const ticks = [-2, -1, 0, 1, 2].map((multiple) => multiple * step);
  const side = (sex) => (sex === "male" ? -1 : 1);
  return follow(slider, (chosen) => {
    const year = Number(chosen);
    byId("pyramid-label").value = year;
    const bars = where(DATA.pyramid, { year }).map(({ sex, persons }) => ({
      type: "bar", orientation: "h", name: sex === "male" ? "male (left)" : "female (right)", marker: { color: SEX_COLOURS[sex] },
      x: persons.map((count) => side(sex) * count), y: persons.map((_, age) => age + 0.5),
      customdata: persons.map((count, age) => [age, count]), hovertemplate: "age %{customdata[0]}: %{customdata[1]:,.0f}",
    }));
    const counts = where(DATA.censuses, { year });
    const census = {
      mode: "markers", name: "census, as counted", marker: { color: INK, size: 6 }, hoverinfo: "text",
      x: counts.map((row) => (side(row.sex) * row.value) / (row.age_end - row.age_start)),
      y: counts.map((row) => (row.age_start + row.age_end) / 2), text: counts.map((row) => asText(row.source)),
    };
    const ticktext = ticks.map((tick) => Math.abs(tick).toLocaleString("en", { notation: "compact" }));
    draw("pyramid", [...bars, census], {
      barmode: "overlay", bargap: 0, xaxis: { range: [-widest, widest], tickvals: ticks, ticktext }, yaxis: { title: { text: "age" } },
    });
  });
}

function drawScenarios(measure) {
  const rows = where(DATA.forecasts, { measure });
  const others = distinct(rows, "scenario").filter((scenario) => scenario !== "reference").sort();
  const scenarios = others.map((scenario, position) => estimate(
    where(rows, { scenario }), asLabel(scenario), cycle(COLOURS, position + 1), { dash: cycle(DASHES, position + 1) })[1]);
  const reference = estimate(where(rows, { scenario: "reference" }), "reference", COLOURS[0]);
  draw(`forecast-${measure}`, [...estimate(indicator(measure)), ...reference, ...scenarios], FROM_ZERO);
}

drawMeasure("tfr", FROM_ZERO);
drawFertilityByAge();
drawLexisSurface();
drawCohorts();
drawMeasure("srb", {});
drawMeasure("5q0", LOG_SCALE);
follow(byId("45q15-sex"), (sex) => drawMeasure("45q15", FROM_ZERO, sex));
draw("e0", ["female", "male"].flatMap((sex, i) => estimate(indicator("e0", sex), sex, SEX_COLOURS[sex], { dash: DASHES[i] })));
drawMeasure("death_completeness", FROM_ZERO);
drawPeriodDeaths();
drawPyramid();
drawMeasure("net_migration", {});
drawScenarios("tfr");
drawScenarios("population");
