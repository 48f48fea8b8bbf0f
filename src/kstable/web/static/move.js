// The dialog that moves one person, or swaps two.
import { act, request } from "./api.js";
import { held, ordinal, titled } from "./board.js";
import { byId, element, shown } from "./dom.js";

const MOST_OTHER_PLACES = 2000;
const NOT_LISTED = 2 ** 30;
let [board, person, ranksOfHeld, leaving, targets, partners] = [null, null, {}, [], [], []];

const options = (id, texts) => byId(id).replaceChildren(...texts.map((words, number) => element("option", { value: number }, words)));
const picked = (id, among) => among[Number(byId(id).value)];

/** Each place that could be chosen, with times each sitting: the person's own list first, and last what is closed or held. */
function targetsOf({ list, closed = [] }) {
  const barred = new Set(closed.map((number) => board.places[number]));
  const lateness = ({ place, isClosed }) => 2 * isClosed + person.holds.some((pair) => pair.place === place);
  const ranks = new Map(list.map(([number, , rank]) => [board.places[number], rank]));
  const others = board.places.filter((place) => !ranks.has(place) && !(board.is_one_group && place.name === person.name));
  return [...ranks.keys(), ...others.slice(0, MOST_OTHER_PLACES)].flatMap((place) =>
    (board.has_times ? place.sittings : [{ seats: place.most, times: "" }]).map(({ seats, times }, sitting) => {
      const holders = place.members.filter((pair) => pair.sitting === sitting);
      return { place, times, sitting, holders, free: seats - holders.length, rank: ranks.get(place), isClosed: barred.has(place) };
    }),
  ).filter(({ holders }) => !holders.some((pair) => pair.person === person)).sort((one, other) => lateness(one) - lateness(other));
}

function describe({ place, times, free, rank, isClosed }) {
  const room = free > 0 ? (board.has_seats ? `${shown(free)} free` : "free") : board.has_seats ? "full" : "taken";
  return `${titled(place)}${times && `, ${times}`}: ${rank ? `${ordinal(rank)} choice` : "not listed"}, ${isClosed ? "not open to them" : room}`;
}

function drawPartners() {
  const [target, was] = [picked("move-to", targets), picked("move-from", leaving)];
  const group = target && board.groups[target.place.group];
  const fillsGroup = group && target.free > 0 && group.held - (was?.place.group === target.place.group) >= group.most;
  const holders = fillsGroup ? board.places.filter((place) => place.group === target.place.group).flatMap((place) => place.members) : (target?.holders ?? []);
  const rankAfter = (pair) => (was && ranksOfHeld[board.places.indexOf(was.place)]?.[pair.person.number]) || NOT_LISTED;
  const choice = (rank) => (rank && rank < NOT_LISTED ? `their ${ordinal(rank)} choice` : "one that they did not choose");
  const change = (pair) => `from ${choice(pair.rank)}${fillsGroup ? `, ${pair.place.name},` : ""} to ${was ? choice(rankAfter(pair)) : "no place"}`;
  const others = holders.filter((pair) => pair.person !== person).sort((one, other) => rankAfter(one) - rankAfter(other));
  partners = [...(!target || (target.free > 0 && !fillsGroup) ? [null] : []), ...others];
  options("move-swap", partners.map((pair) => (pair ? `${titled(pair.person)}: ${change(pair)}` : "Nobody")));
  byId("move-swap").parentElement.hidden = !partners.some(Boolean);
  const fate = was ? `takes ${held(was)}` : "is left without that place";
  byId("move-hint").textContent = fillsGroup ? `${group.name} is at its limit. Whoever swaps ${fate}.` : partners.some(Boolean) ? `Whoever swaps ${fate}.` : "";
}

async function submit(event) {
  event.preventDefault();
  const [target, was, other] = [picked("move-to", targets), picked("move-from", leaving), picked("move-swap", partners)];
  const moves = [[person.name, was?.place.name ?? null, target?.place.name ?? null, target?.sitting]];
  if (other) moves.push([other.person.name, other.place.name, was?.place.name ?? null, was?.sitting]);
  if (!was && !target) byId("move-dialog").close();
  else if (await act(byId("move-error"), "move", { moves, pin: byId("move-pin").checked })) byId("move-dialog").close();
}

export async function openMove(given, who) {
  const about = await request("/api/person", {}, { name: who.name });
  if (about === null) return;
  [board, person, ranksOfHeld] = [given, who, about.ranks_of_held];
  leaving = [...(who.holds.length < who.wants ? [null] : []), ...[...who.holds].reverse()];
  targets = [...targetsOf(about), null];
  byId("move-title").textContent = `Move ${titled(who)}`;
  options("move-from", leaving.map((pair) => (pair ? held(pair) : "No place")));
  options("move-to", targets.map((target) => (target ? describe(target) : "No place")));
  [byId("move-pin").checked, byId("move-error").textContent] = [false, ""];
  drawPartners();
  byId("move-dialog").showModal();
  byId("move-to").focus();
}

export function setUpMove() {
  for (const id of ["move-from", "move-to"]) byId(id).addEventListener("change", drawPartners);
  byId("move-form").addEventListener("submit", submit);
  byId("move-cancel").addEventListener("click", () => byId("move-dialog").close());
  byId("move-dialog").addEventListener("close", () => (byId(`move-${person.number}`) ?? byId("search")).focus());
}
