// Requests go one at a time, so that answers arrive in the order of the changes.
import { byId, element, say } from "./dom.js";

const token = new URLSearchParams(location.search).get("token") ?? "";
const tab = String(crypto.getRandomValues(new Uint32Array(1))[0]);
const STOPPED = "kstable is no longer running. Start it again, and open your work under Recent work.";
const OVERTAKEN = "The search ended just then, so that was not done. Look at its result, and try again.";
const waiting = new Map();
let queue = Promise.resolve();
let draw = () => {};
let refusalBox = null;
export let revision = null; // It names the project that is drawn.
export let isCutOff = false;

export const address = (path, more = {}) => `${path}?${new URLSearchParams({ token, ...more })}`;

function cutOff(message, ...extra) {
  isCutOff = true;
  byId("banner").replaceChildren(message, ...extra);
  byId("banner").hidden = false;
  document.querySelector("main").inert = true;
}

/** The response, or null if the page is cut off. A refusal is thrown. */
export async function fetched(path, options = {}, more = {}) {
  const response = await fetch(address(path, { tab, ...more }), options).catch(() => null);
  if (response === null || response.status === 403) cutOff(STOPPED);
  else if (response.status === 409) {
    cutOff("This page is open in another tab.", element("button", { onclick: () => location.reload() }, "Use this tab instead"));
  } else if (response.ok) return response;
  else throw new Error(await response.text());
  return null;
}

export const request = async (...asked) => (await fetched(...asked))?.json() ?? null;

/** It stands until the user's next action. */
export function refuse(errorBox, message) {
  if (refusalBox) say(refusalBox, "");
  refusalBox = message ? errorBox : null;
  if (!message) return;
  say(errorBox, message);
  errorBox.scrollIntoView({ block: "nearest" });
}

/** Do some work after all that was asked for before it. Resolves to its result, or to null if it was refused. */
export function inTurn(errorBox, work) {
  queue = queue.then(async () => {
    document.body.classList.add("busy");
    try {
      if (errorBox) refuse(errorBox, "");
      return await work();
    } catch (error) {
      refuse(errorBox ?? byId("run-error"), error.message);
      return null;
    } finally {
      document.body.classList.remove("busy");
    }
  });
  return queue;
}

/** Resolves to the new view. */
export async function redrawn(...asked) {
  const view = await request(...asked);
  if (view === null) return null;
  revision = view.revision;
  draw(view);
  if (view.was_stale) throw new Error(OVERTAKEN);
  return view;
}

/** The same action twice before an answer is a double click, and is sent once. */
export function act(errorBox, action, given = {}) {
  const options = { method: "POST", body: JSON.stringify(given) };
  const key = action + options.body;
  if ([...waiting.keys()].at(-1) !== key) {
    const send = () => redrawn(`/api/do/${action}`, options, action === "stop" ? {} : { seen: revision });
    waiting.set(key, inTurn(errorBox, send).finally(() => waiting.delete(key)));
  }
  return waiting.get(key);
}

export const refresh = () => inTurn(null, () => redrawn("/api/view"));

export function start(drawView) {
  draw = drawView;
  // If the first click was answered at once, the second of a double click would land on whatever stands there now.
  const isSecond = (event) => event.detail > 0 && event.detail % 2 === 0 && event.target.closest("button, a");
  addEventListener("click", (event) => isSecond(event) && (event.preventDefault(), event.stopPropagation()), true);
  return inTurn(null, () => redrawn("/api/claim", { method: "POST" }));
}
