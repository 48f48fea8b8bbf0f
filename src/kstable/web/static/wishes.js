import { act } from "./api.js";
import { byId, element, numberIn, setValue } from "./dom.js";

const choose = (name, value) => act(byId("wish-error"), "choose", { [name]: value });

/** A wish that can be made of several kinds, each with a limit or without: `objects`, or `objects:2`. */
function kinds(name, { label, choices }) {
  const change = () => choose(name, own.filter(({ box }) => box.checked).map(({ kind, limit }) => (limit.value ? `${kind}:${limit.value}` : kind)));
  const own = choices.map(([kind, words]) => ({
    kind,
    words,
    box: element("input", { type: "checkbox", onchange: change }),
    limit: element("input", { type: "number", min: 0, step: 1, class: "number", placeholder: "least", onchange: change }),
  }));
  const line = ({ words, box, limit }) => element("div", { class: "kind" }, element("label", {}, box, ` ${label}: ${words}`), element("label", {}, "to within ", limit));
  const set = (values = [], lacking = []) => {
    const limits = new Map([values].flat().map((value) => value.split(":")));
    for (const { kind, box, limit } of own) {
      box.checked = limits.has(kind);
      box.closest(".kind").hidden = !box.checked && lacking.includes(kind);
      limit.parentElement.hidden = !box.checked;
      setValue(limit, limits.get(kind));
    }
  };
  return { part: element("div", {}, own.map(line)), set };
}

function field(name, { values, choices }) {
  const options = choices.map(([value, words]) => element("option", { value }, words));
  if (options.length > 0) return element("select", { onchange: ({ target }) => choose(name, target.value || null) }, options);
  if (values === "N") return element("input", { type: "number", min: 0, step: 1, class: "number", onchange: ({ target }) => choose(name, numberIn(target)) });
  return element("input", { type: "text", onchange: ({ target }) => choose(name, target.value.trim() || null) });
}

function control(name, offer) {
  if (offer.repeats) return kinds(name, offer);
  if (offer.values === null) {
    const box = element("input", { type: "checkbox", onchange: () => choose(name, box.checked) });
    return { part: element("label", {}, box, ` ${offer.label}`), set: (value) => (box.checked = value === true) };
  }
  const input = field(name, offer);
  return { part: element("label", {}, `${offer.label} `, input), set: (value) => setValue(input, value) };
}

let controls = null;

/** The controls come from the server's table of wishes. */
export function drawWishes({ market, choices, offers }) {
  if (controls === null) {
    controls = Object.entries(offers).map(([name, offer]) => [name, control(name, offer)]);
    byId("wishes").append(...controls.map(([, { part }]) => part));
  }
  for (const [name, { part, set }] of controls) {
    const applies = market.wishes.includes(name) && (market.has_start || !offers[name].needs_start);
    part.hidden = !applies && (name === "max_size" || !(name in choices)); // A wish that no longer fits stays in sight, to be taken back.
    set(choices[name] ?? market.defaults[name], market.lacks);
  }
  byId("minimum-label").hidden = !market.has_seats;
}
