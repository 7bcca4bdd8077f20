// Sends a form without leaving the page. What was typed stays until the service has taken it.

import { ask, say, toast } from "./dialogs.js";
import { refresh } from "./live.js";

const [NEEDS_CODE, NEEDS_CONFIRMING] = [423, 428];

/** @param {HTMLFormElement} form */
function showFileCount(form) {
  const count = new FormData(form).getAll("file").filter((file) => file instanceof File && file.name).length;
  form.querySelector(".count")?.replaceChildren(count ? String(count) : "");
}

/**
 * Asks for whatever the service wants first, and tries again.
 * @param {string} url
 * @param {FormData | URLSearchParams} body
 * @returns {Promise<{note?: string, next?: string, error?: string} | null>} Null if the owner cancelled.
 */
async function post(url, body) {
  let answer = await fetch(url, { method: "POST", body });
  while (answer.status === NEEDS_CODE || answer.status === NEEDS_CONFIRMING) {
    const wantsCode = answer.status === NEEDS_CODE;
    const code = await ask((await answer.json()).error, wantsCode);
    if (code === null) return null;
    if (wantsCode) answer = await fetch("/code", { method: "POST", body: new URLSearchParams({ code }) });
    else body.set("confirmed", "yes");
    if (answer.ok || !wantsCode) answer = await fetch(url, { method: "POST", body });
  }
  return answer.json();
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} button
 */
async function submit(form, button) {
  const fields = new FormData(form, button);
  const pairs = [...fields].map(([name, value]) => [name, String(value)]);
  form.ariaBusy = "true";
  try {
    const answer = await post(form.action, form.enctype === "multipart/form-data" ? fields : new URLSearchParams(pairs));
    const next = answer?.next && new URL(answer.next, location.href).href;
    if (next && next !== location.href) {
      sessionStorage.setItem("toast", answer.note ?? "");
      if (form.matches(".reply")) form.reset();
      return location.assign(next);
    }
    toast(answer?.error ?? answer?.note ?? "");
    if (answer && !answer.error) {
      // Words that were typed while it was on its way were not sent.
      const box = form.querySelector("textarea");
      const [sent, typed] = [String(fields.get("text")), box?.value ?? ""];
      form.reset();
      if (box && form.matches(".reply")) box.value = typed.startsWith(sent) ? typed.slice(sent.length) : typed;
      if (form.matches("#reply")) scrollTo(0, document.documentElement.scrollHeight);
    }
    showFileCount(form);
  } catch {
    toast(say("unreachable"));
  } finally {
    form.ariaBusy = null;
  }
  await refresh();
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!(form instanceof HTMLFormElement) || form.hasAttribute("data-plain") || form.method === "dialog") return;
  event.preventDefault();
  if (!form.ariaBusy) submit(form, event.submitter);
});

document.addEventListener("change", ({ target }) => {
  if (target instanceof HTMLInputElement && target.form) showFileCount(target.form);
});

document.addEventListener("keydown", (event) => {
  const field = event.target;
  if (event.key !== "Enter" || event.isComposing) return;
  if (field instanceof HTMLTextAreaElement && (event.ctrlKey || event.metaKey)) {
    field.form?.requestSubmit(/** @type {HTMLElement | null} */ (field.form.querySelector("button.send")));
  }
  if (field instanceof HTMLInputElement && field.name === "reason" && field.value.trim()) {
    field.form?.requestSubmit(/** @type {HTMLElement | null} */ (field.form.querySelector("button.no")));
  }
});

toast(sessionStorage.getItem("toast") ?? "");
sessionStorage.removeItem("toast");
