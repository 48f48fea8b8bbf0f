// The server holds all state. Each change gives a new view, and each step draws its part of it.
import { start } from "./api.js";
import { drawCorrections, setUpCorrections } from "./corrections.js";
import { byId } from "./dom.js";
import { setUpDownloads } from "./downloads.js";
import { drawFiles, setUpFiles } from "./files.js";
import { drawHandout, setUpHandout } from "./handout.js";
import { drawNews, setUpNews } from "./news.js";
import { drawReading, setUpReading } from "./reading.js";
import { drawRecent, setUpRecent } from "./recent.js";
import { drawResults, setUpResults } from "./results.js";
import { drawRules, setUpRules } from "./rules.js";
import { drawRun, setUpRun, watch } from "./run.js";
import { drawSteps, setUpSteps, stepTitle } from "./steps.js";
import { drawToolbar, setUpToolbar } from "./toolbar.js";

const canTakeFocus = (control) => control?.isConnected && !control.disabled && control.getClientRects().length > 0;

function draw(view) {
  const focused = document.activeElement;
  for (const part of [drawSteps, drawToolbar, drawNews, drawFiles, drawRecent, drawReading, drawRules, drawCorrections, drawResults, drawHandout, drawRun]) part(view);
  // A control that was redrawn, hidden or answered must not leave the keyboard at the top of the page.
  if (focused === document.body || (document.activeElement !== document.body && canTakeFocus(document.activeElement))) return;
  const heirs = [byId(focused.id), document.querySelector("#readings .question button"), byId("reading-next"), stepTitle()];
  heirs.find(canTakeFocus).focus({ preventScroll: true });
}

for (const setUp of [setUpSteps, setUpToolbar, setUpNews, setUpFiles, setUpRecent, setUpReading, setUpRules, setUpCorrections, setUpRun, setUpResults, setUpHandout, setUpDownloads]) setUp();
start(draw).then(watch);
