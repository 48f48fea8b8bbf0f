import { act } from "./api.js";
import { byId, element, numberIn, setValue } from "./dom.js";

const VERBS = { pin: "must have", forbid: "must not have", together: "must be with", apart: "must not be with" };
const RANKS = ["1st", "2nd", "3rd", "4th", "5th", "6th", "7th", "8th", "9th", "10th", "11th", "12th"];
const boxes = () => [...byId("wishes").querySelectorAll("[type=checkbox]")];
let takesPartner = {};
let completed = "";

function completeSecondName() {
  byId("rule-second").setAttribute("list", takesPartner[byId("rule-kind").value] ? "objects" : "agents");
}

async function addRule(event) {
  event.preventDefault();
  const row = ["rule-kind", "rule-first", "rule-second"].map((id) => byId(id).value.trim());
  if (await act(byId("rule-error"), "add-rule", { row })) {
    byId("rule-first").value = byId("rule-second").value = "";
    byId("rule-first").focus();
  }
}

export function setUpRules() {
  const choose = (given) => act(byId("wish-error"), "choose", given);
  for (const box of boxes()) box.addEventListener("change", () => choose({ [box.id]: box.checked }));
  byId("worst_rank").append(...RANKS.map((rank, place) => element("option", { value: place + 1 }, `${rank} choice`)));
  byId("worst_rank").addEventListener("change", (event) => choose({ worst_rank: event.target.value || null }));
  byId("minimum").addEventListener("change", (event) => act(byId("wish-error"), "state", { minimum: numberIn(event.target) }));
  byId("rule-kind").addEventListener("change", completeSecondName);
  byId("rule-form").addEventListener("submit", addRule);
}

function drawNames(market) {
  const names = JSON.stringify([market.agents, market.objects, market.rules]);
  if (names === completed) return;
  [completed, takesPartner] = [names, market.rules];
  for (const side of ["agents", "objects"]) byId(side).replaceChildren(...market[side].map((name) => element("option", { value: name })));
  byId("rule-kind").replaceChildren(...Object.keys(market.rules).map((kind) => element("option", { value: kind }, VERBS[kind])));
  completeSecondName();
}

export function drawRules(view) {
  const { market, choices } = view;
  byId("rules-step").hidden = market === null && !("minimum" in view.stated);
  setValue(byId("minimum"), view.stated.minimum);
  if (market === null) return;
  drawNames(market);
  for (const label of byId("wishes").children) {
    const { wish } = label.dataset;
    const applies = market.wishes.includes(wish) && (wish !== "no_losers" || market.has_start);
    label.hidden = !applies && !(wish in choices); // A wish that no longer fits stays in sight, to be taken back.
  }
  for (const box of boxes()) box.checked = choices[box.id] === true;
  setValue(byId("worst_rank"), choices.worst_rank);
  const remove = (number) => act(byId("rule-error"), "remove-rule", { number }).then(() => byId("rule-first").focus());
  const line = ([kind, first, second], number) =>
    element("li", {}, `${first} ${VERBS[kind]} ${second} `, element("button", { class: "quiet", onclick: () => remove(number) }, "Remove"));
  byId("rules").replaceChildren(...view.rules.map(line));
  byId("rule-error").textContent = view.errors["typed rules"] ?? "";
}
