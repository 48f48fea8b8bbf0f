// What stands above every step: Undo, Redo, the figures of the allocation, and whether the work is saved.
import { act } from "./api.js";
import { byId, counted, items, say, shown } from "./dom.js";

const MOST_BREACHES = 3;
let isUnsaved = false;

export function setUpToolbar() {
  for (const action of ["undo", "redo", "pin"]) {
    const next = () => [action, "undo", "redo"].map(byId).find((button) => !button.disabled && !button.hidden);
    byId(action).addEventListener("click", () => act(byId("run-error"), action).then(() => next()?.focus({ preventScroll: true })));
  }
  addEventListener("beforeunload", (event) => isUnsaved && event.preventDefault());
  // Whatever takes the focus must not be scrolled to beneath the bar.
  new ResizeObserver(() => document.documentElement.style.setProperty("--bar", `${byId("bar").offsetHeight}px`)).observe(byId("bar"));
}

function figures(board) {
  const without = board.spread.filter(([title]) => !title.endsWith("choice")).reduce((sum, [, count]) => sum + count, 0);
  return [
    `${shown(board.improvers)} could all do better`,
    board.mean_rank && `average choice ${board.mean_rank.toFixed(2)}`,
    without && `${shown(without)} without a choice of theirs`,
    board.broken_count === 0 ? "no rule broken" : `${counted(board.broken_count, "rule", "rules")} broken`,
  ];
}

export function drawToolbar(view) {
  const board = view.allocation;
  const hasFiles = Object.keys(view.files).length > 0;
  isUnsaved = view.save_error !== null;
  say(byId("saved"), hasFiles && !isUnsaved ? "Saved on this computer." : "");
  say(byId("save-error"), view.save_error);
  byId("save").hidden = !hasFiles;
  [byId("undo").disabled, byId("undo").title] = [!view.can_undo, view.last_step];
  [byId("redo").disabled, byId("redo").title] = [view.redo === null, view.redo ?? ""];
  say(byId("last-step"), view.redo ? `Undone: ${view.redo}` : view.last_step);
  say(byId("figures"), board && figures(board).filter(Boolean).join(" · "));
  byId("broken").replaceChildren(...items(board?.broken.slice(0, MOST_BREACHES).map(({ sentence }) => sentence) ?? []));
  byId("pin").hidden = !board?.can_pin;
}
