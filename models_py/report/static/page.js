// What every page has: the location search and sortable tables.
"use strict";

const MATCHES_SHOWN = 12;
const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function setUpSearch() {
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const search = byId("search");
  search.addEventListener("input", () => {
    const typed = plain(search.value.trim());
    const rank = (place) => (plain(place.code) === typed ? -1 : plain(place.name).indexOf(typed));
    const found = LOCATIONS
      .filter((place) => typed && (plain(place.name).includes(typed) || plain(place.code) === typed))
      .sort((a, b) => rank(a) - rank(b));
    byId("matches").replaceChildren(...found.slice(0, MATCHES_SHOWN).map((place) =>
      element("li", {}, element("a", { href: document.body.dataset.root + place.page }, place.name))));
  });
  search.addEventListener("keydown", (event) => {
    if (event.key === "Enter") byId("matches").querySelector("a")?.click();
  });
}

function sortBy(heading) {
  const table = heading.closest("table");
  const direction = heading.ariaSort === "ascending" ? -1 : 1;
  table.querySelectorAll("th").forEach((other) => { other.ariaSort = null; });
  heading.ariaSort = direction === 1 ? "ascending" : "descending";
  const key = (row) => {
    const cell = row.cells[heading.cellIndex];
    return cell.dataset.value ?? cell.textContent.trim();
  };
  const isNumber = heading.classList.contains("number");
  const compare = (a, b) => {
    if (a === "" || b === "") return (a === "") - (b === ""); // blanks last either way
    return direction * (isNumber ? a - b : a.localeCompare(b));
  };
  table.tBodies[0].append(...[...table.tBodies[0].rows].sort((a, b) => compare(key(a), key(b))));
}

setUpSearch();
document.querySelectorAll("table.sortable th").forEach((heading) => {
  heading.replaceChildren(element("button", { onclick: () => sortBy(heading) }, heading.textContent));
});
