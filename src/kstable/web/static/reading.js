import { act, address } from "./api.js";
import { drawColumns } from "./columns.js";
import { byId, element, scrolling } from "./dom.js";

const MOST_COLUMNS = 60;
const SHOWN_ROWS = 4;
const LAYOUTS = { "": "As detected", choices: "Choices across columns", ranks: "Numbers: less is better", scores: "Numbers: more is better", long: "A row for each choice", cell: "A ranking in one cell", ticks: "Ticks: all equally good" };
const MATCHING_LAYOUTS = { "": "As detected", pairs: "A row for each person", members: "A row for each place", across: "Each person's places across", ticks: "A grid of ticks" };
const KEPT = { "": "The later by its time", first: "The first row", last: "The last row", all: "All, in long rows" };
const DELIMITERS = { "": "As detected", comma: "Commas", semicolon: "Semicolons", tab: "Tabs", bar: "Bars", space: "Spaces", colon: "A colon after the name" };
const error = () => byId("reading-error");
const opened = new Set();

function roleMenu(view, file, column) {
  const roles = Object.entries({ ...view.roles[file], ignore: "not used" });
  const change = (event) => act(error(), "role", { file, column: column.column, role: event.target.value });
  return element(
    "select",
    { id: `role-${file}-${column.column.replace(" ", "-")}`, "aria-label": `Role of ${column.column}`, onchange: change },
    element("option", { selected: true, disabled: true }, column.role),
    roles.map(([role, words]) => element("option", { value: role }, `Make it: ${words}`)),
  );
}

function sheet(view, file, reading, questions) {
  const columns = reading.columns.slice(0, MOST_COLUMNS);
  const doubted = new Set(questions.flatMap((question) => question.cells.map((cell) => cell.column)));
  const kind = (column) => (doubted.has(column.column) ? "doubted" : column.part);
  const heading = (column) =>
    element("th", { scope: "col", class: kind(column), title: `${column.heading}: ${column.reason}` }, element("small", {}, column.column), column.heading, roleMenu(view, file, column));
  const rows = columns[0].cells.slice(0, SHOWN_ROWS).map((_, row) => element("tr", {}, columns.map((column) => element("td", { class: kind(column) }, column.cells[row]))));
  const more = reading.columns.length - columns.length;
  return [
    scrolling("The first rows", element("table", { class: "sheet" }, element("thead", {}, element("tr", {}, columns.map(heading))), element("tbody", {}, rows))),
    more > 0 && element("p", { class: "hint" }, `And ${more} more columns.`),
  ];
}

function cellsInDoubt(question) {
  const rows = Object.values(question.cells.reduce((found, cell) => ({ ...found, [cell.row]: [...(found[cell.row] ?? []), cell] }), {}));
  const line = (cells) => element("tr", {}, element("th", { scope: "row" }, cells[0].row), cells.map((cell) => element("td", { class: "doubted" }, cell.text)));
  const head = rows.length > 0 && element("tr", {}, element("td"), rows[0].map((cell) => element("th", { scope: "col" }, cell.heading || cell.column)));
  return head && scrolling("The cells in doubt", element("table", { class: "sheet" }, element("thead", {}, head), element("tbody", {}, rows.map(line))));
}

function answerLine(answer) {
  const scale = Object.values(answer.reading).map((part) => part?.scale).find((found) => typeof found === "string");
  const button = element("button", { onclick: () => act(error(), "answer", answer.reading) }, answer.meaning, scale && ` (${scale})`);
  return element("li", {}, button, element("span", { class: "hint" }, answer.example));
}

function asked(question) {
  const answers = element("ul", { class: "answers" }, question.answers.map(answerLine));
  return element("div", { class: "question" }, element("p", {}, element("b", {}, "Question: "), question.text), cellsInDoubt(question), answers);
}

