// The creatives on the booking page: adding rows, also from files, and the sizes that limit where it runs.
import { fieldOf } from "./editor.js";
import { element, type } from "./element.js";

export function setUpCreatives(section) {
  const add = section.querySelector("[data-add]");
  if (!add) return;
  section.querySelectorAll("[data-blank]").forEach((row) => (row.hidden = true));
  add.hidden = false;
  add.addEventListener("click", () => addRow(section, "New creative").querySelector(":checked").focus());
  const drop = section.querySelector("[data-drop]");
  drop.hidden = false;
  drop.addEventListener("input", ({ target }) => {
    addFiles(section, [...target.files]);
    target.value = "";
  });
}

function addRow(section, title) {
  const template = section.querySelector(":scope > template");
  const total = section.querySelector("[name$=TOTAL_FORMS]");
  if (!section.querySelector("[data-blank][hidden]")) {
    template.insertAdjacentHTML("beforebegin", template.innerHTML.replaceAll("__prefix__", total.value++));
  }
  const row = section.querySelector("[data-blank][hidden]") ?? template.previousElementSibling;
  row.hidden = false;
  row.open = true;
  row.querySelector("summary").textContent = title;
  return row;
}

/** A row for each file, named for it, and with the destination of the rows before. */
function addFiles(section, files) {
  const rows = [...section.querySelectorAll("[data-creative]:not([hidden])")];
  const destination = rows.map((row) => fieldOf(row, "click_url").value).findLast(Boolean) ?? "";
  const leftOut = files.splice(Math.max(0, section.dataset.most - rows.length));
  for (const file of files) {
    const name = file.name.replace(/\.[^.]*$/, "").slice(0, 200);
    const kind = /\.zip$/i.test(file.name) ? "bundle" : "image";
    const row = addRow(section, name);
    const chosen = new DataTransfer();
    chosen.items.add(file);
    row.querySelector(`[value=${kind}]`).checked = true;
    fieldOf(row, kind).files = chosen.files;
    fieldOf(row, "click_url").value = destination;
    type(fieldOf(row, "name"), name);
  }
  section.querySelector("[data-left-out]")?.remove();
  if (!leftOut.length) return;
  const note = `This page holds ${section.dataset.most} creatives. Left out: ${leftOut.map(({ name }) => name).join(", ")}.`;
  section.querySelector("[data-drop]").after(element("p", { class: "ui-note ui-warn", role: "alert", "data-left-out": "" }, note));
}

function isFilledIn(row) {
  const contents = ["id", "image", "kept_image", "bundle", "kept_bundle", "image_url", "text", "html", "width"];
  return contents.some((name) => fieldOf(row, name).value);
}

/** Each running creative's size and days: `300x250// any/2027-05-03/`. */
export function sizesIn(section) {
  return [...section.querySelectorAll("[data-creative]")]
    .filter((row) => isFilledIn(row) && fieldOf(row, "active").checked && !fieldOf(row, "DELETE").checked)
    .map((row) => {
      const [width, height, start, end] = ["width", "height", "start", "end"].map((name) => fieldOf(row, name).value);
      return `${width && height ? `${width}x${height}` : "any"}/${start}/${end}`;
    })
    .join(" ");
}
