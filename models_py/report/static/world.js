// The overview page: trends and the map.
"use strict";

const MAP_COLOURS = ["#fde725", "#90d743", "#35b779", "#21918c", "#31688e", "#443983", "#440154"]; // viridis

function drawTrend(measure, layout) {
  const traces = distinct(DATA.trends, "location_code").flatMap((code, position) => {
    const rows = where(DATA.trends, { location_code: code, measure });
    if (!rows.length) return [];
    const colour = code === "GLOBAL" ? INK : cycle(COLOURS, position);
    const part = (keep, style) => {
      const kept = rows.filter(keep);
      return line(pluck(kept, "year"), pluck(kept, "mean"), asText(rows[0].location_name), colour, style);
    };
    const past = part((row) => row.year <= LAST_YEAR, { width: code === "GLOBAL" ? 3.5 : 2 });
    const marker = { symbol: cycle(SYMBOLS, position), size: 7, maxdisplayed: 6 };
    return [
      { ...past, mode: "lines+markers", marker },
      { ...part((row) => row.year >= LAST_YEAR, { dash: "dot" }), showlegend: false },
    ];
  });
  draw(measure, traces, { ...layout, hoverlabel: { namelength: -1 } });
}

function svgElement(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => value && made.setAttribute(name, value));
  return made;
}

function outlineCountries() {
  byId("map").setAttribute("viewBox", BORDERS.view_box);
  return BORDERS.territories.flatMap(({ code, transform, shapes }) => {
    const place = LOCATIONS.find((candidate) => candidate.code === code);
    const outline = svgElement(place ? "a" : "g", { href: place?.page, transform });
    const title = svgElement("title", {});
    outline.append(title, ...shapes.map(([tag, attributes]) => svgElement(tag, attributes)));
    byId("map").append(outline);
    return place ? [{ place, outline, title }] : [];
  });
}

// Classes hold equal numbers of countries.
function colourMap(countries) {
  const rows = where(DATA.map, { measure: byId("map-measure").value, year: Number(byId("map-year").value) });
  const sorted = pluck(rows, "mean").sort((a, b) => a - b);
  const floors = MAP_COLOURS.map((_, i) => sorted[Math.floor((i * sorted.length) / MAP_COLOURS.length)]);
  for (const { place, outline, title } of countries) {
    const value = rows.find((row) => row.location_code === place.code)?.mean;
    outline.style.fill = MAP_COLOURS[floors.findLastIndex((floor) => value >= floor)] ?? "";
    title.textContent = `${place.name}: ${value?.toPrecision(3) ?? "no estimate"}`;
  }
  const classes = rows.length ? floors.map((floor, i) => [floor, floors[i + 1] ?? sorted.at(-1)]) : [];
  byId("map-legend").replaceChildren(...classes.map((bounds, i) => element(
    "li", { style: `border-color: ${MAP_COLOURS[i]}` }, bounds.map((bound) => bound.toPrecision(3)).join("–"))));
}

drawTrend("tfr", FROM_ZERO);
drawTrend("e0", {});
drawTrend("5q0", LOG_SCALE);
drawTrend("population", FROM_ZERO);

if (BORDERS && distinct(DATA.map, "location_code").length >= MAP_COLOURS.length) {
  const years = distinct(DATA.map, "year").sort((a, b) => b - a);
  byId("map-year").append(...years.map((year) => new Option(year)));
  const countries = outlineCountries();
  byId("map-section").hidden = !countries.length;
  byId("map-section").addEventListener("change", () => colourMap(countries));
  colourMap(countries);
}
