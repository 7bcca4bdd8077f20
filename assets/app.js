// Keeps a server-rendered page live, and sends its forms without leaving it. The page also works without this.

/** A button that has just moved under a thumb takes no press for this long. */
const SETTLE_MS = 600;
const isSessionPage = document.body.classList.contains("session");

/**
 * What the server sent for each element, which typing and toggling do not change.
 * @type {WeakMap<Element, string>}
 */
const sources = new WeakMap();

/**
 * @param {ParentNode} root
 * @returns {(HTMLInputElement | HTMLTextAreaElement)[]}
 */
const fieldsOf = (root) => [...root.querySelectorAll("input"), ...root.querySelectorAll("textarea")];

/** @param {ParentNode} root */
function remember(root) {
  for (const part of root.querySelectorAll("[data-live] > *")) sources.set(part, part.outerHTML);
}

/**
 * Puts `fresh` in the place of `old`, keeping what was typed, ticked, opened or scrolled there.
 * @param {Element} old
 * @param {Element} fresh
 */
function replace(old, fresh) {
  const [focused, scrolled] = [document.activeElement, old.scrollLeft];
  const kept = fieldsOf(old);
  old.replaceWith(fresh);
  for (const field of fieldsOf(fresh)) {
    const isChoice = field.type === "radio" || field.type === "checkbox";
    const earlier = kept.find((one) => one.name === field.name && (!isChoice || one.value === field.value));
    if (earlier) field.replaceWith(earlier);
    if (earlier === focused) earlier.focus({ preventScroll: true });
  }
  fresh.toggleAttribute("open", old.hasAttribute("open"));
  fresh.scrollLeft = scrolled;
}

/**
 * Brings the children of `live` in line with those of `fresh`, by id, touching only what differs.
 * @param {Element} live
 * @param {Element} fresh
 */
function reconcile(live, fresh) {
  const wanted = [...fresh.children];
  const ids = new Set(wanted.map((part) => part.id));
  // A reply that is being written outlives the card that it began on.
  const isDraft = (/** @type {Element} */ part) => Boolean(part.querySelector("textarea")?.value);
  for (const part of [...live.children]) if (!ids.has(part.id) && !isDraft(part)) part.remove();
  let next = live.firstElementChild;
  for (const part of wanted) {
    while (next && !ids.has(next.id)) next = next.nextElementSibling;
    const shown = document.getElementById(part.id) ?? part;
    if (shown === next) next = next.nextElementSibling;
    else live.insertBefore(shown, next);
    if (shown !== part && shown.hasAttribute("data-live")) reconcile(shown, part);
    else if (sources.get(shown) !== sources.get(part)) replace(shown, part);
  }
}

/** @returns {Map<HTMLButtonElement, number>} */
const buttonPlaces = () =>
  new Map([...document.querySelectorAll("button")].filter((one) => one.name).map((one) => [one, one.getBoundingClientRect().top]));

function showAges() {
  for (const time of document.querySelectorAll("time")) {
    const minutes = Math.max(0, Math.floor((Date.now() - Date.parse(time.dateTime)) / 60000));
    const [count, unit] = minutes < 60 ? [minutes, "m"] : minutes < 2880 ? [minutes / 60, "h"] : [minutes / 1440, "d"];
    time.textContent = minutes ? `${Math.floor(count)}${unit}` : "<1m";
    time.title = new Date(time.dateTime).toLocaleString();
  }
}

/** @param {Document} page */
function show(page) {
  const root = document.documentElement;
  const follows = isSessionPage && root.scrollHeight - scrollY - innerHeight < 40;
  const before = buttonPlaces();
  remember(page);
  for (const live of document.querySelectorAll("body > [data-live]")) reconcile(live, page.getElementById(live.id) ?? live);
  document.title = page.title;
  showAges();
  if (follows) scrollTo(0, root.scrollHeight);
  for (const [button, top] of buttonPlaces()) {
    if (Math.abs((before.get(button) ?? Infinity) - top) < 4) continue;
    button.disabled = true;
    setTimeout(() => (button.disabled = false), SETTLE_MS);
  }
}

let [isFetching, isStale] = [false, false];

async function refresh() {
  isStale = true;
  if (isFetching || document.hidden) return;
  isFetching = true;
  const offline = document.getElementById("offline");
  while (isStale) {
    isStale = false;
    try {
      const answer = await fetch(location.href, { signal: AbortSignal.timeout(15000) });
      if (answer.status === 401) location.reload();
      if (answer.ok) show(new DOMParser().parseFromString(await answer.text(), "text/html"));
      offline?.toggleAttribute("hidden", answer.ok);
    } catch {
      offline?.removeAttribute("hidden");
    }
  }
  isFetching = false;
}

function listen() {
  const changes = new EventSource("/live");
  changes.onopen = changes.onmessage = refresh;
  // Browsers give up for good after an error status, such as a proxy's 502.
  changes.onerror = () => {
    changes.close();
    setTimeout(listen, 2000);
    refresh();
  };
}

let toastTimer = 0;

/** @param {string} text */
function toast(text) {
  const line = document.getElementById("toast");
  line?.replaceChildren(text);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => line?.replaceChildren(), 2500 + text.length * 40);
}

/** @param {HTMLFormElement} form */
function showFileCount(form) {
  const count = new FormData(form).getAll("file").filter((file) => file instanceof File && file.name).length;
  form.querySelector(".count")?.replaceChildren(count ? String(count) : "");
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} button
 */
async function submit(form, button) {
  const fields = new FormData(form, button);
  const pairs = [...fields].map(([name, value]) => [name, String(value)]);
  const body = form.enctype === "multipart/form-data" ? fields : new URLSearchParams(pairs);
  form.ariaBusy = "true";
  try {
    const answer = await fetch(form.action, { method: "POST", body });
    const { note, error } = await answer.json();
    toast(note ?? error);
    if (answer.ok) form.reset();
    showFileCount(form);
  } catch {
    toast(document.body.dataset.unreachable ?? "");
  }
  form.ariaBusy = null;
  await refresh();
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!(form instanceof HTMLFormElement) || form.hasAttribute("data-plain")) return;
  event.preventDefault();
  if (!form.ariaBusy) submit(form, event.submitter);
});

document.addEventListener("change", ({ target }) => {
  if (target instanceof HTMLInputElement && target.form) showFileCount(target.form);
});

document.addEventListener("keydown", (event) => {
  const field = event.target;
  if (event.key !== "Enter" || event.isComposing) return;
  if (field instanceof HTMLTextAreaElement && (event.ctrlKey || event.metaKey)) field.form?.requestSubmit();
  if (field instanceof HTMLInputElement && field.name === "reason" && field.value.trim()) {
    field.form?.requestSubmit(/** @type {HTMLElement | null} */ (field.form.querySelector("button.no")));
  }
});

document.addEventListener("visibilitychange", refresh);
addEventListener("online", refresh);
remember(document);
showAges();
if (isSessionPage) scrollTo(0, document.documentElement.scrollHeight);
// No event announces a change on the terminal's screen.
setInterval(refresh, isSessionPage ? 2000 : 30000);
listen();
