// Keeps the preview of each ad editor in step with its fields.
import { type } from "./element.js";

const CLICK_MACRO = "%%CLICK_URL%%";

export const fieldOf = (editor, name) => editor.querySelector(`[name="${name}"], [name$="-${name}"]`);

const uploads = new WeakMap();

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

function refresh(editor) {
  const kind = editor.querySelector(".ad-switcher :checked")?.value;
  const [picture, words, frame] = editor.querySelectorAll("[data-shows]");
  const image = kind === "image" ? imageOf(editor, picture) : "";
  const html = kind === "html" ? fieldOf(editor, "html").value.replaceAll(CLICK_MACRO, "about:blank") : "";

  if (image && picture.getAttribute("src") !== image) {
    picture.onload = image === picture.dataset.stored ? null : () => takeSize(editor, picture);
    picture.src = image;
  }
  words.textContent = fieldOf(editor, "text").value;
  if (frame.srcdoc !== html) frame.srcdoc = html;
  frame.width = fieldOf(editor, "width").value || 300;
  frame.height = fieldOf(editor, "height").value || 250;

  picture.hidden = !image;
  words.hidden = kind !== "text" || !words.textContent;
  frame.hidden = !html;
}

for (const event of ["input", "focusout"]) {
  document.addEventListener(event, ({ target }) => {
    const editor = target.closest("[data-ad]");
    if (editor) refresh(editor);
  });
}

// Unfold copies a chosen file's name into the nearest text input, which here is the image's address.
document.addEventListener(
  "change",
  (event) => event.target.matches("[data-ad] [type=file]") && event.stopPropagation(),
  { capture: true },
);
