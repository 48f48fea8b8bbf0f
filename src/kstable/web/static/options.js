// Other allocations to choose from: the points of the trade-off, and the usual methods.
import { act } from "./api.js";
import { curvePicture } from "./curve.js";
import { byId, element, items, table } from "./dom.js";
import { watch } from "./run.js";
import { whenStepChanges } from "./steps.js";

const NARROWEST = 280;
let redrawCurve = () => {};
const isPoint = ({ key }) => key.startsWith("point");
const choose = (key) => act(byId("run-error"), "use", { key });

function figures(name, title, options, board) {
  const hasGains = options.some((option) => option.free_gains !== null);
  const pick = ({ key, label }) =>
    element("button", { id: `use-${key.replace(" ", "-")}`, class: "pick", "aria-pressed": String(key === board.chosen), onclick: () => choose(key) }, label.replace(" of the trade-off", ""));
  const rows = options.map((option) => [
    [pick(option), option.broken.map((rule) => element("small", {}, `Breaks a rule. ${rule}`))].flat(),
    ...[option.improvers, option.placed, option.first_choices, option.mean_rank?.toFixed(isPoint(option) ? 3 : 2)],
    ...(hasGains ? [option.free_gains] : []),
  ]);
  return table(name, [title, "Could all do better", "Placed", "First choices", "Average choice", ...(hasGains ? ["Could gain with no loser"] : [])], rows, "figures");
}

function drawCurve(board, { state, message }) {
  const points = board.options.filter(isPoint).filter((point) => point.mean_rank !== null);
  byId("curve-part").hidden = !board.has_seats;
  byId("trace").hidden = state === "running" || board.options.some(isPoint);
  byId("curve-state").textContent = state === "running" ? "Working it out…" : state === "failed" ? message : points.length === 1 ? "Here one allocation is best on both counts." : "";
  if (points.length === 0) return byId("curve").replaceChildren();
  const isOnCurve = points.some((point) => point.improvers === board.improvers && point.mean_rank === board.mean_rank);
  const others = [...(isOnCurve ? [] : [{ ...board, label: "The one shown" }]), ...board.options.filter(({ label, key }) => label.startsWith("Your") && key !== board.chosen)]
    .filter((row) => row.mean_rank !== null)
    .map((row) => ({ ...row, label: row.size < points[0].size ? `${row.label} (${points[0].size - row.size} fewer get a choice)` : row.label }));
  const shownKey = points.find((point) => point.improvers === board.improvers && point.mean_rank === board.mean_rank)?.key;
  byId("curve").replaceChildren(
    points.length + others.length === 1 ? "" : curvePicture(Math.max(byId("curve").clientWidth, NARROWEST), points, others, shownKey, choose),
    figures("The points of the trade-off", "Point", points, board),
    element("ul", { class: "notes" }, items(board.curve_steps)),
  );
}

export function setUpOptions() {
  byId("trace").addEventListener("click", () => {
    byId("curve-title").focus(); // The button goes while the work is done.
    act(byId("run-error"), "trace").then(watch);
  });
  whenStepChanges(() => redrawCurve()); // While it is out of sight, it has no width to be drawn to.
}

export function drawOptions(board, run) {
  redrawCurve = () => drawCurve(board, run.curve);
  redrawCurve();
  const methods = board.options.filter((option) => !isPoint(option));
  byId("methods-part").hidden = methods.length === 0;
  byId("comparison").replaceChildren(figures("The methods compared", "Method", methods, board));
}
