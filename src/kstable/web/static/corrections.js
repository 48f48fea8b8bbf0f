// Seats, minimums and lists, corrected without a return to the spreadsheet.
import { act, inTurn, request } from "./api.js";
import { byId, element, numberIn } from "./dom.js";

const error = () => byId("correction-error");
let correction = null; // Gives what is to be sent.

function amountFields({ name, amounts }) {
  const fields = Object.entries(amounts).map(([kind, own]) => [kind, own.map(([title, value]) => [title, element("input", { type: "number", min: 0, step: 1, required: true, class: "number", value })])]);
  const changed = () => fields.filter(([, own]) => own.some(([, input]) => input.value !== input.defaultValue));
  correction = () => ({ name, values: Object.fromEntries(changed().map(([kind, own]) => [kind, own.map(([, input]) => numberIn(input))])) });
  return fields.flatMap(([, own]) => own.map(([title, input]) => element("label", {}, title, input)));
}

function listField({ name, list }) {
  const lines = list.map(([place, rank], at) => (at === 0 ? "" : list[at - 1][1] === rank ? " = " : "\n") + place);
  const field = element("textarea", { rows: Math.min(list.length + 1, 8) }, lines.join(""));
  const ties = () => field.value.split("\n").filter((line) => line.trim()).map((line) => line.split(" = ").map((one) => one.trim()));
  correction = () => ({ name, values: { list: ties() } });
  return [element("label", { class: "wide" }, "Their choices, best first: one on each line, or A = B for a tie", field)];
}

async function lookUp(event) {
  event.preventDefault();
  const [kind, name] = [byId("correction-kind").value, byId("correction-name").value.trim()];
  const about = await inTurn(error(), () => request(`/api/${kind}`, {}, { name }));
  if (about === null) return;
  byId("correction").replaceChildren(...(kind === "place" ? amountFields : listField)(about), element("button", { class: "primary" }, `Correct ${about.name}`));
  byId("correction").elements[0].focus();
}

async function correct(event) {
  event.preventDefault();
  if (!(await act(error(), "correct", correction()))) return;
  byId("correction").replaceChildren();
  byId("correction-name").value = "";
  byId("correction-name").focus();
}

export function setUpCorrections() {
  byId("correction-kind").addEventListener("change", (event) => byId("correction-name").setAttribute("list", event.target.value === "place" ? "seated" : "agents"));
  byId("correction-search").addEventListener("submit", lookUp);
  byId("correction").addEventListener("submit", correct);
}

export function drawCorrections({ corrections, lapsed }) {
  const remove = (kind, name) => act(error(), "remove-correction", { kind, name }).then(() => byId("correction-name").focus());
  const line = ({ kind, name, words }) => element("li", {}, `${words} `, element("button", { class: "quiet", onclick: () => remove(kind, name) }, "Remove"));
  byId("corrections").replaceChildren(...corrections.map(line), ...lapsed.map((note) => element("li", { class: "hint" }, note)));
}
