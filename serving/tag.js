/* Adlot's page tag. Fills every <div data-adlot="placement">, present or added later.
   It sets no cookie, stores nothing, and keeps its errors to itself. */
(() => {
  "use strict";
  const script = document.currentScript;
  if (!script || window.adlot?.newPage) return;

  const ENDPOINT = new URL("decision", script.src).href;
  const MAX_PLACEMENTS = 30;
  const MAX_EXCLUDED = 100;
  const TIMEOUT_MS = 10000;
  const CONSENT_WAIT_MS = 1000;
  const CONSENT_MACROS = /\$\{GDPR(_CONSENT_\w+)?\}/g;
  const OWN_ATTRIBUTES = ["data-adlot", "data-adlot-preview", "data-adlot-state"];
  const claimed = new WeakSet();
  let shown = []; // The contracts on this page, each with the element that shows it.
  let earlier = []; // What this page has asked for so far.
  let requests = Promise.resolve();
  let scanDue = false;

  const warn = (problem) => console.warn("Adlot:", problem);

  /** data-section and data-adlot-section both give the attribute "section". */
  function parameters(element) {
    const found = {};
    for (const { name, value } of element.attributes) {
      const match = /^data-(?:adlot-)?(.+)/.exec(name);
      if (match && value && !OWN_ATTRIBUTES.includes(name)) found[match[1]] = value.slice(0, 200);
    }
    return found;
  }

  function settle(slot, state) {
    slot.dataset.adlotState = state;
    if (state === "empty") slot.style.setProperty("display", "none", "important");
    slot.dispatchEvent(new CustomEvent(`adlot:${state}`, { bubbles: true }));
  }

  function sendBeacon(url) {
    fetch(url, { method: "POST", credentials: "omit", keepalive: true }).catch(warn);
  }

  /** Resolves to what the page's consent manager says, by the IAB's TCF API; or to nothing. */
  function readConsent() {
    return new Promise((resolve) => {
      setTimeout(resolve, window.__tcfapi ? CONSENT_WAIT_MS : 0);
      window.__tcfapi?.("addEventListener", 2, resolve);
    });
  }

  /** The ad, with the visitor's consent in place of its macros. Only an ad that has them waits. */
  async function withConsent(ad) {
    const json = JSON.stringify(ad);
    if (!json.match(CONSENT_MACROS)) return ad;
    const { gdprApplies, tcString } = (await readConsent()) ?? {};
    const applies = { true: "1", false: "0" }[gdprApplies] ?? "";
    return JSON.parse(json.replace(CONSENT_MACROS, (_, text) => (text ? encodeURIComponent(tcString ?? "") : applies)));
  }

  /** Resolves to whether a frame drew its ad, and opens its clicks. frame.js lists the messages. */
  function follow(frame, ad) {
    return new Promise((resolve) => {
      let heard, pressed;
      // Silence means that the page's policy blocked the frame or its scripts.
      frame.addEventListener("load", () => setTimeout(() => heard || resolve(frame.dataset.frame === "static"), 1000));
      addEventListener("message", function listen(event) {
        if (!frame.isConnected) return removeEventListener("message", listen);
        if (event.source !== frame.contentWindow) return;
        const { adlot: message, reason, address, to, left } = event.data ?? {};
        const reply = (adlot) => event.source.postMessage({ adlot, address }, "*");
        heard = true;
        pressed ||= event.userActivation?.isActive;
        if (message === "ready") reply("listening");
        if (message === "failed") warn(reason);
        if (message === "failed" || message === "rendered") resolve(message === "rendered");
        if (message !== "open") return;
        // Only Chromium proves that the frame was clicked. Elsewhere, its focus must do for a click link.
        const focused = !("userActivation" in event) && to !== undefined && frame.matches(":focus");
        const href = to === undefined ? address : `${ad.click_url}?${to}`;
        if (!(pressed || focused) || navigator.userActivation?.isActive === false || !/^https?:/.test(href)) {
          return reply("declined");
        }
        pressed = false;
        // Opened from here, the click has the publisher as its referrer.
        Object.assign(document.createElement("a"), { href, target: "_blank", rel: "noopener", referrerPolicy: "origin" }).click();
        if (left) frame.parentNode.append(frame); // Loads the ad again.
      });
    });
  }

  /** Resolves to whether the ad rendered. One whose image or frame fails is taken away, uncounted. */
  async function render(slot, ad) {
    const box = document.createElement("div");
    box.className = "adlot-ad";
    slot.append(box);
    if (ad.contract !== null) shown.push({ contract: ad.contract, box });
    ad = await withConsent(ad);
    box.innerHTML = ad.html;
    const media = box.querySelector("img, iframe");
    const loaded = new Promise((resolve) => {
      if (!media) resolve(true);
      if (media?.dataset.frame) resolve(follow(media, ad));
      media?.addEventListener("load", () => resolve(true));
      media?.addEventListener("error", () => resolve(false));
    });
    if (!(await loaded) || !box.isConnected) {
      box.remove();
      return false;
    }
    // An ad inside something hidden is confirmed when that is first laid out.
    const watcher = new ResizeObserver(() => confirm());
    const confirm = () => {
      if (!box.getClientRects().length) return;
      watcher.disconnect();
      sendBeacon(ad.impression_url);
      // Third parties' pixels go after the beacon, and nothing waits for them.
      for (const url of ad.pixels ?? []) fetch(url, { mode: "no-cors", credentials: "include", keepalive: true }).catch(warn);
    };
    watcher.observe(box);
    confirm();
    return ad.html !== ""; // A blank only tests whether the slot is laid out.
  }

  async function fill(slot, { ads, error }) {
    if (error) warn(error);
    if (ads.length) slot.replaceChildren();
    const rendered = await Promise.all(ads.map((ad) => render(slot, ad).catch(warn)));
    settle(slot, rendered.includes(true) ? "filled" : "empty");
  }

  async function request(slots) {
    try {
      shown = shown.filter(({ box }) => box.isConnected).slice(-MAX_EXCLUDED);
      const placements = slots.map((slot) => ({
        ...parameters(script),
        ...parameters(slot),
        placement: slot.dataset.adlot,
      }));
      const before = earlier.length > MAX_PLACEMENTS ? [] : earlier;
      earlier = [...before, ...placements];
      const response = await fetch(ENDPOINT, {
        method: "POST",
        credentials: "omit",
        signal: AbortSignal.timeout?.(TIMEOUT_MS),
        body: JSON.stringify({
          placements,
          earlier: before,
          exclude: shown.map(({ contract }) => contract),
          preview: "adlotPreview" in script.dataset || /[?&#]adlot-preview\b/.test(location.href),
        }),
      });
      const answer = await response.json();
      if (!response.ok) throw new Error(answer.error);
      slots.forEach((slot, position) => fill(slot, answer.placements[position]).catch(warn));
    } catch (problem) {
      warn(problem);
      slots.forEach((slot) => settle(slot, "empty"));
    }
  }

  /** Requests go one after another, so that each knows what the page already shows. */
  function scan() {
    scanDue = false;
    const slots = [...document.querySelectorAll("[data-adlot]")].filter((s) => !claimed.has(s));
    slots.forEach((slot) => claimed.add(slot));
    while (slots.length) {
      const some = slots.splice(0, MAX_PLACEMENTS);
      requests = requests.then(() => request(some)).catch(warn);
    }
  }

  function start() {
    if (document.readyState === "loading") {
      document.addEventListener("DOMContentLoaded", start, { once: true });
    } else if (document.prerendering) {
      document.addEventListener("prerenderingchange", start, { once: true });
    } else {
      scan();
      new MutationObserver(() => {
        if (!scanDue) setTimeout(scan, 20);
        scanDue = true;
      }).observe(document, { childList: true, subtree: true, attributeFilter: ["data-adlot"] });
    }
  }

  window.adlot = {
    /** Slots added from now on may repeat the contracts above them, as in an endless feed. */
    newPage() {
      shown = [];
      earlier = [];
    },
  };
  start();
})();
