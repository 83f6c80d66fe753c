/* Adlot's page tag. Fills every <div data-adlot="placement">, present or added later.
   It sets no cookie, stores nothing unless the page allows it, and keeps its errors to itself.
   It is served without comments and spaces, and must then stay under 6,000 bytes gzipped. */
(() => {
  "use strict";
  if (window.adlot?.newPage) return;
  const script = document.currentScript ?? document.createElement("script");

  // The server writes its address here, so that a copy of this file still finds it.
  const SERVER = "";
  const MAX_PLACEMENTS = 30;
  const MAX_EXCLUDED = 100;
  const MAX_BEACON_BYTES = 8000;
  const MAX_VISITOR_LENGTH = 4096;
  const LARGE_AD_PIXELS = 242500;
  const TICK_MS = 200;
  const TIMEOUT_MS = 10000;
  const CMP_WAIT_MS = 1000;
  const BEACON_WAIT_MS = 500;
  const VIEWABLE_MS = 1000;
  const SHORT_LIFE_MS = 5000;
  // After 30 seconds the server takes an ad for lost, and after an hour it refuses the beacon.
  const HIDDEN_WAIT_MS = 20000;
  const TOKEN_LIFE_MS = 3500000;
  const CONSENT_MACROS = /\$\{GDPR(_CONSENT_\w+)?\}/g;
  const VISITOR_KEY = "adlot-visitor";
  // Our own switches, and the marks that Google Tag Manager leaves on what it watches.
  const NO_ATTRIBUTE = /^data-(adlot(-(preview|state|lazy|storage|display))?$|gtm-)/;

  const now = () => Date.now();
  const warn = (problem) => console.warn("Adlot:", problem);
  const listen = (type, listener) => addEventListener(type, listener, true);
  const parentOf = (node) => node.assignedSlot ?? node.parentElement ?? node.parentNode?.host;

  function attempt(action) {
    try {
      return action();
    } catch (problem) {
      warn(problem);
    }
  }

  function post(route, body, options) {
    const url = new URL(route, SERVER || script.src);
    const text = JSON.stringify(body);
    return fetch(url, { method: "POST", credentials: "omit", body: text, ...options });
  }

  // Only the server's ads and the publisher's own fallback pass through this policy.
  const asIs = { createHTML: String, createScript: String, createScriptURL: String };
  const trusted = attempt(() => window.trustedTypes?.createPolicy("adlot", asIs)) ?? asIs;

  // ---- Consent, and the visitor string ----

  // What the page has said through `adlot.consent`, if anything.
  let consent;
  // What an IAB TCF consent platform has said. `gdpr` and `string` are for creatives' macros.
  const tcf = { gdpr: "", string: "", allows: false, found: 0, answered: false };

  const mayStore = () => consent ?? (tcf.found ? tcf.allows : "adlotStorage" in script.dataset);
  const forgetVisitor = () => attempt(() => localStorage.removeItem(VISITOR_KEY));

  // Undefined where the string may not be kept, or where storage is blocked or full.
  function readVisitor() {
    if (!mayStore()) return;
    return attempt(() => {
      localStorage.setItem("adlot-room", " ".repeat(MAX_VISITOR_LENGTH));
      localStorage.removeItem("adlot-room");
      const stored = localStorage.getItem(VISITOR_KEY) ?? "";
      return stored.length > MAX_VISITOR_LENGTH ? "" : stored;
    });
  }

  // Purpose 1 is storage, which needs consent. Purpose 2, choosing ads, covers frequency caps.
  function onTcData(data, success) {
    tcf.answered ||= !success;
    if (!success || (data.gdprApplies !== false && !data.eventStatus)) return;
    const exempt = data.gdprApplies === false;
    const has = (basis, id) => data.publisher?.[basis]?.[id] ?? data.purpose?.[basis]?.[id];
    Object.assign(tcf, { gdpr: exempt ? "0" : "1", string: data.tcString ?? "", answered: true });
    if (!exempt && data.eventStatus === "cmpuishown") return;
    const capping = has("consents", 2) || has("legitimateInterests", 2);
    tcf.allows = exempt || Boolean(has("consents", 1) && capping);
    if (!mayStore()) forgetVisitor();
  }

  function awaitsConsentPlatform() {
    if (!tcf.found && window.__tcfapi) {
      tcf.found = now();
      attempt(() => window.__tcfapi("addEventListener", 2, onTcData));
    }
    return !tcf.answered && now() - tcf.found < CMP_WAIT_MS;
  }

  // The ad, with the visitor's consent in place of its macros.
  function withConsent(ad) {
    const value = (_, wantsString) => (wantsString ? encodeURIComponent(tcf.string) : tcf.gdpr);
    return JSON.parse(JSON.stringify(ad).replace(CONSENT_MACROS, value));
  }

  // ---- Beacons ----

  // Each is a list's name and a token, in the order in which they are due.
  const beacons = [];
  let beaconsSince = 0;

  function report(list, ad) {
    if (!beacons.length) beaconsSince = now();
    beacons.push([list, ad.impression_url.split("/").pop()]);
  }

  function sendBeacons() {
    while (beacons.length) {
      const body = { measurable: true, impressions: [], viewable: [] };
      for (let bytes = 0; beacons.length && bytes < MAX_BEACON_BYTES; ) {
        const [list, token] = beacons.shift();
        body[list].push(token);
        bytes += token.length;
      }
      post("beacons", body, { keepalive: true }).catch(warn);
    }
  }

  // ---- Whether an ad shows, and whether it is viewable ----

  // By element: the part of it that is in the viewport, and since when that has been enough.
  const sights = new WeakMap();
  const viewport = new IntersectionObserver(
    (entries) => {
      for (const { target, intersectionRatio: part, boundingClientRect: size } of entries) {
        const enough = part >= (size.width * size.height < LARGE_AD_PIXELS ? 0.5 : 0.3);
        sights.set(target, { part, enough, since: enough && sights.get(target)?.since });
      }
      wake();
    },
    { threshold: [0, 0.01, 0.3, 0.5] },
  );

  function hasArea(element) {
    const { width, height } = element.getBoundingClientRect();
    return width > 0 && height > 0;
  }

  // Whether a reader who scrolled to the element would see it.
  function shows(element) {
    if (!hasArea(element) || getComputedStyle(element).visibility !== "visible") return false;
    // A fixed or absolute element can escape a box of no size, which the viewport then proves.
    const onScreen = sights.get(element)?.part > 0;
    for (let node = element; node; node = parentOf(node)) {
      const { opacity, overflow, contentVisibility } = getComputedStyle(node);
      const clips = overflow !== "visible" && !node.matches("html, body");
      const closed = node.matches("details:not([open]) > :not(summary)");
      if (opacity === "0" || contentVisibility === "hidden" || closed) return false;
      if (clips && !onScreen && !(node.clientWidth && node.clientHeight)) return false;
    }
    return true;
  }

  // Confirms a loaded ad when it first shows, and then waits for it to be viewable.
  function watch(turn, ad) {
    if (!ad.loaded || ad.finished || !isCurrent(turn)) return;
    if (!ad.confirmed) {
      if (!shows(ad.element)) return;
      const stale = now() - ad.loaded > HIDDEN_WAIT_MS || now() - turn.asked > TOKEN_LIFE_MS;
      if (stale && !turn.showed) {
        clear(turn.slot);
        return begin(turn.slot);
      }
      turn.showed = ad.confirmed = true;
      if (ad.impression_url) report("impressions", ad);
      // Nothing waits for third parties' pixels.
      for (const url of ad.pixels ?? []) {
        fetch(url, { mode: "no-cors", credentials: "include", keepalive: true }).catch(warn);
      }
      if (!ad.html) discard(turn, ad);
      if (ad.vacancy) vacate(turn);
      if (!ad.contract) return finish(ad);
    }
    const sight = sights.get(ad.element);
    if (!sight?.enough) return;
    if (!shows(ad.element)) {
      sight.since = 0;
    } else if (!sight.since) {
      sight.since = now();
      setTimeout(wake, VIEWABLE_MS);
    } else if (now() - sight.since >= VIEWABLE_MS) {
      report("viewable", ad);
      finish(ad);
    }
  }

  function finish(ad) {
    ad.finished = true;
    viewport.unobserve(ad.element);
  }

  // ---- Putting ads into a slot ----

  // The contracts on this page, each with the element that shows it.
  let shown = [];

  function clear(slot) {
    for (const node of [...slot.childNodes]) if (node.localName !== "template") node.remove();
  }

  function addBox(turn, className) {
    const box = Object.assign(document.createElement("div"), { className });
    turn.boxes.add(turn.slot.appendChild(box));
    return box;
  }

  function discard(turn, ad) {
    finish(ad);
    turn.boxes.delete(ad.box);
    ad.box.remove();
  }

  // Resolves to whether an image, frame or script has loaded.
  function loads(element) {
    return new Promise((resolve) => {
      element.addEventListener("load", () => resolve(true));
      element.addEventListener("error", () => resolve(false));
    });
  }

  // Resolves to whether a frame drew its ad, and opens its clicks. frame.js lists the messages.
  function followFrame(frame, ad) {
    return new Promise((resolve) => {
      let heard, pressed;
      // Silence means that the page's policy blocked the frame or its scripts.
      frame.addEventListener("load", () => {
        setTimeout(() => heard || resolve(frame.dataset.frame === "static"), 1000);
      });
      addEventListener("message", function hear(event) {
        if (!frame.isConnected) return removeEventListener("message", hear);
        if (event.source !== frame.contentWindow) return;
        const { adlot: message, reason, address, to, left } = event.data ?? {};
        const reply = (adlot) => event.source.postMessage({ adlot, address }, "*");
        heard = true;
        pressed ||= event.userActivation?.isActive;
        if (message === "ready") reply("listening");
        if (message === "failed") warn(reason);
        if (message === "failed" || message === "rendered") resolve(message === "rendered");
        if (message !== "open") return;
        // Only Chromium proves that the frame was clicked.
        // Elsewhere, its focus must do for a click link.
        const focused = !("userActivation" in event) && to !== undefined && frame.matches(":focus");
        const href = to === undefined ? address : `${ad.click_url}?${to}`;
        const clicked = (pressed || focused) && navigator.userActivation?.isActive !== false;
        if (!clicked || !/^https?:/.test(href)) return reply("declined");
        pressed = false;
        // Opened from here, the click has the publisher as its referrer.
        const link = { href, target: "_blank", rel: "noopener", referrerPolicy: "origin" };
        Object.assign(document.createElement("a"), link).click();
        if (left) frame.parentNode.append(frame); // Loads the ad again.
      });
    });
  }

  // Resolves to whether there is something to see. An ad that fails is taken away, uncounted.
  // One with no `html` is a dot that only tests whether the slot shows.
  async function render(turn, ad) {
    const html = ad.html && trusted.createHTML(ad.html);
    const box = (ad.box = addBox(turn, "adlot-ad"));
    if (html) attempt(() => (box.innerHTML = html));
    else box.style.width = box.style.height = "1px";
    const media = box.querySelector("img, iframe");
    viewport.observe((ad.element = media ?? box));
    turn.ads.push(ad);
    if (ad.contract) shown.push(ad);
    const drawn = media?.dataset.frame ? followFrame(media, ad) : media && loads(media);
    if (media ? await drawn : !html || box.firstChild) ad.loaded = now();
    else discard(turn, ad);
    wake();
    return Boolean(html && ad.loaded);
  }

  async function fill(turn, { ads, error }) {
    if (error) warn(error);
    if (!isCurrent(turn)) return;
    const { slot } = turn;
    clear(slot);
    const renderings = ads.map((ad) => render(turn, withConsent(ad)));
    const filled = (await Promise.all(renderings)).includes(true);
    if (!isCurrent(turn)) return;
    if (!filled) {
      render(turn, { vacancy: true });
      turn.ads.forEach((ad) => watch(turn, ad));
    }
    const unchanged = signature(slot) === turn.signature;
    slot.dataset.adlotState = filled ? "filled" : "empty";
    const options = { bubbles: true, composed: true };
    slot.dispatchEvent(new CustomEvent(`adlot:${slot.dataset.adlotState}`, options));
    // What a listener notes on the slot is no reason for another ad.
    if (unchanged) turn.signature = signature(slot);
  }

  // An unsold slot gets the publisher's fallback. With none, it collapses unless it has a height.
  function vacate(turn) {
    const { slot } = turn;
    const template = slot.querySelector(":scope > template");
    if (template) return fallBack(template, addBox(turn, "adlot-fallback")).catch(warn);
    slot.dataset.adlotDisplay = slot.style.display;
    slot.style.setProperty("display", "none", "important");
    // With no layout, these are the lengths that the page's styles ask for.
    const { height, minHeight, aspectRatio } = getComputedStyle(slot);
    if (/[1-9]/.test(height + minHeight + aspectRatio)) expand(slot);
  }

  // The attribute outlives a copy of the slot, as a page cache makes one.
  function expand(slot) {
    if (!("adlotDisplay" in slot.dataset)) return;
    slot.style.display = slot.dataset.adlotDisplay;
    delete slot.dataset.adlotDisplay;
  }

  // Copies a template into `box`, and runs its scripts in order, as a parser would.
  async function fallBack(template, box) {
    // Frameworks put a template's children beside its content.
    const nodes = [...template.content.childNodes, ...template.childNodes];
    const copy = document.createElement("div");
    copy.append(...nodes.map((node) => node.cloneNode(true)));
    const scripts = [...copy.querySelectorAll("script")].map((original) => {
      const place = new Text();
      original.replaceWith(place);
      return [original, place];
    });
    box.append(...copy.childNodes);
    for (const [original, place] of scripts) {
      // Markup that someone has slipped into the page must not borrow this script's trust.
      if (script.nonce && original.nonce !== script.nonce) continue;
      if (!box.isConnected) return;
      const fresh = document.createElement("script");
      for (const { name, value } of original.attributes) {
        fresh.setAttribute(name, name === "src" ? trusted.createScriptURL(value) : value);
      }
      fresh.nonce = original.nonce;
      fresh.text = trusted.createScript(original.text);
      // Once a page has loaded, `document.write` would wipe it.
      const { write, writeln } = document;
      let written = "";
      document.write = document.writeln = (...parts) => (written += parts.join(""));
      place.before(fresh);
      Object.assign(document, { write, writeln });
      place.before(new Range().createContextualFragment(trusted.createHTML(written)));
      const blocks = fresh.matches("[src]:not([async], [defer], [nomodule])");
      if (blocks && /^$|script/.test(fresh.type)) await loads(fresh);
    }
  }

  // ---- Slots and their turns ----

  // By slot, its turn: one request for it, and the ads that came of that.
  const turns = new Map();
  // By placement: how many turns in a row were short, and until when the next must wait.
  const pauses = new Map();
  // One page view: what it has asked for so far, and the server's note on its sponsors.
  let view = { earlier: [] };
  let requesting = false;

  const isCurrent = (turn) => turns.get(turn.slot) === turn;
  const signature = (slot) => JSON.stringify(placementOf(slot));

  // data-section and data-adlot-section both give the attribute "section".
  function placementOf(slot) {
    const found = {};
    for (const { name, value } of [...script.attributes, ...slot.attributes]) {
      const match = /^data-(?:adlot-)?(.+)/.exec(name);
      if (match && value && !NO_ATTRIBUTE.test(name)) found[match[1]] = value.slice(0, 200);
    }
    return { ...found, placement: slot.dataset.adlot };
  }

  function begin(slot) {
    end(turns.get(slot));
    turns.set(slot, { slot, ads: [], boxes: new Set() });
    delete slot.dataset.adlotState;
    expand(slot);
    wake();
  }

  // A page that undoes every ad at once must not loop: from the third time, the wait doubles.
  function end(turn) {
    if (!turn) return;
    turns.delete(turn.slot);
    if (!turn.asked) return;
    turn.ads.forEach(finish);
    turn.view.lostSlot = true;
    const short = now() - turn.asked < SHORT_LIFE_MS ? turn.short + 1 : 0;
    pauses.set(turn.name, { short, until: short > 2 ? now() + 125 * 2 ** short : 0 });
  }

  // Whether the slot was emptied, or has other attributes that have stopped changing.
  function isOutdated(turn) {
    const { slot, boxes } = turn;
    const latest = signature(slot);
    if (latest !== turn.latest) Object.assign(turn, { latest, changed: now() });
    if (latest !== turn.signature && now() - turn.changed > TICK_MS / 2) return true;
    return boxes.size > 0 && ![...boxes].some((box) => slot.contains(box));
  }

  // Whether the parser has passed the slot's end tag, and so its template.
  function isParsed(node) {
    while (node && !node.nextSibling) node = parentOf(node);
    return node || document.readyState !== "loading";
  }

  function isDue({ slot, asked }) {
    if (asked || now() < pauses.get(slot.dataset.adlot)?.until || !isParsed(slot)) return false;
    if ((slot.dataset.adlotLazy ?? script.dataset.adlotLazy ?? "false") === "false") return true;
    const [place] = slot.getClientRects();
    return place?.top < 2 * innerHeight && place.bottom > -innerHeight;
  }

  // A page view ends when all of its slots have gone, or when some have and the address is new.
  function currentView() {
    const address = location.pathname + location.search;
    const moved = view.lostSlot && view.address !== address;
    if (moved || ![...turns.values()].some((turn) => turn.view === view)) view = { earlier: [] };
    return Object.assign(view, { address, lostSlot: false });
  }

  async function request(due) {
    const page = currentView();
    const placements = due.map(({ slot }) => placementOf(slot));
    const earlier = page.earlier.length > MAX_PLACEMENTS ? [] : page.earlier;
    for (const turn of due) {
      const name = turn.slot.dataset.adlot;
      const short = pauses.get(name)?.short ?? 0;
      Object.assign(turn, { name, short, view: page, asked: now() });
      turn.signature = signature(turn.slot);
    }
    const stays = ({ box }) => box.isConnected && !due.some(({ slot }) => slot.contains(box));
    shown = shown.filter(stays).slice(-MAX_EXCLUDED);
    const body = {
      placements,
      earlier,
      exclude: shown.map((ad) => ad.contract_key ?? ad.contract),
      preview: "adlotPreview" in script.dataset || /[?&#]adlot-preview\b/.test(location.href),
      visitor: readVisitor(),
      page: page.note,
    };
    let answers = [];
    try {
      const response = await post("decision", body, { signal: AbortSignal.timeout?.(TIMEOUT_MS) });
      const answer = await response.json();
      if (!response.ok) throw new Error(answer.error);
      answers = [...answer.placements];
      page.earlier = [...earlier, ...placements];
      page.note = answer.page ?? page.note;
      if (typeof answer.visitor === "string" && body.visitor !== undefined && mayStore()) {
        localStorage.setItem(VISITOR_KEY, answer.visitor);
      }
    } catch (problem) {
      warn(problem);
    }
    due.forEach((turn, position) => fill(turn, answers[position] ?? { ads: [] }).catch(warn));
  }

  // ---- Following the page ----

  let frame = 0;
  let searched = 0;
  const changes = new MutationObserver((records) => {
    for (const { type, target, addedNodes } of records) {
      (type === "attributes" ? [target] : addedNodes).forEach(findSlots);
    }
  });

  function follow(root) {
    changes.observe(root, { childList: true, subtree: true, attributeFilter: ["data-adlot"] });
    findSlots(root);
  }

  function findSlots(root) {
    if (!root.querySelectorAll || !root.isConnected) return;
    for (const node of [root, ...root.querySelectorAll("*")]) {
      if (node.hasAttribute?.("data-adlot") && !turns.has(node)) begin(node);
      if (node.shadowRoot) follow(node.shadowRoot);
    }
  }

  // A frame comes only once the page has its styles, and never in a background tab.
  function wake() {
    frame ||= requestAnimationFrame(() => {
      frame = 0;
      if (!document.hidden && !document.prerendering) attempt(tick);
    });
  }

  // No event tells of every way in which a style can hide an ad, so the tag looks.
  function tick() {
    // Nor does one tell of a shadow root that is attached later.
    if (now() - searched > 10 * TICK_MS) {
      searched = now();
      findSlots(document);
    }
    for (const turn of [...turns.values()]) {
      if (!turn.slot.isConnected || !turn.slot.hasAttribute("data-adlot")) end(turn);
      else if (turn.asked && isOutdated(turn)) begin(turn.slot);
      else turn.ads.forEach((ad) => watch(turn, ad));
    }
    const all = [...turns.values()];
    const loading = all.some(({ ads }) => ads.some((ad) => !ad.loaded && !ad.finished));
    if (!loading || now() - beaconsSince > BEACON_WAIT_MS) sendBeacons();
    // Requests go one after another, so that each knows what the page already shows.
    if (awaitsConsentPlatform() || requesting) return;
    const due = all.filter(isDue).slice(0, MAX_PLACEMENTS);
    if (!due.length) return;
    requesting = true;
    request(due).catch(warn).then(() => {
      requesting = false;
      wake();
    });
  }

  const queued = Array.isArray(window.adlot) ? window.adlot : [];
  const adlot = (window.adlot = {
    // Slots added from now on may repeat the contracts above them, as in an endless feed.
    newPage() {
      shown = [];
      view = { earlier: [] };
    },
    // Gets a fresh ad for a slot, given as an element or a selector, or else for every slot.
    refresh(slot) {
      for (const known of [...turns.keys()]) {
        const named = typeof slot === "string" ? known.matches(slot) : known === slot;
        if (named || slot === undefined) begin(known);
      }
    },
    // Allows the visitor string, or forbids and deletes it.
    consent(given) {
      consent = given === true;
      if (!consent) forgetVisitor();
    },
    // `(window.adlot ||= []).push(callback)` works before and after this script has loaded.
    push: (callback) => attempt(() => callback(adlot)),
  });

  listen("pageshow", ({ persisted }) => persisted && adlot.refresh());
  listen("pagehide", sendBeacons);
  listen("visibilitychange", () => {
    sendBeacons();
    for (const { ads } of turns.values()) {
      for (const { element } of ads) if (sights.has(element)) sights.get(element).since = 0;
    }
  });
  // Consent was withdrawn in another tab.
  listen("storage", ({ key, newValue }) => {
    if (key === VISITOR_KEY && newValue === null) consent = false;
  });
  for (const type of ["pointerdown", "keydown", "wheel", "popstate"]) {
    addEventListener(type, () => pauses.clear(), { capture: true, passive: true });
  }
  follow(document);
  queued.forEach(adlot.push);
  setInterval(wake, TICK_MS);
})();
