// The creatives on the booking page: adding rows, and the sizes that limit where it runs.
import { fieldOf } from "./ads.js";

export function setUpCreatives(section) {
  const add = section.querySelector("[data-add]");
  if (!add) return;
  const template = section.querySelector("template");
  const total = section.querySelector("[name$=TOTAL_FORMS]");
  section.querySelectorAll("[data-blank]").forEach((row) => (row.hidden = true));
  add.hidden = false;
  add.addEventListener("click", () => {
    if (!section.querySelector("[data-blank][hidden]")) {
      const markup = template.innerHTML.replaceAll("__prefix__", total.value++);
      template.insertAdjacentHTML("beforebegin", markup);
    }
    const row = section.querySelector("[data-blank][hidden]") ?? template.previousElementSibling;
    row.hidden = false;
    row.open = true;
    row.querySelector("summary").textContent = "New creative";
    row.querySelector(":checked").focus();
  });
}

function isFilledIn(row) {
  const contents = ["id", "image", "kept_image", "image_url", "text", "html", "width"];
  return contents.some((name) => fieldOf(row, name).value);
}

/** `300x250 728x90`, or nothing if a creative fits anywhere. */
export function sizesIn(section) {
  const sizes = [...section.querySelectorAll("[data-creative]")]
    .filter((row) => isFilledIn(row) && fieldOf(row, "active").checked && !fieldOf(row, "DELETE").checked)
    .map((row) => `${fieldOf(row, "width").value}x${fieldOf(row, "height").value}`);
  return sizes.every((size) => /^\d+x\d+$/.test(size)) ? sizes.join(" ") : "";
}
