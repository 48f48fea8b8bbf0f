// One step is in sight at a time.
import { byId, say } from "./dom.js";

const buttons = [...document.querySelectorAll("[data-step]")];
const watchers = [];
let [step, work, ownFile] = ["files", null, undefined];

export const stepTitle = () => byId(`${step}-step`).querySelector("h2");
export const whenStepChanges = (watcher) => watchers.push(watcher);

function show(next) {
  const isNew = next !== step;
  step = next;
  for (const button of buttons) {
    byId(`${button.dataset.step}-step`).hidden = button.dataset.step !== step;
    button.ariaCurrent = button.dataset.step === step ? "step" : null;
  }
  if (isNew) for (const watcher of watchers) watcher(step);
}

export function goTo(next) {
  show(next);
  scrollTo(0, 0);
  stepTitle().focus({ preventScroll: true });
}

export function setUpSteps() {
  for (const button of document.querySelectorAll("[data-step], [data-next]")) {
    button.addEventListener("click", () => goTo(button.dataset.step ?? button.dataset.next));
  }
}

/** Work that is opened starts on its allocation, and so does an allocation that is dropped. */
export function drawSteps(view) {
  const hasAllocation = view.allocation !== null;
  const reading = "preferences" in view.files;
  const isOpen = { files: true, reading, rules: reading, results: hasAllocation, handout: hasAllocation };
  for (const button of buttons) button.disabled = !isOpen[button.dataset.step];
  say(byId("question-count"), view.questions.length ? `${view.questions.length} to answer` : "");
  say(byId("offer-count"), view.column_offers.length ? `${view.column_offers.length} offered` : "");

  const [isOtherWork, isFirst] = [view.work !== work, work === null];
  const isDropped = view.allocation?.is_yours && view.files.matching !== ownFile;
  work = view.work;
  if (hasAllocation || !("matching" in view.files)) ownFile = view.files.matching;
  if (isOtherWork || isDropped) (isFirst ? show : goTo)(hasAllocation ? "results" : "files");
  else if (!isOpen[step]) show(reading ? "reading" : "files");
}
