// Keyboard shortcuts. They only move about: no key answers a request.

/** @param {Element | null | undefined} link */
const follow = (link) => link instanceof HTMLElement && link.click();

/** @param {number} step */
function toSession(step) {
  const links = [...document.querySelectorAll("#side a")];
  const at = links.findIndex((link) => link.ariaCurrent);
  follow(links.at(at < 0 ? Math.min(step, 0) : (at + step) % links.length));
}

const showHelp = () => /** @type {HTMLDialogElement} */ (document.getElementById("shortcuts")).showModal();

/** @type {Record<string, () => unknown>} */
const SHORTCUTS = {
  j: () => toSession(1),
  k: () => toSession(-1),
  r: () => document.querySelector("textarea")?.focus(),
  i: () => follow(document.getElementById("to-inbox")),
  n: () => follow(document.getElementById("to-new")),
  "/": () => follow(document.getElementById("to-search")),
  "?": showHelp,
  ...Object.fromEntries([1, 2, 3, 4, 5].map((tab) => [tab, () => follow(document.querySelector(`#tabs a:nth-child(${tab})`))])),
};

document.addEventListener("keydown", (event) => {
  const { target, key } = event;
  if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey || document.querySelector("dialog[open]")) return;
  if (target instanceof HTMLElement && target.matches("input, textarea, select")) {
    if (key === "Escape" && !event.isComposing) target.blur();
  } else if (Object.hasOwn(SHORTCUTS, key)) {
    // Leaving the page would lose what has been written.
    const hasDraft = [...document.querySelectorAll("textarea")].some((box) => box.value !== box.defaultValue);
    if (hasDraft && key !== "r" && key !== "?") return;
    event.preventDefault();
    SHORTCUTS[key]();
  }
});

document.addEventListener("click", ({ target }) => target instanceof Element && target.matches("#show-shortcuts") && showHelp());
