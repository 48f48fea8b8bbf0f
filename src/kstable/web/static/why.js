// The dialog that says why someone has nothing better.
import { act, request } from "./api.js";
import { titled } from "./board.js";
import { byId, element } from "./dom.js";

const MOST_WAYS = 12;
let person = null;

function way({ object, moves, words, worse_off: losers, broken }) {
  const make = async () => (await act(byId("why-error"), "move", { moves })) && byId("why-dialog").close();
  return element(
    "li",
    {},
    element("p", {}, `${words.join("; ")}. ${losers ? `${losers} would be worse off.` : "Nobody would be worse off."} ${broken.join(" ")}`),
    element("button", { onclick: make }, `Give them ${object}`),
  );
}

export async function openWhyNot(board, who) {
  const about = await request("/api/person", {}, { name: who.name });
  if (about === null) return;
  person = who;
  byId("why-title").textContent = titled(who);
  byId("letter").textContent = about.letter;
  byId("ways").replaceChildren(...about.ways.slice(0, MOST_WAYS).map(way));
  byId("ways").parentElement.hidden = about.ways.length === 0;
  byId("why-error").textContent = byId("copied").textContent = "";
  byId("why-dialog").showModal();
}

export function setUpWhyNot() {
  const say = (words) => () => (byId("copied").textContent = words);
  byId("copy").addEventListener("click", () => navigator.clipboard.writeText(byId("letter").textContent).then(say("Copied."), say("Select the text, and copy it.")));
  byId("why-close").addEventListener("click", () => byId("why-dialog").close());
  byId("why-dialog").addEventListener("close", () => (byId(`why-${person.number}`) ?? byId("search")).focus());
}
