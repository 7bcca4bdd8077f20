// The service worker: shows each push as a notification, and passes a tap on. It caches nothing.

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));

/**
 * @typedef {object} Push
 * @property {string} tag
 * @property {string} title
 * @property {string} body
 * @property {string} path
 * @property {boolean} silent
 * @property {boolean} clear
 * @property {number} waiting
 * @property {{title: string, action: string}[]} actions
 */

/** @param {Push} push */
async function show({ title, path, clear, waiting, ...options }) {
  // Also for one that only clears: Safari ends a subscription whose pushes show nothing.
  await worker.registration.showNotification(title, { ...options, icon: "/assets/icon.png", data: path });
  if (clear) for (const shown of await worker.registration.getNotifications({ tag: options.tag })) shown.close();
  await worker.navigator.setAppBadge?.(waiting).catch(() => {});
}

/** @param {string} path */
async function open(path) {
  const url = new URL(path, worker.location.href).href;
  // A page that is open elsewhere may hold a reply that is being written.
  const there = (await worker.clients.matchAll({ type: "window", includeUncontrolled: true })).find((page) => page.url === url);
  await (there ? there.focus() : worker.clients.openWindow(url));
}

/**
 * A press that did not work comes back as a notification that says why.
 * @param {Notification} notification
 * @param {string} token
 */
async function press({ title, tag, data }, token) {
  const failure = await fetch("/press", { method: "POST", body: new URLSearchParams({ token }) })
    .then(async (answer) => (answer.ok ? "" : (await answer.json()).error))
    .catch((error) => String(error));
  if (failure) await worker.registration.showNotification(title, { body: `⚠️ ${failure}`, tag, data, icon: "/assets/icon.png" });
}

worker.addEventListener("install", () => worker.skipWaiting());
worker.addEventListener("push", (event) => event.waitUntil(show(event.data?.json())));
worker.addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(event.action ? press(event.notification, event.action) : open(event.notification.data));
});
