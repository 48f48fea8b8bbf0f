// A file is fetched after every change that came before it, and a refusal is shown instead of being saved.
import { address, fetched, inTurn, redrawn } from "./api.js";
import { byId, element } from "./dom.js";

const KEPT_MILLISECONDS = 60_000; // A browser reads the file some time after the click.

async function save(name) {
  const response = await fetched(`/download/${name}`);
  if (response === null) return;
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_MILLISECONDS);
  await redrawn("/api/view"); // The first list that is handed out publishes the allocation.
}

export const downloadLink = (name, words) => element("a", { class: "button", "data-file": name, href: address(`/download/${name}`) }, words);

export function setUpDownloads() {
  for (const link of document.querySelectorAll("a[data-file]")) link.href = address(`/download/${link.dataset.file}`);
  addEventListener("click", (event) => {
    const link = event.target.closest("a[data-file]");
    if (link === null) return;
    event.preventDefault();
    inTurn(byId(link.closest("#handout-step") ? "handout-error" : "run-error"), () => save(link.dataset.file));
  });
}
