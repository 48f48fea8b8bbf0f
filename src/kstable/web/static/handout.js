import { act } from "./api.js";
import { byId, counted, element, say } from "./dom.js";
import { downloadLink } from "./downloads.js";

const error = () => byId("handout-error");

export function setUpHandout() {
  byId("save-here").addEventListener("click", () => byId("save").click());
  byId("publish").addEventListener("click", () => act(error(), "publish").then(() => byId("published-title").focus()));
}

/** People's other answers reach a list only if they are ticked here. */
function drawShown(headings, ticked = []) {
  const boxes = headings.map((heading, number) => element("input", { type: "checkbox", id: `show-${number}`, checked: ticked.includes(heading), onchange: choose }));
  function choose() {
    act(error(), "choose", { show: headings.filter((_, number) => boxes[number].checked) });
  }
  byId("show-part").hidden = headings.length === 0;
  byId("show").replaceChildren(...headings.map((heading, number) => element("label", {}, boxes[number], ` ${heading}`)));
}

function publishedWords({ is_published: isPublished, changes }) {
  if (!isPublished) return "Later changes are counted from the published allocation. Your first download of a list publishes it too.";
  if (changes.length === 0) return "This allocation is published. Later changes are counted from it.";
  return `${counted(changes.length, "person has", "people have")} another place or time than was published. The workbook lists them under Changes. Once you have told them, mark this one as published.`;
}

export function drawHandout({ allocation: board, choices }) {
  if (board === null) return;
  byId("lists").hidden = !board.has_seats;
  byId("responses").hidden = !board.has_responses;
  byId("all-methods").hidden = !board.options.some(({ key }) => key.startsWith("method"));
  drawShown(board.private_columns, choices.show);
  byId("publish").hidden = board.is_published && board.changes.length === 0;
  say(byId("published"), publishedWords(board));
  byId("command-part").hidden = board.command === null;
  byId("command").textContent = board.command?.line ?? "";
  byId("command-files").replaceChildren(...(board.command?.needs ?? []).map((name) => downloadLink(name, `It needs ${name}`)));
  byId("command-hint").hidden = board.chosen === "best";
}
