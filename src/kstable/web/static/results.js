import { address } from "./api.js";
import { byId, element, shown, table } from "./dom.js";

const MOST_ROWS = 12;
const DOWNLOADS = [["allocation.xlsx", "Download allocation"], ["report.html", "Download report"], ["proof.json", "Download proof"], ["comparison.xlsx", "All methods side by side"]];
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const link = ([name, words], place) => element("a", { class: place === 0 ? "button primary" : "button", href: address(`/download/${name}`), download: name }, words);
let people = { headings: [], rows: [] };
let drawn = null;

function drawPeople() {
  const wanted = plain(byId("search").value.trim());
  const found = people.rows.filter((row) => !wanted || plain(`${row[0]}\n${row[1]}`).includes(wanted));
  byId("people").replaceChildren(table("Who gets what", people.headings, found.slice(0, MOST_ROWS)));
  byId("count").textContent = `${Math.min(found.length, MOST_ROWS)} of ${shown(found.length)} shown`;
}

export function setUpResults() {
  byId("search").addEventListener("input", drawPeople);
}

export function drawResults({ result, run, is_stale: isStale }) {
  byId("results-step").hidden = result === null;
  byId("stale").hidden = !isStale;
  if (result === null || run.id === drawn) return;
  [drawn, people] = [run.id, result.people];
  byId("verdict").replaceChildren(
    ...result.warnings.map((warning) => element("p", { class: "warning" }, warning)),
    element("p", { class: "verdict" }, result.verdict),
    element("p", {}, result.details.join(" ")),
    element("p", { class: "caution" }, result.caution),
  );
  byId("downloads").replaceChildren(...DOWNLOADS.map(link));
  byId("comparison").replaceChildren(
    table("The methods compared", result.comparison.headings, result.comparison.rows, "figures"),
    element("ul", { class: "notes" }, result.broken.map((rule) => element("li", {}, rule))),
  );
  byId("command").textContent = result.command;
  const needed = ["reading.json", "all-rules.csv"].filter((name) => result.command.includes(` ${name}`));
  byId("command-files").replaceChildren(...needed.map((name) => link([name, `It needs ${name}`])));
  drawPeople();
}
