// Offers commands after a leading `/` in a reply box, and the project's paths after `@`.

const list = Object.assign(document.createElement("div"), { className: "completions" });
/** Counts the questions, so that a slow answer cannot replace a newer one. */
let asked = 0;

function close() {
  asked += 1;
  list.remove();
}

/** @param {HTMLTextAreaElement} box */
async function offer(box) {
  const end = box.selectionStart;
  const word = /^\/[\w-]*$|(?<=^|\s)@\S*$/.exec(box.value.slice(0, end))?.[0];
  if (!word || !box.form) return close();
  const question = ++asked;
  const url = `${box.form.action.replace(/reply$/, "complete")}?${new URLSearchParams({ word })}`;
  /** @type {{text: string, hint: string}[]} */
  const found = await fetch(url).then((answer) => (answer.ok ? answer.json() : []), () => []);
  if (question !== asked) return;
  const buttons = found.map(({ text, hint }) => {
    const button = Object.assign(document.createElement("button"), { type: "button" });
    button.append(text, Object.assign(document.createElement("small"), { textContent: hint }));
    button.onclick = () => {
      box.setRangeText(text, end - word.length, end, "end");
      box.focus();
      offer(box);
    };
    return button;
  });
  list.replaceChildren(...buttons);
  box.after(list);
}

document.addEventListener("input", ({ target }) => {
  if (target instanceof HTMLTextAreaElement && target.form?.matches(".reply")) offer(target);
});

document.addEventListener("submit", close);

document.addEventListener("keydown", (event) => {
  const buttons = list.isConnected ? [...list.querySelectorAll("button")] : [];
  if (!buttons.length || event.isComposing || !list.parentElement?.contains(document.activeElement)) return;
  const at = buttons.findIndex((button) => button === document.activeElement);
  if (event.key === "Tab" && !event.shiftKey) buttons[Math.max(at, 0)].click();
  else if (event.key === "ArrowDown") buttons[(at + 1) % buttons.length].focus();
  else if (event.key === "ArrowUp") buttons.at(Math.max(at, 0) - 1)?.focus();
  else if (event.key === "Escape") {
    list.parentElement.querySelector("textarea")?.focus();
    close();
  } else return;
  event.preventDefault();
});
