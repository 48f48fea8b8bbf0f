import { act } from "./api.js";
import { byId, element, numberIn, setValue } from "./dom.js";
import { drawWishes } from "./wishes.js";

const VERBS = { pin: "must have", forbid: "must not have", together: "must be with", apart: "must not be with", friends: "would like to be with" };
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
  byId("minimum").addEventListener("change", (event) => act(byId("wish-error"), "state", { minimum: numberIn(event.target) }));
  byId("rule-kind").addEventListener("change", completeSecondName);
  byId("rule-form").addEventListener("submit", addRule);
}

function drawNames(market) {
  const names = JSON.stringify([market.agents, market.objects, market.groups, market.rules]);
  if (names === completed) return;
  [completed, takesPartner] = [names, market.rules];
  for (const side of ["agents", "objects"]) byId(side).replaceChildren(...market[side].map((name) => element("option", { value: name })));
  byId("seated").replaceChildren(...[...market.objects, ...market.groups].map((name) => element("option", { value: name })));
  byId("rule-kind").replaceChildren(...Object.keys(market.rules).map((kind) => element("option", { value: kind }, VERBS[kind])));
  completeSecondName();
}

export function drawRules(view) {
  const { market } = view;
  byId("rules-step").hidden = market === null && !("minimum" in view.stated);
  setValue(byId("minimum"), view.stated.minimum);
  if (market === null) return;
  drawNames(market);
  drawWishes(view);
  const remove = (number) => act(byId("rule-error"), "remove-rule", { number }).then(() => byId("rule-first").focus());
  const line = ([kind, first, ...others], number) =>
    element("li", {}, `${first} ${VERBS[kind] ?? kind} ${others.join(", ")} `, element("button", { class: "quiet", onclick: () => remove(number) }, "Remove"));
  byId("rules").replaceChildren(...view.rules.map(line));
  byId("rule-error").textContent = view.errors["typed rules"] ?? "";
}
