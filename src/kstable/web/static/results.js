import { held, indexed, titled } from "./board.js";
import { byId, counted, element, longList, shown, table } from "./dom.js";
import { setUpMove } from "./move.js";
import { drawOptions, setUpOptions } from "./options.js";
import { drawPeople, setUpPeople } from "./people.js";
import { drawPlaces, setUpPlaces } from "./places.js";
import { setUpWhyNot } from "./why.js";

const MOST_UNPLACED = 20;
const MOST_GAINS = 30;
let wasYours = false;

export function setUpResults() {
  for (const setUp of [setUpPeople, setUpPlaces, setUpMove, setUpWhyNot, setUpOptions]) setUp();
}

function drawSpread(board) {
  byId("spread").replaceChildren(...board.spread.map(([title, count]) => element("p", {}, element("b", {}, shown(count)), ` ${title}`)));
  const line = (title, people) => {
    const more = people.length > MOST_UNPLACED ? ` and ${shown(people.length - MOST_UNPLACED)} more` : "";
    return people.length ? [`${title}: ${people.slice(0, MOST_UNPLACED).map(titled).join(", ")}${more}.`] : [];
  };
  const short = board.people.filter(({ holds, wants }) => holds.length < wants);
  const lines = [...line("Without a place", short.filter(({ holds }) => !holds.length)), ...line("With fewer places than they should have", short.filter(({ holds }) => holds.length))];
  byId("unplaced").textContent = [...(lines.length ? lines : ["Everyone has a place."]), ...board.notes].join(" ");
}

/** Everyone who must be told. */
function drawChanges({ changes, is_published: isPublished, news }) {
  byId("moves").hidden = changes === null || (changes.length === 0 && news.length > 0);
  if (changes === null) return;
  const since = isPublished ? "than was published" : "than before the repair";
  const title = changes.length ? `${counted(changes.length, "person has", "people have")} another place or time ${since}:` : `Nobody has another place or time ${since}.`;
  byId("moves").replaceChildren(element("p", {}, title), changes.length ? longList("Who is affected", changes) : "");
}

/** Whoever brings an allocation of their own has come for this, so there it stands first. */
function drawVerdict(board) {
  if (board.is_yours !== wasYours) {
    byId(board.is_yours ? "verdict-first" : "verdict-last").append(byId("verdict-part"));
    byId("gains-part").open = wasYours = board.is_yours;
  }
  byId("verdict").replaceChildren(
    board.warning ? element("p", { class: "warning" }, board.warning) : "",
    element("p", { class: "verdict" }, board.verdict),
    element("p", {}, board.standing.join(" ")),
    element("p", { class: "caution" }, board.caution),
  );
  const gaining = board.people.filter(({ gains }) => gains.length > 0);
  const rows = gaining.slice(0, MOST_GAINS).map((person) => [titled(person), person.holds.map(held).join("; ") || "no place", person.gains.map(titled).join("; ")]);
  const more = gaining.length > MOST_GAINS && `And ${shown(gaining.length - MOST_GAINS)} more. Under Each person, you can show them all.`;
  byId("gains-part").hidden = gaining.length === 0;
  byId("gains").replaceChildren(table("Who could do better", ["Name", "Has", "Would have"], rows), element("p", { class: "hint" }, more));
}

export function drawResults({ allocation, run }) {
  if (allocation === null) return;
  const board = indexed(allocation);
  byId("origin").textContent = `Shown: ${board.origin.replace(/^./, (first) => first.toLowerCase())}.`;
  for (const draw of [drawChanges, drawSpread, drawVerdict, drawPeople, drawPlaces]) draw(board);
  drawOptions(board, run);
}
