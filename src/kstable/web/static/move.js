// The dialog that moves one person, or swaps two. The server says which moves are possible, and what each breaks.
import { act, inTurn, request } from "./api.js";
import { titled } from "./board.js";
import { byId, element, items, reveal } from "./dom.js";

const MENUS = { leaving: "move-from", taking: "move-to", partner: "move-swap" };
let [person, moves] = [null, []];

function drawMenus(menus) {
  for (const [name, id] of Object.entries(MENUS)) {
    byId(id).replaceChildren(...(menus[name] ?? []).map(([value, words, selected]) => element("option", { value, selected }, words)));
  }
  moves = menus.moves;
  byId("move-swap").parentElement.hidden = !menus.partner?.some(([key]) => key);
  byId("move-hint").textContent = menus.words ?? "No move is possible from there.";
  byId("move-breaks").replaceChildren(...items(menus.breaks));
  byId("move-make").disabled = moves.length === 0;
}

/** The menus after the one that was changed start again from their first choice. */
function ask(errorBox, kept) {
  const chosen = Object.fromEntries(Object.entries(MENUS).slice(0, kept).map(([name, id]) => [name, byId(id).value]));
  return inTurn(errorBox, async () => {
    const menus = await request("/api/moves", {}, { name: person.name, ...chosen });
    if (menus !== null) drawMenus(menus);
    return menus;
  });
}

async function submit(event) {
  event.preventDefault();
  await inTurn(null, () => {}); // The last choice may not be answered yet.
  if (await act(byId("move-error"), "move", { moves, pin: byId("move-pin").checked })) byId("move-dialog").close();
}

export async function openMove(who) {
  person = who;
  if (!(await ask(byId("run-error"), 0))) return;
  byId("move-title").textContent = `Move ${titled(who)}`;
  byId("move-pin").checked = false;
  byId("move-dialog").showModal();
  byId("move-to").focus();
}

export function setUpMove() {
  Object.values(MENUS).forEach((id, place) => byId(id).addEventListener("change", () => ask(byId("move-error"), place + 1)));
  byId("move-form").addEventListener("submit", submit);
  byId("move-cancel").addEventListener("click", () => byId("move-dialog").close());
  byId("move-dialog").addEventListener("close", () => reveal(byId(`move-${person.number}`) ?? byId("search")));
}
