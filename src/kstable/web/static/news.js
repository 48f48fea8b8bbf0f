// What must be decided, above every step: a late change, or a search that would replace the published allocation.
import { act } from "./api.js";
import { byId, counted, items, longList } from "./dom.js";
import { startSearch } from "./run.js";
import { goTo } from "./steps.js";

export function setUpNews() {
  for (const id of ["repair", "mend"]) byId(id).addEventListener("click", () => startSearch("repair"));
  for (const [id, ...asked] of [["accept", "accept"], ["decline", "decline"], ["replace", "use", { key: "best" }]]) {
    byId(id).addEventListener("click", async () => (await act(byId("run-error"), ...asked)) && goTo("results"));
  }
}

export function drawNews({ allocation: board, lapsed, run }) {
  const [news, proposed] = [board?.news ?? [], board?.proposed ?? null];
  byId("news").hidden = news.length === 0;
  byId("news-title").textContent = board?.is_yours ? "Your allocation does not fit these files. The figures are for as much of it as does." : "Things have changed since this was made.";
  byId("news-list").replaceChildren(...items([...news, ...lapsed]));
  byId("repair").hidden = !board?.has_seats;
  byId("mend").hidden = !board?.has_seats || board.broken_count === 0 || news.length > 0 || board.can_pin;
  byId("repair").disabled = byId("mend").disabled = run.state === "running";
  byId("stale").hidden = !board?.is_stale || news.length > 0;
  byId("proposal").hidden = proposed === null;
  if (proposed === null) return;
  byId("proposal-count").textContent = `The new search would change the place or time of ${counted(proposed.length, "person", "people")}.`;
  byId("proposal-list").replaceChildren(longList("Whom it would change", proposed));
}
