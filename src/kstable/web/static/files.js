import { act, inTurn, redrawn, refuse, revision } from "./api.js";
import { byId, element, say } from "./dom.js";
import { sizeOf } from "./reading.js";
import { goTo } from "./steps.js";

const MOST_BYTES = 200_000_000;
const MAIN = [
  ["preferences", "Preferences", "Who chose what: a form export, or any sheet of choices, ranks or scores."],
  ["capacities", "Capacities", "How many seats each place has. Without it, each has one."],
  ["matching", "Allocation", "The one that you have now. You see at once how many could do better."],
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

/** Whatever is dropped leaves a sign of what became of it. */
function upload(file, [picked, ...others], error) {
  if (picked === undefined) return;
  inTurn(error, async () => {
    if (others.length > 0) throw new Error(`Give one file at a time, each on its own card. None of these was taken: ${[picked, ...others].map(({ name }) => name).join(", ")}.`);
    if (picked.size > MOST_BYTES) throw new Error(`${picked.name} is larger than the page's limit of 200 MB. The command line takes more.`);
    if (!(await isReadable(picked))) throw new Error(`That is a folder, or a file that cannot be opened: ${picked.name}. Drop the spreadsheet itself.`);
    const before = revision;
    const view = await redrawn(`/api/files/${file}`, { method: "PUT", body: picked }, { name: picked.name });
    if (view?.revision === before) say(byId("last-step"), `${picked.name} is the same as before, so nothing has changed.`);
  });
}

function chooser(file, input, error) {
  input.addEventListener("change", () => {
    upload(file, [...input.files], error);
    input.value = ""; // So that the same file can be given again once it is corrected.
  });
  return input;
}

function card([file, title, about]) {
  const error = element("p", { class: "error", role: "alert" });
  const chosen = element("p", { class: "chosen" });
  const input = chooser(file, element("input", { type: "file", id: `file-${file}`, "aria-describedby": `about-${file}` }), error);
  const remove = element("button", { class: "quiet", "aria-describedby": `title-${file}`, onclick: () => act(error, "remove", { file }).then(() => input.focus()) }, "Remove");
  const box = element(
    "div",
    { class: "file", ondragover: () => box.classList.add("over"), ondragleave: () => box.classList.remove("over"), ondrop: take },
    element("label", { for: input.id, id: `title-${file}` }, title),
    element("p", { class: "hint", id: `about-${file}` }, about),
    input, chosen, remove, error,
  );

  function take(event) {
    event.preventDefault();
    box.classList.remove("over");
    upload(file, [...event.dataTransfer.files], error);
  }

  cards.set(file, { box, chosen, remove, error });
  return box;
}

const hasFiles = (event) => event.dataTransfer.types.includes("Files");

function takeBesideTheCards(event) {
  if (event.defaultPrevented || !hasFiles(event)) return;
  event.preventDefault(); // Or the file would replace the page.
  const dropped = [...event.dataTransfer.files];
  if (dropped[0]?.name.toLowerCase().endsWith(".kstable") || event.target === byId("file-project")) upload("project", dropped, byId("project-error"));
  else refuse(byId("drop-error"), "Drop each file on the card that says what it holds.");
}

export function setUpFiles() {
  byId("main-files").append(...MAIN.map(card));
  byId("other-files").append(...OTHERS.map(card));
  byId("demo").addEventListener("click", () => act(cards.get("preferences").error, "demo"));
  chooser("project", byId("file-project"), byId("project-error"));
  addEventListener("dragenter", (event) => hasFiles(event) && byId("files-step").hidden && goTo("files"));
  addEventListener("dragover", (event) => hasFiles(event) && event.preventDefault());
  addEventListener("drop", takeBesideTheCards);
}

function stateOfReading(view) {
  if (view.questions.length > 0) return `Before a search, there ${view.questions.length === 1 ? "is a question" : `are ${view.questions.length} questions`} to answer.`;
  return view.is_ready ? `${sizeOf(view)} Check how they are read.` : "Something could not be read.";
}

export function drawFiles(view) {
  const names = { ...view.files, reading: view.saved_reading || undefined };
  for (const [file, { box, chosen, remove, error }] of cards) {
    chosen.textContent = names[file] ?? "Drop a file here, or choose one";
    remove.hidden = names[file] === undefined;
    say(error, view.errors[file]);
    box.classList.toggle("filled", names[file] !== undefined);
    box.classList.toggle("broken", file in view.errors);
  }
  if (OTHERS.some(([file]) => names[file] !== undefined)) byId("more-files").open = true;
  byId("files-next").hidden = !("preferences" in view.files);
  say(byId("files-state"), stateOfReading(view));
}
