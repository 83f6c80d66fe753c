import { element } from "./element.js";

const PAUSE = 250;

/**
 * A part of the page that the server redraws. Only the answer to the latest question is shown.
 *
 * It is `abortable` if its view stops when the browser hangs up. Otherwise a new question waits
 * for the old answer, so that the server never works on two.
 */
export class Region {
  constructor(node, url, { onDrawn = () => {}, abortable = false } = {}) {
    Object.assign(this, { node, url, onDrawn, abortable });
  }

  get busy() {
    return this.node.hasAttribute("aria-busy");
  }

  /** Asks once the typing has paused. */
  ask(parameters, pause = PAUSE) {
    if (this.prepare(parameters)) this.timer = setTimeout(() => this.load(), pause);
  }

  /** Drops the old question, and keeps this one for `load`. False if they are the same. */
  prepare(parameters) {
    const query = String(new URLSearchParams(parameters));
    if (query === this.question?.query) return false;
    this.drop();
    this.question = { query, controller: new AbortController(), sent: false };
    this.node.setAttribute("aria-busy", "true");
    return true;
  }

  /** Sends the question, if that is still to do, and draws its answer. */
  async load() {
    const question = this.question;
    if (!question || question.sent) return;
    question.sent = true;
    await this.answering;
    if (question !== this.question) return;
    this.answering = this.fetch(question);
    const answer = await this.answering;
    if (question !== this.question) return;
    if (answer.problem) {
      this.clear();
      this.node.append(element("p", { class: "ui-note ui-warn" }, answer.problem));
    } else {
      this.node.innerHTML = answer.html;
      this.node.removeAttribute("aria-busy");
    }
    this.onDrawn();
  }

  clear() {
    this.drop();
    this.node.replaceChildren();
    this.node.removeAttribute("aria-busy");
  }

  drop() {
    clearTimeout(this.timer);
    this.question?.controller.abort();
    this.question = null;
  }

  async fetch({ query, controller }) {
    const options = this.abortable ? { signal: controller.signal, headers: { "Adlot-Abortable": "1" } } : {};
    try {
      const response = await fetch(`${this.url}?${query}`, options);
      if (response.redirected) return { problem: "You are signed out. Sign in again in another tab." };
      if (response.ok) return { html: await response.text() };
    } catch {
      // No connection: the same message as for a server error.
    }
    return { problem: "This could not be worked out just now. Saving checks it all the same." };
  }
}
