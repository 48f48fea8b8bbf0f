// The server holds all state. Each change gives a new view, and each step draws its part of it.
import { start } from "./api.js";
import { drawCorrections, setUpCorrections } from "./corrections.js";
import { byId } from "./dom.js";
import { drawFiles, setUpFiles } from "./files.js";
import { drawReading, setUpReading } from "./reading.js";
import { drawResults, setUpResults } from "./results.js";
import { drawRules, setUpRules } from "./rules.js";
import { drawRun, setUpRun, watch } from "./run.js";

function draw(view) {
  const focused = document.activeElement;
  for (const step of [drawFiles, drawReading, drawRules, drawCorrections, drawResults, drawRun]) step(view);
  document.querySelectorAll("section:not([hidden]) .step").forEach((number, place) => (number.textContent = place + 1));
  // A control that was redrawn or answered must not leave the keyboard at the top of the page.
  if (!focused.isConnected) (byId(focused.id) ?? document.querySelector("#readings .question button") ?? byId("model")).focus({ preventScroll: true });
}

for (const setUp of [setUpFiles, setUpReading, setUpRules, setUpCorrections, setUpRun, setUpResults]) setUp();
start(draw).then(watch);
