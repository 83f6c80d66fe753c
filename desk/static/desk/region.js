import { element } from "./element.js";

const PAUSE = 250;

/** A part of the page that the server redraws. Only the answer to the latest question is shown. */
export class Region {
  constructor(node, url, onDrawn = () => {}) {
    Object.assign(this, { node, url, onDrawn });
  }

  /** Asks once the typing has paused, unless this is what it already shows. */
  ask(parameters, pause = PAUSE) {
    const query = String(new URLSearchParams(parameters));
    if (query === this.query) return;
    this.query = query;
    this.node.setAttribute("aria-busy", "true");
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.load(), pause);
  }

  /** One request at a time: the server would go on working at one that the browser dropped. */
  async load() {
    if (this.loading) return;
    this.loading = true;
    const query = this.query;
    const answer = await this.fetch(query);
    this.loading = false;
    if (query !== this.query) return this.load();
    if (answer.problem) {
      this.query = null;
      this.node.replaceChildren(element("p", { class: "ui-note ui-warn" }, answer.problem));
    } else {
      this.node.innerHTML = answer.html;
    }
    this.node.removeAttribute("aria-busy");
    this.onDrawn();
  }

  async fetch(query) {
    try {
      const response = await fetch(`${this.url}?${query}`);
      if (response.redirected) return { problem: "You are signed out. Sign in again in another tab." };
      if (response.ok) return { html: await response.text() };
    } catch {
      // No connection: the same message as for a server error.
    }
    return { problem: "This could not be worked out just now. Saving checks it all the same." };
  }
}
