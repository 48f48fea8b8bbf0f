import { act, change } from "./api.js";
import { byId, element } from "./dom.js";

const MOST_BYTES = 200_000_000;
const MAIN = [
  ["preferences", "Preferences", "Who chose what: a form export, or any sheet of choices, ranks or scores."],
  ["capacities", "Capacities", "How many seats each place has. Without it, each has one."],
  ["matching", "Allocation", "The one that you have now, to compare with."],
];
const OTHERS = [
  ["other_side", "The other side", "How the schools or supervisors rank the people."],
  ["groups", "Groups", "Limits on several places together, such as a supervisor's."],
  ["rules", "Rules file", "A row for each: pin, forbid, together or apart, and the names."],
  ["roster", "Class list", "Everyone who takes part, also those who sent nothing."],
  ["reading", "Saved reading", "How last year's files were read."],
];
const cards = new Map();

/** A folder arrives as a file that cannot be read. Some systems give it no size, and an empty slice reads nothing. */
const isReadable = (picked) => (picked.size ? picked.slice(0, 1) : picked).arrayBuffer().then(() => true, () => false);

async function upload(file, input, error) {
  const [picked] = input.files;
  if (picked?.size > MOST_BYTES) error.textContent = `${picked.name} is larger than the page's limit of 200 MB. The command line takes more.`;
  else if (picked && !(await isReadable(picked))) error.textContent = `That is a folder, or a file that cannot be opened: ${picked.name}. Drop the spreadsheet itself.`;
  else if (picked) await change(error, `/api/files/${file}`, { method: "PUT", body: picked }, { name: picked.name });
  input.value = ""; // So that the same file can be given again once it is corrected.
}

function card([file, title, about]) {
  const error = element("p", { class: "error", role: "alert" });
  const chosen = element("p", { class: "chosen" });
  const input = element("input", { type: "file", id: `file-${file}`, "aria-describedby": `about-${file}`, onchange: () => upload(file, input, error) });
  const remove = element("button", { class: "quiet", onclick: () => act(error, "remove", { file }).then(() => input.focus()) }, "Remove");
  const box = element(
    "div",
    { class: "file", ondragenter: () => box.classList.add("over"), ondragleave: leave, ondrop: leave },
    element("label", { for: input.id }, title),
    element("p", { class: "hint", id: `about-${file}` }, about),
    input, chosen, remove, error,
  );

  function leave() {
    box.classList.remove("over");
  }

  cards.set(file, { box, chosen, remove, error });
  return box;
}

export function setUpFiles() {
  byId("main-files").append(...MAIN.map(card));
  byId("other-files").append(...OTHERS.map(card));
  byId("demo").addEventListener("click", () => act(cards.get("preferences").error, "demo"));
  byId("file-project").addEventListener("change", (event) => upload("project", event.target, byId("project-error")));
  byId("bring-back").addEventListener("click", () => act(byId("project-error"), "bring-back"));
  // A file dropped beside a card must not replace the page.
  for (const kind of ["dragover", "drop"]) addEventListener(kind, (event) => event.target.type === "file" || event.preventDefault());
}

export function drawFiles(view) {
  for (const [file, { box, chosen, remove, error }] of cards) {
    const name = view.files[file];
    chosen.textContent = name ?? "Drop a file here, or choose one";
    remove.hidden = name === undefined;
    error.textContent = view.errors[file] ?? "";
    box.classList.toggle("filled", name !== undefined);
    box.classList.toggle("broken", file in view.errors);
  }
  byId("save").hidden = !("preferences" in view.files);
  byId("bring-back").hidden = !view.has_put_aside;
  if (OTHERS.some(([file]) => file in view.errors)) byId("more-files").open = true;
}
