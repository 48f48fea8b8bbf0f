// The four steps in which a reading is stated. The server says which parts each file has.
import { act } from "./api.js";
import { byId, element } from "./dom.js";

const OPEN = "As the file shows";
const MENUS = {
  layout: { "": OPEN, choices: "Choices across columns", ranks: "Numbers: less is better", scores: "Numbers: more is better", long: "A row for each choice", cell: "A ranking in one cell", ticks: "Ticks: all equally good", none: "Only people, with no choices" },
  keep: { "": "The later by its time", first: "The first row", last: "The last row", all: "All, in long rows" },
  delimiter: { "": OPEN, comma: "Commas", semicolon: "Semicolons", tab: "Tabs", bar: "Bars", space: "Spaces", colon: "A colon after the name" },
};
const MATCHING_LAYOUTS = { "": OPEN, pairs: "A row for each person", members: "A row for each place", across: "Each person's places across", ticks: "A grid of ticks" };
const ON_THE_TABLE = { 2: "Mark the columns with the names or numbers in the table above.", 3: "Mark them in the table above, and say what they are." };
const SEVERAL = ["unacceptable", "leave_out"];
const opened = new Set();
const state = (given) => act(byId("reading-error"), "state", given);

function control(view, file, { part, label }) {
  const stated = view.stated[file]?.[part];
  const id = `${part}-${file}`;
  const set = (value) => state({ [file]: { [part]: value } });
  const options = file === "matching" && part === "layout" ? MATCHING_LAYOUTS : MENUS[part];
  if (part === "transpose") {
    const checked = view.reading[file]?.transpose === true;
    return element("label", { class: "mark" }, element("input", { id, type: "checkbox", checked, onchange: (event) => set(event.target.checked) }), label);
  }
  if (options) {
    const choices = Object.entries(options).map(([value, words]) => element("option", { value, selected: value === (stated ?? "") }, words));
    return element("label", {}, label, element("select", { id, onchange: (event) => set(event.target.value || null) }, choices));
  }
  const inWords = (value) => [value ?? []].flat().join(SEVERAL.includes(part) ? "; " : ",");
  const parsed = (text) => (SEVERAL.includes(part) ? text.split(";").map((word) => word.trim()) : text);
  const value = inWords(stated ?? (part === "scale" ? view.reading[file]?.scale : null));
  const onchange = (event) => set(event.target.value ? parsed(event.target.value) : null);
  return element("label", { class: part === "scale" && "wide" }, label, element("input", { id, value, placeholder: inWords(view.reading[file]?.[part]), onchange }));
}

/** Choices are read best first, in this order. */
function order(view, file) {
  const { columns, layout } = view.reading[file] ?? {};
  if (layout !== "choices" || !(columns?.length > 1)) return false;
  const raise = (place) => () => state({ [file]: { columns: columns.toSpliced(place - 1, 2, columns[place], columns[place - 1]) } });
  const line = (column, place) => {
    const name = [column].flat().join(" + ");
    return element("li", {}, name, " ", place > 0 && element("button", { class: "quiet", id: `raise-${file}-${place}`, "aria-label": `Move up: ${name}`, onclick: raise(place) }, "Move up"));
  };
  return element("ol", { class: "rules", "aria-label": "The choices, best first" }, columns.map(line));
}

function sameSeats(view) {
  const onchange = (event) => state({ capacities: event.target.value || null });
  const value = typeof view.stated.capacities === "object" ? "" : view.stated.capacities;
  return element("label", {}, "The same seats for every place", element("input", { id: "same-seats", class: "number", inputmode: "numeric", value, onchange }));
}

export function stating(view, file, isInDoubt) {
  const step = ([number, title]) => {
    const controls = view.controls[file].filter((own) => own.step === Number(number)).map((own) => control(view, file, own));
    const hint = file in view.roles && ON_THE_TABLE[number];
    return (controls.length > 0 || hint) && element(
      "fieldset",
      {},
      element("legend", {}, `${number}. ${title}`),
      hint && element("p", { class: "hint" }, hint),
      number === "3" && order(view, file),
      controls.length > 0 && element("p", { class: "row" }, controls),
    );
  };
  const remember = (event) => (event.target.open ? opened.add(file) : opened.delete(file));
  return [
    element(
      "details",
      { open: opened.has(file) || file in view.errors, ontoggle: remember },
      element("summary", {}, "Change the sheet, header or layout", isInDoubt && ", if no answer fits"),
      Object.entries(view.steps).map(step),
    ),
    file === "preferences" && !("capacities" in view.files) && view.market?.has_seats !== false && element("p", { class: "row" }, sameSeats(view)),
  ];
}
