// Turns this browser's notifications on and off. assets/sw.js shows them.

import { say, toast } from "./dialogs.js";

const canPush = "serviceWorker" in navigator && "PushManager" in window;
/** An iPad says that it is a Mac. Both offer push only to a page on the home screen. */
const isIos = /iPhone|iPad/.test(navigator.userAgent) || (/Mac/.test(navigator.userAgent) && navigator.maxTouchPoints > 1);

/** @param {string} state */
function show(state) {
  const panel = document.querySelector(".push");
  for (const part of panel?.querySelectorAll("[data-when]") ?? []) part.toggleAttribute("hidden", part.getAttribute("data-when") !== state);
  const isWorthOffering = ["is_off", "ios"].includes(state) && !localStorage.getItem("push");
  panel?.toggleAttribute("hidden", panel.id === "push-offer" && !isWorthOffering);
}

async function manager() {
  await navigator.serviceWorker.register("/sw.js");
  return (await navigator.serviceWorker.ready).pushManager;
}

/** @returns {Promise<{key: string, endpoint: string | null}>} */
const known = async () => (await fetch("/push")).json();

async function subscribe() {
  const [pushes, { key }] = [await manager(), await known()];
  // An earlier one may be dead, or made with another key.
  await (await pushes.getSubscription())?.unsubscribe();
  const { endpoint = "", keys } = (await pushes.subscribe({ userVisibleOnly: true, applicationServerKey: key })).toJSON();
  const answer = await fetch("/push", { method: "POST", body: new URLSearchParams({ endpoint, ...keys }) });
  if (!answer.ok) throw new Error((await answer.json()).error);
}

async function state() {
  if (!canPush) return isIos && isSecureContext ? "ios" : "unable";
  if (Notification.permission === "denied") return "blocked";
  if (Notification.permission !== "granted" || localStorage.getItem("push") !== "on") return "is_off";
  const [own, { endpoint }] = [await (await manager()).getSubscription(), await known()];
  // Browsers replace a subscription now and then, and signing in anew ends it.
  if (!own || own.endpoint !== endpoint) await subscribe();
  return "is_on";
}

const showState = () => state().then(show, () => show("is_off"));

/** @param {string} choice */
async function turn(choice) {
  if (choice === "on") {
    if ((await Notification.requestPermission()) !== "granted") return;
    await subscribe();
  } else if (choice === "off") {
    await fetch("/push", { method: "DELETE" });
    await (await (await manager()).getSubscription())?.unsubscribe();
  }
  localStorage.setItem("push", choice);
}

document.addEventListener("click", ({ target }) => {
  const choice = target instanceof HTMLElement && target.dataset.push;
  if (choice) turn(choice).catch(() => toast(say("push_failed"))).then(showState);
});

if (document.querySelector(".push")) showState();
