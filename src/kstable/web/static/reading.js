import { act } from "./api.js";
import { byId, element, say, scrolling, setValue, shown } from "./dom.js";
import { sheet } from "./sheet.js";
import { stating } from "./stating.js";

const MOST_OBJECTS = 60;
const error = () => byId("reading-error");

function cellsInDoubt(question) {
  const rows = Object.values(question.cells.reduce((found, cell) => ({ ...found, [cell.row]: [...(found[cell.row] ?? []), cell] }), {}));
  const line = (cells) => element("tr", {}, element("th", { scope: "row" }, cells[0].row), cells.map((cell) => element("td", { class: "doubted" }, cell.text)));
  const head = rows.length > 0 && element("tr", {}, element("td"), rows[0].map((cell) => element("th", { scope: "col" }, cell.heading || cell.column)));
  return head && scrolling("The cells in doubt", element("table", { class: "sheet" }, element("thead", {}, head), element("tbody", {}, rows.map(line))));
}

function answerLine(answer, place) {
  const button = element("button", { onclick: () => act(error(), "answer", answer.reading) }, answer.meaning);
  return element("li", {}, button, place === 0 && element("span", { class: "tag" }, "suggested"), element("span", { class: "hint" }, answer.example));
}

function asked(question) {
  const answers = element("ul", { class: "answers" }, question.answers.map(answerLine));
  return element("div", { class: "question" }, element("p", {}, element("b", {}, "Question: "), question.text), cellsInDoubt(question), answers);
}

export function sizeOf({ people, chosen, market }) {
  const nouns = market.nouns.map((noun) => ({ agents: "people", objects: "places" })[noun] ?? noun);
  return `${shown(people)} ${nouns[0]}, ${shown(Object.keys(chosen).length)} ${nouns[1]}.`;
}

function summary(view) {
  if (view.people === null) return [];
  const counts = Object.entries(view.chosen);
  const more = counts.length > MOST_OBJECTS ? `, and ${counts.length - MOST_OBJECTS} more` : "";
  const listed = counts.slice(0, MOST_OBJECTS).map(([name, count]) => `${name} (${count})`).join(", ");
  return [element("b", {}, sizeOf(view)), ` How many chose each: ${listed}${more}.`];
}

function fileReading(view, file) {
  const reading = view.readings[file];
  const questions = view.questions.filter((doubt) => doubt.file === file || (file === "preferences" && !(doubt.file in view.files)));
  const leftOut = Object.entries(reading?.rows ?? {}).map(([row, why]) => `${row}: ${why}`);
  return element(
    "div",
    {},
    element("h3", {}, view.files[file], reading && element("span", { class: "hint" }, ` read as ${reading.layout}`)),
    file in view.errors && element("p", { class: "error" }, view.errors[file]),
    reading?.columns.length > 0 && sheet(view, file, reading, questions),
    leftOut.length > 0 && element("p", { class: "hint" }, `Rows without data: ${leftOut.slice(0, 12).join("; ")}${leftOut.length > 12 ? "; and more" : ""}.`),
    questions.map(asked),
    element("ul", { class: "examples" }, (reading?.examples ?? []).map((example) => element("li", {}, example))),
    stating(view, file, questions.length > 0),
  );
}

export function setUpReading() {
  byId("model").addEventListener("change", (event) => act(error(), "state", { model: event.target.value || null }));
  byId("confirm").addEventListener("click", () => act(error(), "confirm"));
  byId("forget").addEventListener("click", () => act(error(), "forget"));
  byId("encoding").addEventListener("change", (event) => act(error(), "state", { encoding: event.target.value.trim() || null }));
}

export function drawReading(view) {
  const count = view.questions.length;
  const doubt = count ? `Please answer ${count === 1 ? "the question" : `the ${count} questions`} below. Confirm takes what is suggested.` : "Something could not be read.";
  say(byId("reading-state"), view.is_ready ? "Check the roles and the examples against your sheet, and change any that is wrong." : doubt);
  byId("reading-next").hidden = count > 0;
  setValue(byId("encoding"), view.stated.encoding);
  byId("summary").replaceChildren(...summary(view));
  byId("confirm").hidden = count === 0;
  byId("readings").replaceChildren(...Object.keys(view.roles).concat("rules").filter((file) => file in view.files).map((file) => fileReading(view, file)));
  byId("notes").replaceChildren(...view.notes.map((note) => element("li", {}, note)));
  byId("model").value = view.stated.model ?? "";
  byId("save-reading").hidden = !view.is_ready;
  byId("forget").hidden = Object.keys(view.stated).length === 0;
}
