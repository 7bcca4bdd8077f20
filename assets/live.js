// Fetches the page again whenever something has changed, and touches only the parts that differ.

/** A button that has just moved under a thumb takes no press for this long. */
const SETTLE_MS = 600;
const { body, documentElement: root } = document;
const isTerminal = body.classList.contains("page-terminal");
const followsEnd = isTerminal || body.classList.contains("page-session");
/** A page that is not live still keeps its count and its side up to date, from one that is cheap to make. */
const address = document.querySelector("main[data-live]") ? location.href : "/more";

/**
 * What the server sent for each element, which typing and toggling do not change.
 * @type {WeakMap<Element, string>}
 */
const sources = new WeakMap();

/** A form's `id` property is its field of that name, if it has one. */
const idOf = (/** @type {Element} */ part) => part.getAttribute("id") ?? "";

/** @returns {(HTMLInputElement | HTMLTextAreaElement)[]} */
const fieldsOf = (/** @type {ParentNode} */ part) =>
  [...part.querySelectorAll("input"), ...part.querySelectorAll("textarea")].filter((field) => field.type !== "hidden");

/** @param {ParentNode} page */
function remember(page) {
  for (const part of page.querySelectorAll("[data-live] > *")) sources.set(part, part.outerHTML);
}

/**
 * Puts `fresh` in the place of `old`, keeping what was typed, ticked, chosen or opened there.
 * @param {Element} old
 * @param {Element} fresh
 */
function replace(old, fresh) {
  const [focused, kept] = [document.activeElement, fieldsOf(old)];
  const [chosen, choice] = [old.querySelector("select"), fresh.querySelector("select")];
  if (chosen && choice) choice.value = chosen.value;
  old.replaceWith(fresh);
  for (const field of fieldsOf(fresh)) {
    const isChoice = field.type === "radio" || field.type === "checkbox";
    const earlier = kept.find((one) => one.name === field.name && (!isChoice || one.value === field.value));
    if (earlier) field.replaceWith(earlier);
    if (earlier === focused) earlier.focus({ preventScroll: true });
  }
  if (old.hasAttribute("open")) fresh.setAttribute("open", "");
}

/**
 * Brings the children of `live` in line with those of `fresh`, by id.
 * @param {Element} live
 * @param {Element} fresh
 */
function reconcile(live, fresh) {
  const wanted = [...fresh.children];
  const ids = new Set(wanted.map(idOf));
  // The server sends only a conversation's end. What came before stays, unless there would be a gap.
  const first = fresh.querySelector("[data-offset]");
  const joins = first && document.getElementById(idOf(first));
  const stays = (/** @type {Element} */ part) =>
    (joins && part.hasAttribute("data-offset")) ||
    // A reply that is being written or spoken outlives the card that it began on.
    part.querySelector("textarea")?.value ||
    part.querySelector("[aria-pressed=true], .record:disabled");
  for (const part of [...live.children]) if (!ids.has(idOf(part)) && !stays(part)) part.remove();
  if (first && !joins) body.classList.remove("at-start");
  let next = live.firstElementChild;
  for (const part of wanted) {
    const isAboveEarlier = idOf(part) === "earlier" || idOf(part) === "gap";
    while (next && !ids.has(idOf(next)) && !isAboveEarlier) next = next.nextElementSibling;
    const shown = document.getElementById(idOf(part)) ?? part;
    if (shown === next) next = next.nextElementSibling;
    else live.insertBefore(shown, next);
    if (sources.get(shown) !== sources.get(part)) replace(shown, part);
  }
}

/** The keypad is drawn anew with every screen, and these keys confirm nothing. */
const HARMLESS = ".key-esc, .key-up, .key-down, .key-left, .key-right";

/** @returns {Map<HTMLButtonElement, number>} */
function buttonPlaces() {
  const guarded = [...document.querySelectorAll("button")].filter((one) => one.name && !one.matches(HARMLESS));
  return new Map(guarded.map((one) => [one, one.getBoundingClientRect().top]));
}

