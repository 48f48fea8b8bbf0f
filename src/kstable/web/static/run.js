import { act, isCutOff, refresh, request, revision } from "./api.js";
import { byId, numberIn, say, setValue, shown } from "./dom.js";
import { goTo } from "./steps.js";

const WATCH_MILLISECONDS = { running: 200, otherwise: 1000 };
let [state, curveState, failure, timer] = ["none", "none", "", null];

function drawProgress(run) {
  byId("gauge").hidden = run.state !== "running" || run.best === undefined;
  for (const figure of ["best", "bound", "seconds"]) byId(figure).textContent = shown(run[figure]);
  say(byId("run-state"), run.state === "running" ? `${run.phase}…` : "");
}

/** It also notices a stopped server, and another tab. */
export async function watch() {
  const run = await request("/api/progress").catch(() => null);
  if (run !== null && (run.state !== state || run.curve.state !== curveState || run.revision !== revision)) await refresh();
  else if (run !== null) drawProgress(run);
  clearTimeout(timer);
  if (!isCutOff) timer = setTimeout(watch, WATCH_MILLISECONDS[[state, curveState].includes("running") ? "running" : "otherwise"]);
}

export async function startSearch(kind) {
  if (!(await act(byId("run-error"), kind))) return;
  byId("stop").focus();
  await watch();
}

export function setUpRun() {
  const choose = (given) => act(byId("run-error"), "choose", given);
  for (const id of ["run", "search-now"]) byId(id).addEventListener("click", () => startSearch("run"));
  byId("stop").addEventListener("click", () => act(byId("run-error"), "stop"));
  for (const name of ["time_limit", "seed"]) byId(name).addEventListener("change", (event) => choose({ [name]: numberIn(event.target) }));
  for (const side of ["agents", "objects"]) byId(`${side}-noun`).addEventListener("change", (event) => choose({ [side]: event.target.value.trim() || null }));
}

export function drawRun(view) {
  const hasEnded = state === "running" && view.run.state !== "running";
  [state, curveState] = [view.run.state, view.run.curve.state];
  drawProgress(view.run);
  byId("run").disabled = byId("search-now").disabled = !view.is_ready || state === "running";
  byId("stop").disabled = state !== "running" && curveState !== "running";
  if (state === "failed" || failure) say(byId("run-error"), (failure = state === "failed" ? view.run.message : ""));
  for (const name of ["time_limit", "seed"]) setValue(byId(name), view.choices[name]);
  ["agents", "objects"].forEach((side, place) => {
    setValue(byId(`${side}-noun`), view.choices[side]);
    byId(`${side}-noun`).placeholder = view.market?.nouns[place] ?? "";
  });
  if (hasEnded && state === "done" && view.allocation !== null) goTo("results");
  if (hasEnded && view.allocation?.proposed) byId("proposal").focus();
  if (hasEnded && state === "failed") byId("run").focus();
}
