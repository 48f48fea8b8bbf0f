import { act } from "./api.js";
import { byId, element, setValue } from "./dom.js";

const state = (name, value) => act(byId("column-error"), "state", { [name]: value });

function control(name, { label, example, repeats }) {
  const change = () => {
    const values = (repeats ? input.value.split(";") : [input.value]).map((value) => value.trim()).filter(Boolean);
    return state(name, values.length === 0 ? null : repeats ? values : values[0]);
  };
  const input = element("input", { id: `column-${name}`, list: "headings", placeholder: `such as ${example}`, autocomplete: "off", onchange: change });
  return element("label", {}, label, input);
}

/** What the user's own columns say: places, quotas and the like. The controls come from the server's table. */
export function drawColumns({ column_rules: offers, column_offers: offered, readings, stated }) {
  const take = ({ setting, value, file }) => {
    const added = (old) => [old ?? [], value].flat();
    if (file) return state(file, { [setting]: setting === "times" ? added(stated[file]?.times) : value });
    return state(setting, offers[setting].repeats ? added(stated[setting]) : value);
  };
  byId("column-offers").hidden = offered.length === 0;
  byId("column-offers").lastElementChild.replaceChildren(...offered.map((offer) => element("button", { onclick: () => take(offer) }, offer.label)));
  if (Object.keys(offers).some((name) => name in stated)) byId("own-columns").open = true;
  const row = byId("column-rules");
  if (row.children.length === 0) row.append(...Object.entries(offers).map(([name, offer]) => control(name, offer)));
  for (const name of Object.keys(offers)) setValue(byId(`column-${name}`), [stated[name] ?? []].flat().join("; "));
  const headings = Object.values(readings).flatMap(({ columns }) => columns.filter(({ part }) => ["ignore", "fact"].includes(part)));
  byId("headings").replaceChildren(...headings.filter(({ heading }) => heading).map(({ heading }) => element("option", { value: heading })));
}
