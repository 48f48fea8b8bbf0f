import { act } from "./api.js";
import { drawColumns } from "./columns.js";
import { byId, element, numberIn, say, setValue } from "./dom.js";
import { drawWishes } from "./wishes.js";

const VERBS = { pin: "must have", forbid: "must not have", together: "must be with", apart: "must not be with", friends: "would like to be with", unplaced: "must have no place" };
let secondNames = {}; // For each kind of rule: "objects", "agents" or null.
let completed = "";

function completeSecondName() {
  const side = secondNames[byId("rule-kind").value];
  byId("rule-second").setAttribute("list", side ?? "");
  byId("rule-second-label").hidden = byId("rule-second").disabled = !side;
}

/** The fields are free for the next rule at once. One that is refused comes back into them. */
async function addRule(event) {
  event.preventDefault();
  const fields = [byId("rule-first"), byId("rule-second")].filter((field) => !field.disabled);
  const names = fields.map((field) => field.value.trim());
  for (const field of fields) field.value = "";
  fields[0].focus();
  const view = await act(byId("rule-error"), "add-rule", { row: [byId("rule-kind").value, ...names] });
  if (view === null && fields.every((field) => field.value === "")) fields.forEach((field, place) => (field.value = names[place]));
}

export function setUpRules() {
  byId("minimum").addEventListener("change", (event) => act(byId("wish-error"), "state", { minimum: numberIn(event.target) }));
  byId("rule-kind").addEventListener("change", completeSecondName);
  byId("rule-form").addEventListener("submit", addRule);
}

function drawNames(market) {
  const names = JSON.stringify([market.agents, market.objects, market.groups, market.rules]);
  if (names === completed) return;
  [completed, secondNames] = [names, market.rules];
  for (const side of ["agents", "objects"]) byId(side).replaceChildren(...market[side].map((name) => element("option", { value: name })));
  byId("seated").replaceChildren(...[...market.objects, ...market.groups].map((name) => element("option", { value: name })));
  byId("rule-kind").replaceChildren(...Object.keys(market.rules).map((kind) => element("option", { value: kind }, VERBS[kind])));
  completeSecondName();
}

export function drawRules(view) {
  const { market } = view;
  drawColumns(view);
  setValue(byId("minimum"), view.stated.minimum);
  if (market === null) return;
  drawNames(market);
  drawWishes(view);
  const remove = (row) => act(byId("rule-error"), "remove-rule", { row }).then(() => byId("rule-first").focus());
  const line = ({ row, names: [first, ...others] }) =>
    element("li", {}, `${first} ${VERBS[row[0]] ?? row[0]} ${others.join(", ")} `, element("button", { class: "quiet", onclick: () => remove(row) }, "Remove"));
  byId("rules").replaceChildren(...view.rules.map(line));
  say(byId("rule-error"), view.errors["typed rules"]);
}
