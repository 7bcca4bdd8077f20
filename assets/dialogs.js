// Telling the owner something, and asking them.

let toastTimer = 0;

/** One of the sentences that the page carries for its script, in its language. */
export const say = (/** @type {string} */ key) => document.body.getAttribute(`data-say-${key}`) ?? "";

/** @param {string} text */
export function toast(text) {
  const line = document.getElementById("toast");
  line?.replaceChildren(text);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => line?.replaceChildren(), 2500 + text.length * 40);
}

/**
 * @param {string} question
 * @param {boolean} wantsCode
 * @returns {Promise<string | null>} The code that was typed, or null unless Confirm was pressed.
 */
export function ask(question, wantsCode) {
  const dialog = /** @type {HTMLDialogElement} */ (document.getElementById("ask"));
  const code = /** @type {HTMLInputElement} */ (document.getElementById("ask-code"));
  document.getElementById("ask-question")?.replaceChildren(question);
  [code.hidden, code.value, dialog.returnValue] = [!wantsCode, "", ""];
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes" ? code.value : null)));
}

document.getElementById("ask-cancel")?.addEventListener("click", () => document.querySelector("dialog")?.close());
