// The first rows of a table, with the controls that give its columns their roles.
import { act, refresh } from "./api.js";
import { byId, element, scrolling } from "./dom.js";

const FIRST_COLUMNS = 60;
const SHOWN_ROWS = 4;
const shownWhole = new Set();
const giveRole = (file, columns, role, exact) => act(byId("reading-error"), "role", { file, columns, role, exact });
const rolesOf = (view, file) => Object.entries({ ...view.roles[file], ignore: "not used" });

function roleMenu(view, file, column) {
  return element(
    "select",
    { id: `role-${file}-${column.column.replace(" ", "-")}`, "aria-label": `Role of ${column.column}`, onchange: (event) => giveRole(file, [column.column], event.target.value, false) },
    element("option", { selected: true, disabled: true }, column.role),
    rolesOf(view, file).map(([role, words]) => element("option", { value: role }, `Make it: ${words}`)),
  );
}

/** With Shift, a click marks all columns from the one that was marked before. */
function marks(columns) {
  let last = null;
  const click = (place) => (event) => {
    if (event.shiftKey && last !== null) for (const box of boxes.slice(Math.min(last, place), Math.max(last, place) + 1)) box.checked = event.target.checked;
    last = place;
  };
  const boxes = columns.map(({ column }, place) => element("input", { type: "checkbox", value: column, "aria-label": `Mark ${column}`, onclick: click(place) }));
  return boxes;
}

function marking(view, file, boxes) {
  const roles = rolesOf(view, file).filter(([role]) => role !== "id+");
  const menu = element("select", { id: `marked-${file}` }, roles.map(([role, words]) => element("option", { value: role, selected: role === "columns" }, words)));
  const apply = () => giveRole(file, boxes.filter((box) => box.checked).map((box) => box.value), menu.value, true);
  return element(
    "p",
    { class: "row" },
    element("label", {}, "The marked columns are", menu),
    element("button", { id: `apply-${file}`, onclick: apply }, "Apply to the marked"),
    element("span", { class: "hint" }, "Shift and a click marks a run of columns."),
  );
}

export function sheet(view, file, reading, questions) {
  const columns = shownWhole.has(file) ? reading.columns : reading.columns.slice(0, FIRST_COLUMNS);
  const doubted = new Set(questions.flatMap((question) => question.cells.map((cell) => cell.column)));
  const kind = (column) => (doubted.has(column.column) && column.part !== "id" ? "doubted" : column.part);
  const boxes = marks(columns);
  const heading = (column, place) =>
    element(
      "th",
      { scope: "col", class: kind(column), title: column.heading },
      element("label", { class: "mark" }, boxes[place], element("small", {}, column.column)),
      element("span", { class: "heading" }, column.heading.length > 70 ? `${column.heading.slice(0, 25)} … ${column.heading.slice(-40)}` : column.heading),
      roleMenu(view, file, column),
    );
  const rows = columns[0].cells.slice(0, SHOWN_ROWS).map((_, row) => element("tr", {}, columns.map((column) => element("td", { class: kind(column) }, column.cells[row]))));
  const more = reading.columns.length - columns.length;
  const showAll = () => shownWhole.add(file) && refresh();
  return [
    scrolling("The first rows", element("table", { class: "sheet" }, element("thead", {}, element("tr", {}, columns.map(heading))), element("tbody", {}, rows))),
    more > 0 && element("button", { class: "quiet", onclick: showAll }, `Show ${more} more columns`),
    columns.length > 2 && marking(view, file, boxes),
  ];
}
