import { act, isCutOff, refresh, request } from "./api.js";
import { byId, numberIn, setValue, shown } from "./dom.js";

const WATCH_MILLISECONDS = { running: 300, otherwise: 1000 };
let state = "none";
let curveState = "none";
let isUnsaved = false;
let waiting = "";

function drawProgress(run) {
  isUnsaved = run.is_unsaved;
  const saved = isUnsaved ? "Not saved yet." : "";
  if (byId("saved").textContent !== saved) byId("saved").textContent = saved;
  byId("gauge").hidden = run.state !== "running" || run.best === undefined;
  for (const figure of ["best", "bound", "seconds"]) byId(figure).textContent = shown(run[figure]);
  const words = { running: `${run.phase}…`, done: "Finished." }[run.state] ?? waiting;
  if (byId("run-state").textContent !== words) byId("run-state").textContent = words;
}

/** It also notices a stopped server, and another tab. */
export async function watch() {
  const run = await request("/api/progress").catch(() => null);
  if (run !== null && (run.state !== state || run.curve.state !== curveState)) await refresh();
  else if (run !== null) drawProgress(run);
  if (!isCutOff) setTimeout(watch, WATCH_MILLISECONDS[state] ?? WATCH_MILLISECONDS.otherwise);
}

export function setUpRun() {
  const choose = (given) => act(byId("run-error"), "choose", given);
  byId("run").addEventListener("click", () => act(byId("run-error"), "run").then(() => byId("stop").focus()));
  byId("save").addEventListener("click", () => (isUnsaved = false));
  addEventListener("beforeunload", (event) => isUnsaved && !isCutOff && event.preventDefault());
  byId("stop").addEventListener("click", () => act(byId("run-error"), "stop"));
  for (const name of ["time_limit", "seed"]) byId(name).addEventListener("change", (event) => choose({ [name]: numberIn(event.target) }));
  for (const side of ["agents", "objects"]) byId(`${side}-noun`).addEventListener("change", (event) => choose({ [side]: event.target.value.trim() || null }));
}

export function drawRun(view) {
  const hasEnded = state === "running" && view.run.state !== "running";
  [state, curveState] = [view.run.state, view.run.curve.state];
  waiting = view.is_ready ? "" : "preferences" in view.files ? "Settle the reading first." : "Drop a file first.";
  drawProgress(view.run);
  byId("run").disabled = !view.is_ready || state === "running";
  byId("stop").disabled = state !== "running" && curveState !== "running";
  byId("run-error").textContent = state === "failed" && !view.is_stale ? view.run.message : "";
  for (const name of ["time_limit", "seed"]) setValue(byId(name), view.choices[name]);
  ["agents", "objects"].forEach((side, place) => {
    setValue(byId(`${side}-noun`), view.choices[side]);
    byId(`${side}-noun`).placeholder = view.market?.nouns[place] ?? "";
  });
  if (hasEnded) byId(state === "done" ? "results-title" : "run").focus();
  if (hasEnded && state === "done") byId("results-step").scrollIntoView();
}
