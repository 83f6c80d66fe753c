// Pickers for targeting. They edit the text field, which is what the form posts.
import { element, type } from "./element.js";

/** An attribute with more values than this gets a search box, and shows this many at a time. */
const MOST_SHOWN = 14;

const labelOf = (name) => name.replaceAll("_", " ").replace(/^./, (first) => first.toUpperCase());

/** The rules in `text`, or null if the pickers cannot show them all. */
function parse(text, vocabulary) {
  const rules = [];
  for (const clause of text.toLowerCase().split(";").filter((part) => part.trim())) {
    const match = clause.match(/^\s*([^!=]+?)\s*(!?)=([^=]+)$/);
    if (!match || !vocabulary.has(match[1])) return null;
    const values = new Set(match[3].split("|").map((value) => value.trim()));
    rules.push({ attribute: match[1], excluded: match[2] === "!", values });
  }
  return rules;
}

function textOf(rules) {
  return rules
    .filter((rule) => rule.values.size)
    .map((rule) => `${rule.attribute}${rule.excluded ? "!=" : "="}${[...rule.values].join("|")}`)
    .join("; ");
}

class Picker {
  constructor(root) {
    this.vocabulary = new Map(JSON.parse(root.dataset.vocabulary));
    this.field = root.querySelector("details input");
    this.list = root.querySelector("[data-rules]");
    this.adders = root.querySelector("[data-adders]");
    this.field.addEventListener("input", () => this.writing || this.read());
    this.read();
    root.querySelector("details").open = this.rules === null;
  }

  read() {
    this.rules = parse(this.field.value, this.vocabulary);
    this.draw();
  }

  write() {
    this.writing = true;
    type(this.field, textOf(this.rules));
    this.writing = false;
  }

  draw() {
    const rules = this.rules ?? [];
    const note = this.rules ? "No rules: any page and any visitor." : "See the text below.";
    this.list.replaceChildren(...rules.map((rule) => this.row(rule)));
    if (!rules.length) this.list.append(element("p", { class: "ui-muted" }, note));
    const unused = [...this.vocabulary].filter(
      ([name, values]) => this.rules && values.length && !rules.some((r) => r.attribute === name),
    );
    this.adders.replaceChildren(...unused.map(([name]) => this.adder(name)));
  }

  adder(attribute) {
    const onclick = () => {
      this.rules.push({ attribute, excluded: false, values: new Set() });
      this.draw();
      this.list.lastChild.querySelector("input, .ui-chip").focus();
    };
    const attributes = { type: "button", class: "ui-button ui-button--small", onclick };
    return element("button", attributes, `+ ${labelOf(attribute)}`);
  }

  row(rule) {
    const label = labelOf(rule.attribute);
    const onchange = (event) => {
      rule.excluded = event.target.selectedIndex === 1;
      this.write();
    };
    const mode = element(
      "select",
      { class: "ui-input", "aria-label": `${label}: include or exclude`, onchange },
      element("option", {}, "is"),
      element("option", {}, "is not"),
    );
    mode.selectedIndex = Number(rule.excluded);
    const onclick = () => {
      this.rules = this.rules.filter((other) => other !== rule);
      this.write();
      this.draw();
      this.adders.firstChild?.focus();
    };
    const remove = { type: "button", class: "ui-rule__remove", onclick };
    return element(
      "div",
      { class: "ui-rule", role: "group", "aria-label": label },
      element("b", {}, label),
      mode,
      this.values(rule),
      element("button", { ...remove, "aria-label": `Remove the rule on ${label}` }, "×"),
    );
  }

  values(rule) {
    const known = this.vocabulary.get(rule.attribute);
    const all = [...new Set([...known, ...rule.values])];
    const chips = element("div", { class: "ui-row" });
    const show = (wanted) => {
      const found = all.filter((value) => value.includes(wanted));
      const shown = new Set(found.slice(0, MOST_SHOWN));
      const values = all.filter((value) => shown.has(value) || rule.values.has(value));
      chips.replaceChildren(...values.map((value) => this.chip(rule, value)));
      const rest = found.filter((value) => !shown.has(value) && !rule.values.has(value)).length;
      const note = rest ? `and ${rest} more` : found.length ? "" : "No such value";
      if (note) chips.append(element("span", { class: "ui-muted ui-small" }, note));
    };
    show("");
    if (all.length <= MOST_SHOWN) return chips;
    const search = element("input", {
      type: "search",
      class: "ui-input",
      placeholder: "Search",
      "aria-label": `Search ${labelOf(rule.attribute)}`,
      oninput: () => show(search.value.trim().toLowerCase()),
      onkeydown: (event) => {
        if (event.key !== "Enter") return;
        event.preventDefault(); // It picks the value. Everywhere else, Enter books.
        const free = [...chips.querySelectorAll("[aria-pressed=false]")];
        (free.find((chip) => chip.value === search.value.trim().toLowerCase()) ?? free[0])?.click();
      },
    });
    return element("div", { class: "ui-stack" }, search, chips);
  }

  chip(rule, value) {
    const onclick = (event) => {
      if (!rule.values.delete(value)) rule.values.add(value);
      event.target.setAttribute("aria-pressed", rule.values.has(value));
      this.write();
    };
    const pressed = rule.values.has(value);
    const attributes = { type: "button", class: "ui-chip", "aria-pressed": pressed, value, onclick };
    return element("button", attributes, value);
  }
}

document.querySelectorAll("[data-targeting]").forEach((root) => new Picker(root));
