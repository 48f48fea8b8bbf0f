import { held, ordinal, plain, titled } from "./board.js";
import { byId, element, scrolling, shown } from "./dom.js";
import { openMove } from "./move.js";
import { openWhyNot } from "./why.js";

const FEW_ROWS = 40; // So many are shown whole.
const FIRST_ROWS = 12;
const MORE_ROWS = 50;
const FILTERS = {
  "": () => true,
  unplaced: (person) => person.holds.length < person.wants,
  second: (person) => !person.holds.some(({ rank }) => rank === 1),
  gaining: (person) => person.gains.length > 0,
  broken: (person) => person.breaksRule,
};
let board = null;
let more = 0;

const choice = ({ rank }) => (rank ? ordinal(rank) : "not listed");

function row(person) {
  const id = `person-${person.number}`;
  const action = (kind, words, open) => element("button", { id: `${kind}-${person.number}`, "aria-describedby": id, onclick: () => open(person) }, words);
  const lines = (words, nothing) => (person.holds.length ? person.holds.map((pair) => element("div", {}, words(pair))) : nothing);
  const gains = byId("filter").value === "gaining" && element("small", {}, `would have ${person.gains.map(titled).join("; ")}`);
  return element(
    "tr",
    { class: person.breaksRule && "breaks" },
    element("th", { scope: "row", id }, person.caption || person.name, person.caption && element("small", {}, person.name)),
    element("td", {}, lines((pair) => [held(pair), element("span", { class: "rank" }, ` (${choice(pair)})`), pair.isPinned ? element("span", { class: "tag" }, "pinned") : null], element("span", { class: "none" }, "no place")), gains),
    element("td", {}, lines(choice, "")),
    element("td", { class: "actions" }, board.has_seats && action("why", "Why not?", openWhyNot), action("move", "Move", openMove)),
  );
}

function redraw() {
  const words = plain(byId("search").value).split(/\s+/).filter(Boolean);
  const fits = (person) => {
    const text = words.length ? plain([person.name, person.caption, ...person.holds.map(held)].join("\n")) : "";
    return words.every((word) => text.includes(word));
  };
  const found = board.people.filter(FILTERS[byId("filter").value]).filter(fits);
  const isExact = (person) => [person.name, person.caption].some((name) => plain(name) === words.join(" "));
  if (words.length) found.sort((one, other) => isExact(other) - isExact(one));
  const most = more + (found.length <= FEW_ROWS ? FEW_ROWS : FIRST_ROWS);
  const head = element("tr", {}, ["Name", "Gets", "Choice", "Ask or change"].map((title) => element("th", { scope: "col" }, title)));
  const table = element("table", { class: "people" }, element("thead", {}, head), element("tbody", {}, found.slice(0, most).map(row)));
  byId("people").replaceChildren(scrolling("Who gets what", table));
  byId("count").textContent = `${shown(Math.min(found.length, most))} of ${shown(found.length)} shown`;
  byId("more-people").hidden = found.length <= most;
}

export function setUpPeople() {
  const showing = (rows) => () => {
    more = rows();
    redraw();
  };
  for (const id of ["search", "filter"]) byId(id).addEventListener("input", showing(() => 0));
  byId("more-people").addEventListener("click", showing(() => more + MORE_ROWS));
}

export function drawPeople(given) {
  board = given;
  redraw();
}