function showAges() {
  for (const time of document.querySelectorAll("time")) {
    const minutes = Math.max(0, Math.floor((Date.now() - Date.parse(time.dateTime)) / 60000));
    const [count, unit] = minutes < 60 ? [minutes, "minute"] : minutes < 2880 ? [minutes / 60, "hour"] : [minutes / 1440, "day"];
    const age = Math.max(1, Math.floor(count)).toLocaleString(root.lang, { style: "unit", unit, unitDisplay: "narrow" });
    time.textContent = minutes ? age : `<${age}`;
    time.title = new Date(time.dateTime).toLocaleString();
  }
}

/** What the script itself adds to the server's page. */
function decorate(/** @type {Document} */ page) {
  const count = Number(page.body.dataset.waiting);
  const title = (address === location.href ? page : document).title.replace(/^\(\d+\) /, "");
  document.title = count ? `(${count}) ${title}` : title;
  document.getElementById("waiting")?.replaceChildren(count ? String(count) : "");
  navigator.setAppBadge?.(count).catch(() => {});
  const open = document.querySelector("#tabs a")?.getAttribute("href");
  for (const link of document.querySelectorAll("#side a")) link.ariaCurrent = link.getAttribute("href") === open ? "true" : null;
  showAges();
}

/** @param {Document} page */
function show(page) {
  const follows = followsEnd && root.scrollHeight - scrollY - innerHeight < 40;
  const before = buttonPlaces();
  remember(page);
  for (const live of document.querySelectorAll("body > [data-live]")) reconcile(live, page.getElementById(live.id) ?? live);
  decorate(page);
  if (follows) scrollTo(0, root.scrollHeight);
  for (const [button, top] of buttonPlaces()) {
    if (Math.abs((before.get(button) ?? Infinity) - top) < 4) continue;
    button.disabled = true;
    setTimeout(() => (button.disabled = false), SETTLE_MS);
  }
}

/**
 * @param {string} url
 * @returns {Promise<Document | null>} Null if there is no answer, or not the page.
 */
export async function fetchPage(url) {
  try {
    const answer = await fetch(url, { signal: AbortSignal.timeout(15000) });
    // The service is there, and its own page says what is wrong. A reply that is being written is worth more than that.
    const isGone = answer.status === 404 && url === location.href && !fieldsOf(document).some((one) => one.name === "text" && one.value);
    if (answer.status === 401 || isGone) location.reload();
    return answer.ok ? new DOMParser().parseFromString(await answer.text(), "text/html") : null;
  } catch {
    return null;
  }
}

let [isFetching, isStale] = [false, false];

export async function refresh() {
  isStale = true;
  if (isFetching) return;
  isFetching = true;
  while (isStale) {
    isStale = false;
    const page = await fetchPage(address);
    if (page) show(page);
    document.getElementById("offline")?.toggleAttribute("hidden", Boolean(page));
  }
  isFetching = false;
}

const otherTabs = new BroadcastChannel("live");

/**
 * Follows the service's changes until `signal` says to stop.
 * @param {AbortSignal} signal
 * @returns {Promise<void>}
 */
async function listen(signal) {
  while (!signal.aborted) {
    const changes = new EventSource("/live");
    changes.onopen = changes.onmessage = () => {
      if (document.hidden) otherTabs.postMessage("changed");
      refresh();
    };
    await new Promise((resolve) => (changes.onerror = signal.onabort = resolve));
    // Browsers give up for good after an error status, such as a proxy's 502.
    changes.close();
    if (signal.aborted) return;
    refresh();
    await new Promise((resolve) => setTimeout(resolve, 2000));
  }
}

let following = new AbortController();

/** A browser has six connections for an address. So the hidden tabs share one stream, or none would be left for a press. */
function follow() {
  following.abort();
  const { signal } = (following = new AbortController());
  if (document.hidden) navigator.locks?.request("live", { signal }, () => listen(signal)).catch(() => {});
  else listen(signal);
}

/** No event announces a change on the terminal's screen, or a step within a turn. */
async function poll() {
  const isBusy = followsEnd && document.querySelector("#title .working");
  await new Promise((resolve) => setTimeout(resolve, isTerminal ? 1000 : isBusy ? 2000 : followsEnd ? 5000 : 30000));
  if (!document.hidden) await refresh();
  poll();
}

export function keepLive() {
  document.addEventListener("visibilitychange", follow);
  otherTabs.onmessage = () => document.hidden && refresh();
  addEventListener("online", refresh);
  remember(document);
  decorate(document);
  if (followsEnd) scrollTo(0, root.scrollHeight);
  follow();
  poll();
}
