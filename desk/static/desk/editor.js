// Keeps the preview of each ad editor in step with its fields.
import { type } from "./element.js";
import { showPage, showWarnings } from "./preview.js";

const PAUSE = 300;
const TEXTS = ["text", "html", "image_url", "click_url", "pixels", "width", "height", "start", "end", "kept_bundle"];

export const fieldOf = (editor, name) => editor.querySelector(`[name="${name}"], [name$="-${name}"]`);

const uploads = new WeakMap();
const questions = new WeakMap();

function imageOf(editor, picture) {
  const file = fieldOf(editor, "image").files[0];
  if (file) {
    if (!uploads.has(file)) uploads.set(file, URL.createObjectURL(file));
    return uploads.get(file);
  }
  const address = fieldOf(editor, "image_url");
  const typed = address.value.trim();
  if (typed === address.defaultValue) return picture.dataset.stored;
  // A half-typed address is not fetched.
  if (document.activeElement === address) return picture.getAttribute("src") ?? "";
  return /^https?:\/\//i.test(typed) ? typed : "";
}

/** As the server does: a size of the same shape is kept, so that a sharper image can fill it. */
function takeSize(editor, picture) {
  const [width, height] = [fieldOf(editor, "width"), fieldOf(editor, "height")];
  const sameShape = width.value * picture.naturalHeight === height.value * picture.naturalWidth;
  if (!width.value || !height.value || !sameShape) {
    type(width, picture.naturalWidth);
    type(height, picture.naturalHeight);
  }
}

const kindOf = (editor) => editor.querySelector(".ui-switcher :checked")?.value;

/** Has the server check the ad and build its frame. A ZIP file goes once, and is kept there. */
async function ask(editor) {
  const form = editor.closest("form");
  const body = new URLSearchParams(TEXTS.map((name) => [name, fieldOf(editor, name).value]));
  body.set("kind", kindOf(editor));
  body.set("kept_bundle", body.get("kept_bundle") || editor.querySelector("[data-preview]").dataset.bundle);
  body.set("contract", form.dataset.contract ?? form.querySelector("[name=contract]")?.value ?? "");
  for (const name of ["csrfmiddlewaretoken", "targeting"]) {
    if (form.elements[name]) body.set(name, form.elements[name].value);
  }
  const zip = fieldOf(editor, "bundle");
  const file = uploads.has(zip.files[0]) ? undefined : zip.files[0];
  const question = Object.assign(questions.get(editor), { latest: String(body) });
  if (!file && question.latest === question.answered) return;

  const sent = new FormData();
  body.forEach((value, name) => sent.set(name, value));
  if (file) sent.set("bundle", file);
  const response = await fetch(editor.dataset.ad, { method: "POST", body: sent });
  const answer = await response.json();
  if (question.latest !== String(body)) return;
  question.answered = question.latest;
  showPage(editor.querySelector("[data-preview]"), answer.html);
  showWarnings(editor.querySelector("[data-preview]"), answer.warnings);
  if (!file || !answer.kept_bundle) return;
  uploads.set(file, answer.kept_bundle);
  fieldOf(editor, "kept_bundle").value = answer.kept_bundle;
  ["width", "height"].forEach((side, n) => answer.size && type(fieldOf(editor, side), answer.size[n]));
}

function askSoon(editor) {
  const question = questions.get(editor) ?? {};
  questions.set(editor, question);
  clearTimeout(question.timer);
  const unchecked = ["This could not be checked just now. Saving checks it all the same."];
  question.timer = setTimeout(() => ask(editor).catch(() => showWarnings(editor, unchecked)), PAUSE);
}

function refresh(editor) {
  const kind = kindOf(editor);
  const [picture, words, frame] = editor.querySelectorAll("[data-shows]");
  const image = kind === "image" ? imageOf(editor, picture) : "";

  if (image && picture.getAttribute("src") !== image) {
    picture.onload = image === picture.dataset.stored ? null : () => takeSize(editor, picture);
    picture.src = image;
  }
  words.textContent = fieldOf(editor, "text").value;
  frame.width = fieldOf(editor, "width").value || 300;
  frame.height = fieldOf(editor, "height").value || 250;

  picture.hidden = !image;
  words.hidden = kind !== "text" || !words.textContent;
}

for (const event of ["input", "focusout"]) {
  document.addEventListener(event, ({ target }) => {
    const editor = target.closest("[data-ad]");
    if (editor) refresh(editor);
    if (editor && event === "input") askSoon(editor);
  });
}

// Unfold copies a chosen file's name into the nearest text input, which here is the image's address.
document.addEventListener(
  "change",
  (event) => event.target.matches("[data-ad] [type=file], [data-drop] input") && event.stopPropagation(),
  { capture: true },
);
