import { plain, titled } from "./board.js";
import { byId, element, items, shown, table } from "./dom.js";

const FEW_CARDS = 32; // So many are shown whole.
const FIRST_CARDS = 12;
const MORE_CARDS = 60;
const FIRST_MEMBERS = 8;
const BY_NAME = new Intl.Collator(undefined, { numeric: true }).compare;
const opened = new Set();
let board = null;
let more = 0;

function members(place, pairs, key) {
  const isOpen = opened.has(key) || pairs.length <= FIRST_MEMBERS + 1;
  const open = () => {
    opened.add(key);
    redraw();
    byId(`place-${board.places.indexOf(place)}`).focus();
  };
  const names = pairs.map(({ person }) => titled(person)).sort(BY_NAME).slice(0, isOpen ? undefined : FIRST_MEMBERS);
  return element("ul", { class: "members" }, items(names), !isOpen && element("li", {}, element("button", { class: "quiet", onclick: open }, `and ${shown(pairs.length - FIRST_MEMBERS)} more`)));
}

const free = (taken, seats) => `${shown(taken)} of ${shown(seats)}, ${taken < seats ? `${shown(seats - taken)} free` : "full"}`;

function card(place) {
  const isShort = place.held > 0 && place.held < place.least;
  const state = place.held === 0 && place.least > 0 ? `Does not run; it needs ${place.least}` : free(place.held, place.most) + (isShort ? `; needs ${place.least}` : "");
  const sitting = ({ seats, times, least, caption }, number) => {
    const pairs = place.members.filter((pair) => pair.sitting === number);
    const needs = pairs.length < least ? `; needs ${least}` : "";
    return [element("p", { class: "hint" }, `${titled({ name: times, caption })}: ${free(pairs.length, seats)}${needs}`), members(place, pairs, `${number} ${place.name}`)];
  };
  return element(
    "div",
    { class: isShort ? "place breaks" : "place", id: `place-${board.places.indexOf(place)}`, tabindex: -1 },
    element("h4", {}, titled(place)),
    element("meter", { max: place.most || 1, value: place.held, "aria-hidden": "true" }),
    element("p", { class: "hint" }, [state, board.groups[place.group]?.name].filter(Boolean).join(" · ")),
    board.has_times ? place.sittings.flatMap(sitting) : members(place, place.members, place.name),
  );
}

function redraw() {
  const wanted = plain(byId("place-search").value.trim());
  const found = board.places.filter((place) => !wanted || plain(`${titled(place)}\n${board.groups[place.group]?.name ?? ""}`).includes(wanted));
  const most = more + (found.length <= FEW_CARDS ? FEW_CARDS : FIRST_CARDS);
  byId("places").replaceChildren(...found.slice(0, most).map(card));
  byId("more-places").hidden = found.length <= most;
  byId("more-places").textContent = `Show more of the ${shown(found.length)}`;
  byId("place-search").parentElement.hidden = board.places.length <= FEW_CARDS;
}

export function setUpPlaces() {
  byId("place-search").addEventListener("input", redraw);
  byId("more-places").addEventListener("click", () => {
    const next = byId("places").children.length;
    more += MORE_CARDS;
    redraw();
    byId("places").children[next].focus();
  });
}

export function drawPlaces(given) {
  board = given;
  byId("places-part").hidden = !board.has_seats;
  if (board.has_seats) redraw();
  byId("loads-part").hidden = board.groups.length === 0;
  const hasLeast = board.groups.some(({ least }) => least > 0);
  const rows = board.groups.map((group) => [titled(group), group.held, ...(hasLeast ? [group.least] : []), group.most]);
  byId("loads").replaceChildren(table("Each group's load", ["Group", "Holds", ...(hasLeast ? ["At least"] : []), "At most"], rows, "figures"));
}
