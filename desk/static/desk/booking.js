// The live panel of the booking page. Without this script, its buttons post the form instead.
import { setUpCreatives, sizesIn } from "./creatives.js";
import { type } from "./element.js";
import { Region } from "./region.js";

const form = document.getElementById("contract_form");
const part = (name) => form.querySelector(`[data-${name}]`);
const field = (name) => form.querySelector(`[name="${name}"]`);
const valueOf = (input) => (input?.type === "checkbox" && !input.checked ? "" : (input?.value ?? ""));
const valuesOf = (...names) => Object.fromEntries(names.map((name) => [name, valueOf(field(name))]));

let by = "week";
const region = (name, onDrawn) => new Region(part(name), part(name).dataset[name], { onDrawn, abortable: true });
const quote = region("quote", afterQuote);
const details = region("details");
const contenders = region("contenders");
const breakdown = region("breakdown", afterBreakdown);

function enquiry() {
  const sizes = sizesIn(part("creatives"));
  const terms = valuesOf("start", "end", "targeting", "constraint", "once_per_page", "advertiser", "new_advertiser");
  const deal = { kind: form.elements.kind.value, ...valuesOf("takeover", "frequency_cap", "frequency_period") };
  return { ...terms, ...deal, sizes, contract: form.dataset.contract };
}

function askForQuote(pause) {
  const question = { ...enquiry(), ...valuesOf("impressions", "share", "price", "pricing", "delivered_elsewhere") };
  quote.ask(question, pause);
  details.prepare(question);
  askForTheRest();
}

/** The other parts cost more than the verdict, so they wait for it. */
function askForTheRest() {
  contenders.prepare(enquiry());
  breakdown.prepare({ ...enquiry(), by });
  if (quote.busy) return;
  for (const rest of [details, breakdown, contenders]) {
    if (part("verdict")) rest.load();
    else rest.clear();
  }
}

function afterQuote() {
  const verdict = part("verdict");
  part("announcer").textContent = verdict?.querySelector("p").textContent ?? "";
  const glance = part("glance");
  if (glance) {
    glance.hidden = !verdict?.dataset.verdict;
    glance.className = `ui-badge ui-${verdict?.dataset.verdict}`;
    glance.textContent = verdict?.querySelector("h2").textContent ?? "";
  }
  // The old figures stay, dimmed, until the new ones come. An old offer could still be pressed.
  part("details").querySelector(".ui-offers")?.remove();
  askForTheRest();
}

function afterBreakdown() {
  if (document.activeElement === document.body && by !== "week") {
    part("breakdown").querySelector("[aria-pressed=true]")?.focus({ preventScroll: true });
  }
}

function takeOffer(fields) {
  for (const [name, value] of new URLSearchParams(fields)) {
    if (!field(name)) continue;
    type(field(name), value);
    (field(name).closest("[data-targeting]") ?? field(name)).animate({ opacity: [0.2, 1] }, 900);
  }
  for (const name of ["impressions", "share"]) forgetError(field(name));
  document.getElementById("availability").focus({ preventScroll: true });
}

/** An error is about what was posted, so it goes once that is edited. */
function forgetError(input) {
  input.removeAttribute("aria-invalid");
  input.closest("[data-field]")?.querySelector(".ui-error")?.remove();
  if (!form.querySelector(".ui-error")) document.querySelector("[data-see-below]")?.remove();
}

function setUpAdvertiser(box) {
  const toggle = box.querySelector("button");
  const [known, typed] = [field("advertiser"), field("new_advertiser")];
  const show = (isNew) => {
    known.closest("[data-field]").hidden = isNew;
    if (typed) typed.closest("[data-field]").hidden = !isNew;
    if (toggle) toggle.textContent = isNew ? "Choose from the list" : "New advertiser";
  };
  const noneYet = known.options.length === 1;
  show(Boolean(typed) && (noneYet || typed.value !== ""));
  if (typed && noneYet) typed.after(...known.parentNode.querySelectorAll(".ui-error"));
  if (!toggle) return;
  toggle.hidden = noneYet;
  toggle.addEventListener("click", () => {
    const isNew = typed.closest("[data-field]").hidden;
    type(typed, "");
    show(isNew);
    (isNew ? typed : known).focus();
  });
}

function setUpImportance(presets, preview) {
  const input = field("importance");
  const effect = preview && new Region(preview, preview.dataset.importance);
  const mark = () => {
    for (const preset of presets.children) {
      preset.setAttribute("aria-pressed", Number(preset.value) === Number(input.value));
    }
  };
  presets.hidden = false;
  presets.addEventListener("click", ({ target }) => target.value && type(input, target.value));
  input.addEventListener("input", () => {
    mark();
    effect?.ask(valuesOf("importance"));
  });
  mark();
}

/** The question from when a price holds is put only once the price is touched. */
function setUpReprice(question) {
  if (!question) return;
  question.hidden = question.dataset.reprice !== "open";
  for (const name of ["price", "pricing"]) field(name).addEventListener("input", () => (question.hidden = false));
}

form.addEventListener("input", ({ target }) => {
  forgetError(target);
  if (target === field("start")) field("end").min = target.value;
  askForQuote();
});

form.addEventListener("click", (event) => {
  const button = event.target.closest("button[name=offer], button[name=by]");
  if (!button) return;
  event.preventDefault();
  if (button.name === "offer") return takeOffer(button.value);
  by = button.value;
  askForTheRest();
});

// A second press while the first is being checked would be refused as a duplicate.
form.addEventListener("submit", (event) => {
  if (form.ariaBusy) event.preventDefault();
  form.ariaBusy = "true";
  setTimeout(() => (form.ariaBusy = null), 10_000);
});
window.addEventListener("pageshow", () => (form.ariaBusy = null));

field("hold_until")?.addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  form.querySelector("button[value=held]").click();
});

setUpCreatives(part("creatives"));
setUpAdvertiser(part("advertiser"));
setUpImportance(part("importance-presets"), part("importance"));
setUpReprice(part("reprice"));
askForQuote(0);
form.querySelector(".ui-error")?.scrollIntoView({ block: "nearest" });
