// Requests go one at a time, so that answers arrive in the order of the changes.
import { byId, element } from "./dom.js";

const token = new URLSearchParams(location.search).get("token") ?? "";
const tab = String(crypto.getRandomValues(new Uint32Array(1))[0]);
const STOPPED = "kstable is no longer running. Start it again with kstable serve, and open the new address.";
let queue = Promise.resolve();
let draw = () => {};
export let isCutOff = false;

export const address = (path, more = {}) => `${path}?${new URLSearchParams({ token, ...more })}`;

function cutOff(message, ...extra) {
  isCutOff = true;
  byId("banner").replaceChildren(message, ...extra);
  byId("banner").hidden = false;
  document.querySelector("main").inert = true;
}

/** The answer, or null if the page is cut off. A refusal is thrown. */
export async function request(path, options = {}, more = {}) {
  const response = await fetch(address(path, { tab, ...more }), options).catch(() => null);
  if (response === null || response.status === 403) cutOff(STOPPED);
  else if (response.status === 409) {
    cutOff("This page is open in another tab.", element("button", { onclick: () => location.reload() }, "Use this tab instead"));
  } else if (response.ok) return response.json();
  else throw new Error(await response.text());
  return null;
}

/** Make a change and redraw. A refusal is shown in `errorBox`. Resolves to whether it was made. */
export function change(errorBox, path, options, more) {
  queue = queue.then(async () => {
    document.body.classList.add("busy");
    try {
      const view = await request(path, options, more);
      errorBox.textContent = "";
      if (view) draw(view);
      return view !== null;
    } catch (error) {
      errorBox.textContent = error.message;
      return false;
    } finally {
      document.body.classList.remove("busy");
    }
  });
  return queue;
}

export const act = (errorBox, action, given = {}) => change(errorBox, `/api/do/${action}`, { method: "POST", body: JSON.stringify(given) });

/** A change of nothing gives the present view. */
export const refresh = () => act(byId("reading-error"), "choose");

export function start(drawView) {
  draw = drawView;
  return change(byId("run-error"), "/api/claim", { method: "POST" });
}
