// Runs an HTML ad in its preview, and says what serving/frame.js finds out about it.
import { element } from "./element.js";

const note = (tone, text) => element("p", { class: `ui-note ui-${tone}` }, text);

export function showPage(preview, page) {
  const old = preview.querySelector("iframe");
  // Chromium never lays out a frame that is shown just as it loads, so each page gets a new one.
  const frame = Object.assign(old.cloneNode(), { hidden: !page, srcdoc: page });
  frame.style.aspectRatio = `${frame.width} / ${frame.height}`;
  old.replaceWith(frame);
  preview.querySelector("[data-verdict-of-frame]").replaceChildren();
}

export function showWarnings(preview, warnings) {
  preview.querySelector("[data-warnings]").replaceChildren(...warnings.map((text) => note("warn", text)));
}

function verdictOn({ adlot: message, reason, to, address }) {
  if (message === "rendered") return note("good", "It draws. Click it to try its link.");
  if (message === "failed") return note("bad", `This would be no impression. ${String(reason).slice(0, 300)}`);
  if (message !== "open") return;
  if (to === undefined) return note("warn", `The click goes straight to ${String(address).slice(0, 300)}.`);
  const wanted = /^https?%/i.test(to) ? decodeURIComponent(to) : String(to);
  return note("good", `The click would count, and asks for ${wanted.slice(0, 300) || "no address"}.`);
}

addEventListener("message", ({ source, data }) => {
  const previews = [...document.querySelectorAll("[data-preview]")];
  const preview = previews.find((each) => each.querySelector("iframe").contentWindow === source);
  if (!preview) return;
  if (data?.adlot === "ready") source.postMessage({ adlot: "listening" }, "*");
  const verdict = verdictOn(data ?? {});
  if (verdict) preview.querySelector("[data-verdict-of-frame]").replaceChildren(verdict);
});

for (const preview of document.querySelectorAll("[data-preview]")) {
  showPage(preview, preview.querySelector("iframe").dataset.page);
}
