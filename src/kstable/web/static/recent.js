// The work that was saved as it changed.
import { act } from "./api.js";
import { byId, element } from "./dom.js";

const error = () => byId("recent-error");
const when = (seconds) => new Date(seconds * 1000).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });

function line({ key, title, state, saved }, isOpen) {
  const remove = () => act(error(), "delete", { work: key }).then(() => byId("restore").focus());
  return element(
    "li",
    {},
    element("span", { id: `work-${key}` }, element("b", {}, title), element("small", {}, `${state}; ${isOpen ? "open now" : when(saved)}`)),
    !isOpen && element("button", { "aria-label": `Open ${title}`, onclick: () => act(error(), "open", { work: key }) }, "Open"),
    element("button", { "aria-describedby": `work-${key}`, onclick: remove }, "Delete"),
  );
}

export function setUpRecent() {
  for (const action of ["new", "restore"]) byId(action).addEventListener("click", () => act(error(), action));
}

export function drawRecent({ recent, work, files, can_restore: canRestore }) {
  byId("recent").hidden = recent.length === 0 && !canRestore;
  byId("recent-list").replaceChildren(...recent.map((about) => line(about, about.key === work)));
  byId("new").hidden = Object.keys(files).length === 0;
  byId("restore").hidden = !canRestore;
}