function assumed({ text, answers: [taken, ...others] }) {
  return element(
    "div",
    { class: "question" },
    element("p", {}, element("b", {}, "Assumed: "), text),
    element("p", {}, `Taken: ${taken.meaning}. `, element("span", { class: "hint" }, taken.example)),
    element("p", { class: "hint" }, "If that is right, press Confirm below. Otherwise choose:"),
    element("ul", { class: "answers" }, others.map(answerLine)),
  );
}

/** The parts of a reading that belong to no one column. */
function settings(view, file) {
  const stated = view.stated[file] ?? {};
  const state = (part) => (event) => act(error(), "state", { [file]: { [part]: event.target.value || null } });
  const field = (part, title) => element("label", {}, title, element("input", { id: `${part}-${file}`, value: [stated[part] ?? []].flat().join(","), onchange: state(part) }));
  const menu = (part, title, options) => {
    const choices = Object.entries(options).map(([value, words]) => element("option", { value, selected: value === (stated[part] ?? "") }, words));
    return element("label", {}, title, element("select", { id: `${part}-${file}`, onchange: state(part) }, choices));
  };
  const lists = ["preferences", "other_side"].includes(file) && [
    menu("layout", "Layout", LAYOUTS),
    field("scale", "Words, best first: A > B = C"),
    field("unacceptable", "Value that means refusal"),
    menu("keep", "Of two answers, count", KEPT),
    file === "preferences" && field("seats", "Row of seats, or none"),
  ];
  const own = file === "matching" ? menu("layout", "Layout", MATCHING_LAYOUTS) : lists;
  const remember = (event) => (event.target.open ? opened.add(file) : opened.delete(file));
  return element(
    "details",
    { open: opened.has(file) || file in view.errors, ontoggle: remember },
    element("summary", {}, "Change the sheet, header or layout"),
    element("p", { class: "row" }, field("sheet", "Sheet"), field("header", "Header row, or none"), field("skip", "Rows to leave out: 2,40:42"), menu("delimiter", "Cells are parted by", DELIMITERS), own),
  );
}

function fileReading(view, file) {
  const reading = view.readings[file];
  const isOwn = (doubt) => doubt.file === file || (file === "preferences" && !(doubt.file in view.files));
  const [questions, assumptions] = [view.questions.filter(isOwn), view.assumptions.filter(isOwn)];
  return element(
    "div",
    {},
    element("h3", {}, view.files[file], reading && element("span", { class: "hint" }, ` read as ${reading.layout}`)),
    reading?.columns.length > 0 && sheet(view, file, reading, [...questions, ...assumptions]),
    questions.map(asked),
    assumptions.map(assumed),
    element("ul", { class: "examples" }, (reading?.examples ?? []).map((example) => element("li", {}, example))),
    settings(view, file),
  );
}

export function setUpReading() {
  byId("model").addEventListener("change", (event) => act(error(), "state", { model: event.target.value || null }));
  byId("confirm").addEventListener("click", () => act(error(), "confirm"));
  byId("forget").addEventListener("click", () => act(error(), "forget"));
  byId("save-reading").href = address("/download/reading.json");
}

export function drawReading(view) {
  const count = view.questions.length;
  byId("reading-step").hidden = !("preferences" in view.files);
  byId("reading-state").textContent = view.is_ready
    ? "Nothing is in doubt. Check the roles and the examples, and change any that is wrong."
    : count ? `Please answer ${count === 1 ? "the question" : `the ${count} questions`} below.`
    : Object.keys(view.errors).length ? "Something could not be read; see the message beside it."
    : "Please check what was assumed below, and confirm it.";
  byId("confirm").hidden = view.assumptions.length === 0;
  byId("readings").replaceChildren(...Object.keys(view.roles).concat("rules").filter((file) => file in view.files).map((file) => fileReading(view, file)));
  drawColumns(view);
  byId("notes").replaceChildren(...view.notes.map((note) => element("li", {}, note)));
  byId("model").value = view.stated.model ?? "";
  byId("save-reading").hidden = !view.is_ready;
  byId("forget").hidden = Object.keys(view.stated).length === 0;
}
