/* Runs first in the frame of every HTML ad and bundle: leads its clicks through Adlot, stands in
   for storage, shrinks it to fit, and finds out whether it drew. It tells the page, as {adlot: …}:

     ready               this script runs. A tag that opens clicks answers "listening"
     rendered, failed    the verdict, once; a failure has a `reason`
     pressed             the visitor clicked in the frame
     open                open the click link followed by `to`, or with no `to`, the `address`.
                         If the tag answers "declined", the frame opens `address` itself.
                         With `left`, the ad has left its frame and needs loading again */
(() => {
  "use strict";
  const { click, destination, hosts, size } = JSON.parse(document.currentScript.dataset.ad);
  const token = click.split("/").pop().slice(0, -1);
  const tell = (adlot, details) => parent.postMessage({ adlot, ...details }, { targetOrigin: "*", includeUserActivation: true });

  // Whether it drew

  const LOOK_MS = 100;
  const PARSING_MS = 1000; // How long a drawn ad waits for the scripts that follow it.
  const DEADLINE_MS = 8000;
  const SELF_DRAWING = "iframe, video, svg, object, embed, input, button, select, textarea";
  const UNPAINTED = /^rgba\(.*, 0\)$|^rgb\(255, 255, 255\)$/;
  const painted = new WeakSet();
  let judged = false;
  let waited = 0;

  const isLaidOut = () => innerWidth > 0 && document.documentElement.getClientRects().length > 0;

  function judge(reason) {
    if (!judged) tell(reason ? "failed" : "rendered", { reason });
    judged = true;
  }

  function hasContent(element) {
    if (element.matches("img")) return element.complete && element.naturalWidth > 1;
    if (element.matches(SELF_DRAWING) || painted.has(element)) return true;
    const { backgroundColor, backgroundImage } = getComputedStyle(element);
    if (backgroundImage !== "none" || !UNPAINTED.test(backgroundColor)) return true;
    return [...element.childNodes].some((node) => node.nodeType === Node.TEXT_NODE && node.data.trim());
  }

  /** A frame that the page hides has no layout to go by. The tag counts it only once it shows. */
  function isInSight(element) {
    if (!isLaidOut()) return waited >= PARSING_MS && !element.closest("head, script, style, noscript");
    const { left, top, right, bottom } = element.getBoundingClientRect();
    const large = Math.min(right, innerWidth) - Math.max(left, 0) > 2 && Math.min(bottom, innerHeight) - Math.max(top, 0) > 2;
    return large && element.checkVisibility?.({ opacityProperty: true, visibilityProperty: true }) !== false;
  }

  function hasDrawn(root) {
    return [...root.querySelectorAll("*")].some(
      (element) => (isInSight(element) && hasContent(element)) || (element.shadowRoot && hasDrawn(element.shadowRoot)),
    );
  }

  /** The load event plays no part, since one slow pixel would hold it up. */
  function look() {
    if (judged) return;
    if ((document.readyState !== "loading" || waited >= PARSING_MS) && hasDrawn(document)) return judge();
    if (waited >= DEADLINE_MS) return judge("The ad drew nothing.");
    // An ad in a hidden frame may be waiting to be seen, so its time starts then.
    if (isLaidOut() || waited < PARSING_MS) waited += LOOK_MS;
    setTimeout(look, LOOK_MS);
  }

  const { getContext } = HTMLCanvasElement.prototype;
  HTMLCanvasElement.prototype.getContext = function (...options) {
    painted.add(this);
    return getContext.apply(this, options);
  };
  addEventListener(
    "error",
    ({ target, message }) => {
      if (target === window) judge(`The ad's script failed. ${message === "Script error." ? "The browser's console says why." : message}`);
      else if (target.localName === "script") judge(`The ad's script did not load: ${target.src}`);
    },
    true,
  );
  addEventListener("securitypolicyviolation", ({ disposition, effectiveDirective, blockedURI }) => {
    const needed = /^(script|frame)-src/.test(effectiveDirective) && blockedURI !== "eval";
    if (needed && disposition === "enforce") judge(`The page's policy blocked the ad's ${effectiveDirective}: ${blockedURI}`);
  });

  // Clicks

  const openWindow = window.open.bind(window);
  const counted = (address) => click + encodeURIComponent(address);
  let listening = false;
  let spent = false; // One gesture opens one window, however many handlers ask for it.

  const isWeb = (address) => /^https?:/.test(address);
  const isClicked = () => navigator.userActivation?.isActive !== false;

  function absolute(address) {
    try {
      return new URL(address, document.baseURI).href;
    } catch {
      return "";
    }
  }

  /** What is to follow the click link, or undefined if this address is not Adlot's to count. */
  function appended(address) {
    if (address.startsWith(click.slice(0, -1))) {
      return address.slice(click.length - 1).replace(/^(\?|%(25)?3F)/i, "") || encodeURIComponent(destination);
    }
    // A third party's redirect that carries the click link will come by it.
    if (!address.includes(token) && hosts.includes(new URL(address).host)) return encodeURIComponent(address);
  }

  function go(address) {
    if (spent || !isClicked()) return;
    spent = true;
    judge(); // A click counts only with its impression.
    const to = appended(address);
    if (to !== undefined) address = click + to;
    if (listening) tell("open", { address, to });
    else openWindow(address, "_blank", "noopener");
  }

  const linkOf = (event) => event.composedPath().find((node) => node.matches?.("a, area"));
  const hrefOf = (link) => (link?.getAttribute("href") ?? link?.getAttribute("xlink:href"))?.trim();

  /** Returns whether the form is dealt with. One that posts goes by itself, beside its click. */
  function submit(form, button) {
    const action = absolute(button?.getAttribute("formaction") ?? form.getAttribute("action") ?? "");
    if (!isWeb(action) || action === document.baseURI) return false;
    const own = action.startsWith(click);
    const to = own ? appended(action) : action;
    const target = new URL(absolute(/^https?%/i.test(to) ? decodeURIComponent(to) : to) || action);
    if (form.getAttribute("method")?.toLowerCase() !== "post") {
      for (const [name, value] of new FormData(form, button)) target.searchParams.set(name, value);
      go(own ? counted(target) : target.href);
      return true;
    }
    if (!isClicked()) return true;
    judge();
    if (appended(action)) fetch(click, { redirect: "manual", keepalive: true }).catch(() => {});
    button?.removeAttribute("formaction");
    form.setAttribute("action", target);
    form.setAttribute("target", "_blank");
    return false;
  }

  for (const gesture of ["pointerdown", "keydown"]) {
    addEventListener(gesture, ({ isTrusted }) => isTrusted && (spent = false), true);
  }
  addEventListener("pointerup", () => tell("pressed"), true);
  addEventListener(
    "click",
    (event) => {
      tell("pressed");
      // For a click that the ad keeps from the listener below.
      const link = linkOf(event);
      link?.setAttribute("target", /^(javascript:|#)/i.test(hrefOf(link)) ? "_self" : "_blank");
    },
    true,
  );
  // These two come after the ad's own handlers, which may change or cancel what happens.
  addEventListener("click", (event) => {
    const href = hrefOf(linkOf(event));
    if (event.defaultPrevented || href === undefined) return;
    const [, code] = /^javascript:(.*)/is.exec(href) ?? [];
    const stays = code !== undefined || href === "" || href.startsWith("#");
    if (stays || isWeb(absolute(href))) event.preventDefault();
    if (!stays && isWeb(absolute(href))) go(absolute(href));
    // A frame with no origin may not follow a javascript: link, but it may run a script.
    const text = code?.replace(/(%[\da-f]{2})+/gi, decodeURIComponent);
    if (text) document.head.append(Object.assign(document.createElement("script"), { text }));
  });
  addEventListener("submit", (event) => {
    if (!event.defaultPrevented && submit(event.target, event.submitter)) event.preventDefault();
  });
  const submitForm = HTMLFormElement.prototype.submit;
  HTMLFormElement.prototype.submit = function () {
    if (!submit(this)) submitForm.call(this);
  };
  window.open = (address, ...rest) => {
    if (!address || !isWeb(absolute(address))) return openWindow(address, ...rest);
    go(absolute(address));
    return { closed: false, focus() {}, close() {} }; // Null would tell the ad that it was blocked.
  };
  // location.href = …. Where a frame gets no such event, the click link answers with handoff.js.
  window.navigation?.addEventListener("navigate", (event) => {
    const { url, sameDocument } = event.destination;
    if (sameDocument || event.formData || !event.cancelable || !isWeb(url) || !isClicked()) return;
    if (url.startsWith(`${location.origin}/`) && !url.startsWith(click.slice(0, -1))) return;
    event.preventDefault();
    go(url);
  });
  // What an ad assigns to clickTag is often a placeholder, so only a click link replaces Adlot's.
  for (const name of ["clickTag", "clickTAG", "clicktag"]) {
    let link = click;
    const set = (value) => (link = String(value).includes(token) ? value : link);
    Object.defineProperty(window, name, { configurable: true, get: () => link, set });
  }
  addEventListener("message", ({ source, data }) => {
    if (source !== parent) return;
    if (data?.adlot === "listening") listening = true;
    if (data?.adlot === "declined") openWindow(data.address, "_blank", "noopener");
  });

  // Storage, which throws in a frame with no origin. What stands in lasts as long as the frame.

  function standIn(owner, name, descriptor) {
    try {
      void owner[name];
    } catch {
      Object.defineProperty(owner, name, { configurable: true, ...descriptor });
    }
  }

  function memoryStorage() {
    const methods = {
      getItem: (key) => (Object.hasOwn(items, key) ? String(items[key]) : null),
      setItem: (key, value) => void (items[key] = String(value)),
      removeItem: (key) => void delete items[key],
      clear: () => Object.keys(items).forEach(methods.removeItem),
      key: (position) => Object.keys(items)[position] ?? null,
      get length() {
        return Object.keys(items).length;
      },
    };
    const items = Object.create(methods);
    return items;
  }

  const cookies = new Map();
  standIn(document, "cookie", {
    get: () => [...cookies.values()].join("; "),
    set(text) {
      const [pair] = String(text).split(";");
      cookies.set(pair.split("=")[0].trim(), pair.trim());
    },
  });
  standIn(window, "localStorage", { value: memoryStorage() });
  standIn(window, "sessionStorage", { value: memoryStorage() });
  standIn(window, "caches", { value: undefined });
  standIn(navigator, "serviceWorker", { value: undefined });

  // A frame that is narrower than the ad

  function shrink() {
    const [width, height] = size ?? [];
    const scale = innerWidth / width;
    const shrunk = { width: `${width}px`, height: `${height}px`, transformOrigin: "0 0", transform: `scale(${scale})` };
    for (const name in shrunk) document.documentElement.style[name] = scale > 0 && scale < 1 ? shrunk[name] : "";
  }

  /** Chromium may give a frame its first size without a resize event. */
  function shrinkOnceLaidOut() {
    const hasSize = isLaidOut();
    shrink();
    if (!hasSize) setTimeout(shrinkOnceLaidOut, LOOK_MS);
  }

  addEventListener("resize", shrink);
  shrinkOnceLaidOut();
  tell("ready");
  look();
})();
