// The record button. What was heard goes into the reply box, to be read before it is sent.

import { say, toast } from "./dialogs.js";

/** @type {MediaRecorder | undefined} */
let recorder;

/**
 * @param {Blob} recording
 * @param {HTMLTextAreaElement} box
 */
async function transcribe(recording, box) {
  const body = new FormData();
  body.set("file", recording, "recording");
  toast(say("transcribing"));
  try {
    const { text, error } = await (await fetch("/transcribe", { method: "POST", body })).json();
    toast(error ?? "");
    if (text) box.value = `${box.value} ${text}`.trim();
  } catch {
    toast(say("unreachable"));
  }
}

/** @param {HTMLButtonElement} button */
async function record(button) {
  const box = button.form?.querySelector("textarea");
  const microphone = await navigator.mediaDevices?.getUserMedia({ audio: true }).catch(() => undefined);
  if (!microphone || !box) return toast(say("no_microphone"));
  /** @type {Blob[]} */
  const parts = [];
  recorder = new MediaRecorder(microphone);
  recorder.ondataavailable = ({ data }) => parts.push(data);
  recorder.onstop = async () => {
    for (const track of microphone.getTracks()) track.stop();
    [recorder, button.ariaPressed, button.disabled] = [undefined, "false", true];
    await transcribe(new Blob(parts), box);
    button.disabled = false;
  };
  recorder.start();
  button.ariaPressed = "true";
  toast(say("recording"));
}

let isStarting = false;

document.addEventListener("click", async ({ target }) => {
  const button = target instanceof Element && target.closest("button.record");
  if (!(button instanceof HTMLButtonElement) || isStarting) return;
  if (recorder) return recorder.stop();
  isStarting = true;
  await record(button).finally(() => (isStarting = false));
});
