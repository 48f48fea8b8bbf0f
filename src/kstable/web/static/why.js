// The dialog that says why someone has nothing better.
import { act, inTurn, request } from "./api.js";
import { titled } from "./board.js";
import { byId, element, items, reveal } from "./dom.js";

let person = null;

function way({ object, moves, words, breaks }) {
  const make = async () => (await act(byId("why-error"), "move", { moves })) && byId("why-dialog").close();
  return element(
    "li",
    {},
    element("p", {}, words),
    breaks.length > 0 && element("ul", { class: "breaches" }, items(breaks)),
    element("button", { onclick: make }, `Give them ${object}`),
  );
}

export async function openWhyNot(who) {
  const about = await inTurn(byId("run-error"), () => request("/api/why-not", {}, { name: who.name }));
  if (about === null) return;
  person = who;
  byId("why-title").textContent = titled(who);
  byId("letter").textContent = about.letter;
  byId("ways").replaceChildren(...about.ways.map(way));
  byId("ways").parentElement.hidden = about.ways.length === 0;
  byId("copied").textContent = "";
  byId("why-dialog").showModal();
}

export function setUpWhyNot() {
  const say = (words) => () => (byId("copied").textContent = words);
  byId("copy").addEventListener("click", () => navigator.clipboard.writeText(byId("letter").textContent).then(say("Copied."), say("Select the text, and copy it.")));
  byId("why-close").addEventListener("click", () => byId("why-dialog").close());
  byId("why-dialog").addEventListener("close", () => reveal(byId(`why-${person.number}`) ?? byId("search")));
}
