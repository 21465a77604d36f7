// The workbench. The server computes and draws; the page holds the user's text and choices.

import { ask, Channel, post } from "./api.js";
import { Documents } from "./documents.js";
import { byId, download, messageOf, notify } from "./dom.js";
import { Editor } from "./editor.js";
import { setUpDivider, setUpDropping, setUpTheme } from "./shell.js";
import { Sliders } from "./sliders.js";
import { Stage } from "./stage.js";
import { recall, remember } from "./storage.js";
import { showSummary, showSummaryFailure } from "./summary.js";

/** @import { Model } from "./stage.js" */
/** @import { Outline, Summary } from "./types.js" */

/** The text is read once the typing has paused this long, in milliseconds. */
const typingPause = 200;

/** @type {Model | null} */
let model = null;
let typing = 0;

const reading = new Channel();
const summarizing = new Channel();
const sliders = new Sliders(valuesChanged);
const stage = new Stage(sliders);
const editor = new Editor(textEdited);
const documents = new Documents(textReplaced);

/** @param {string} text */
function textEdited(text) {
  documents.edit(text);
  clearTimeout(typing);
  typing = setTimeout(readText, typingPause);
}

/** @param {boolean} another whether it is another model's */
function textReplaced(another) {
  editor.show(documents.text);
  if (another) {
    model = null;
    summarizing.cancel();
    sliders.restore(recall(`values:${documents.key}`) ?? {});
    stage.unload();
    for (const id of ["sliders", "summary", "title"]) byId(id).replaceChildren();
  }
  readText();
}

/** Has the text checked. While it has errors, everything else goes on showing the last good model. */
function readText() {
  const { key, name, stem, text, claims } = documents;
  reading.cancel();
  reading.run(async (signal) => {
    try {
      /** @type {Outline} */
      const outline = await ask("outline", { name, text }, signal);
      if (text !== documents.text || key !== documents.key) return;
      editor.mark(outline.problems);
      document.body.classList.toggle("stale", outline.problems.length > 0);
      if (outline.problems.length === 0) load({ key, name, stem, text, claims, outline });
    } catch (error) {
      if (!signal.aborted) editor.mark([{ line: 0, column: 0, length: 0, message: messageOf(error) }]);
    }
  });
}

/** @param {Model} next */
function load(next) {
  model = next;
  byId("title").textContent = next.outline.title;
  document.title = `${next.outline.title || next.stem} · epidyn`;
  sliders.build(next.outline);
  stage.load(next);
  summarize();
}

function valuesChanged() {
  remember(`values:${documents.key}`, sliders.changed);
  stage.refresh();
  summarize();
}

function summarize() {
  const request = { name: model?.name, text: model?.text, set: sliders.changed };
  summarizing.run(async (signal) => {
    try {
      /** @type {Summary} */
      const summary = await ask("summary", request, signal);
      showSummary(summary);
      sliders.followStarts(summary.starts);
    } catch (error) {
      if (!signal.aborted) showSummaryFailure(messageOf(error));
    }
  });
}

async function downloadReport() {
  if (!model) return;
  const { name, stem, text } = model;
  byId("report").toggleAttribute("disabled", true);
  try {
    download(await (await post("report", { name, text, set: sliders.changed })).blob(), `${stem}-report.html`);
  } catch (error) {
    notify(messageOf(error));
  } finally {
    byId("report").toggleAttribute("disabled", false);
  }
}

const dataPicker = /** @type {HTMLInputElement} */ (byId("data-file"));
dataPicker.addEventListener("change", async () => {
  if (dataPicker.files?.[0]) await stage.loadData(dataPicker.files[0]);
  dataPicker.value = "";
});
byId("report").addEventListener("click", downloadReport);
document.addEventListener("keydown", (event) => {
  if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  documents.save();
});
setUpDivider();
setUpTheme(() => stage.refresh());
setUpDropping((file) => {
  if (/\.(epi|ode|xml|sbml)$/i.test(file.name)) documents.open(file);
  else if (/\.claims$/i.test(file.name)) stage.loadClaims(file);
  else stage.loadData(file);
});
documents.start().catch((error) => notify(messageOf(error)));
