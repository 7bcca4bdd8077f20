//! Web Push. Chromium's own push service is out of reach, so the browser is handed the double's subscription, and each
//! push goes to the real service worker through the DevTools protocol.

use crate::support::{browser::Browser, push::PushService, *};

fn subscribed(rig: &Rig, service: &PushService) -> Browser {
    let mut browser = Browser::signed_in(rig);
    browser.run(&format!(
        "await page.addInitScript((json) => {{
            const made = {{ endpoint: json.endpoint, toJSON: () => json, unsubscribe: async () => localStorage.removeItem('key') }};
            PushManager.prototype.getSubscription = async () => (localStorage.getItem('key') ? made : null);
            PushManager.prototype.subscribe = async (options) => (localStorage.setItem('key', options.applicationServerKey), made);
        }}, {}); await page.reload()",
        service.subscription()
    ));
    browser.tap("Turn on notifications");
    browser.until("localStorage.getItem('push') == 'on'");
    browser
}

/// Returns once the worker has set the badge, its last step. Chromium forgets a notification if it is listed while it is
/// being shown.
fn deliver(browser: &mut Browser, push: &Value) {
    let badge = browser.run(&format!(
        "await page.evaluate(() => navigator.serviceWorker.ready.then(() => null));
        const [worker] = page.context().serviceWorkers();
        await worker.evaluate(() => {{ self.badge = new Promise((set) => (navigator.setAppBadge = async (count) => set(count))); }});
        const tools = await page.context().newCDPSession(page);
        const registered = new Promise((resolve) => tools.on('ServiceWorker.workerRegistrationUpdated', ({{ registrations: [one] }}) => one && resolve(one)));
        await tools.send('ServiceWorker.enable');
        const {{ registrationId }} = await registered;
        await tools.send('ServiceWorker.deliverPushMessage', {{ origin: new URL(page.url()).origin, registrationId, data: {} }});
        return worker.evaluate(() => self.badge)",
        json!(push.to_string())
    ));
    assert_eq!(badge, push["waiting"]);
}

fn shown(browser: &mut Browser, count: usize) -> Value {
    let list = "return page.evaluate(async () => (await (await navigator.serviceWorker.ready).getNotifications())
        .map(({ title, body, data, actions }) => ({ title, body, data, actions: actions.map((one) => one.title) })))";
    wait_for("the notifications", || Some(browser.run(list)).filter(|all| all.as_array().unwrap().len() == count))
}

fn buttons(push: &Value) -> Vec<&str> {
    push["actions"].as_array().unwrap().iter().map(|one| one["title"].as_str().unwrap()).collect()
}

#[test]
fn a_request_rings_is_allowed_from_its_notification_and_an_answer_elsewhere_clears_it() {
    let (rig, service) = (Rig::serving(""), PushService::start());
    let mut browser = subscribed(&rig, &service);
    let hook = rig.ask_bash("shop", "cargo test");
    let (push, claims) = service.next(&rig);
    assert_eq!(
        (&claims["aud"], &claims["key"]),
        (&json!(service.url), &browser.run("return page.evaluate(() => localStorage.getItem('key'))"))
    );
    assert_eq!((&push["waiting"], &push["silent"]), (&json!(1), &json!(false)));
    deliver(&mut browser, &push);
    let path = format!("/requests/{}", rig.pending_id());
    let expected = json!([{ "title": "🔐 shop wants to use Bash", "body": "cargo test", "data": path, "actions": ["✅ Allow", "❌ Deny"] }]);
    assert_eq!(shown(&mut browser, 1), expected);
    browser.run(
        "await page.context().serviceWorkers()[0].evaluate(async () => {
            const [notification] = await registration.getNotifications();
            const click = new NotificationEvent('notificationclick', { notification, action: notification.actions[0].action });
            click.waitUntil = () => {};
            dispatchEvent(click);
        })",
    );
    assert_eq!(hook.decision()["behavior"], "allow");
    assert_eq!(service.next(&rig).0["clear"], true);
    shown(&mut browser, 0);

    let _hook = rig.ask_bash("shop", "make");
    deliver(&mut browser, &service.next(&rig).0);
    shown(&mut browser, 1);
    rig.run(&["deny", &rig.pending_id()]).ok();
    deliver(&mut browser, &service.next(&rig).0);
    shown(&mut browser, 0);
}

#[test]
fn allow_is_offered_only_for_a_request_that_is_shown_whole() {
    let (rig, service) = (Rig::serving(""), PushService::start());
    let _browser = subscribed(&rig, &service);
    let edit = json!({ "file_path": "a", "old_string": "b", "new_string": "c" });
    let bash = |command: String| ("Bash", json!({ "command": command }));
    let calls = [bash("\"字\" ".repeat(3000)), bash("a\nb\nc\nd".into()), bash("rm -rf build".into()), ("Edit", edit)];
    let mut hooks = Vec::new();
    for (at, (name, input)) in calls.into_iter().enumerate() {
        hooks.push(rig.ask_tool(&format!("app{at}"), name, input));
        assert_eq!(buttons(&service.next(&rig).0), ["❌ Deny"], "{at}");
    }
}

#[test]
fn pushes_are_muted_retried_and_dropped_with_a_dead_subscription_or_a_revoked_browser() {
    let (rig, service) = (Rig::serving(""), PushService::start());
    let browser = subscribed(&rig, &service);
    let has_push = || rig.json(&["status"])["channels"].as_array().unwrap().iter().any(|one| one["name"] == "push");
    rig.run(&["mute", "1h"]).ok();
    service.refuse(Some(503));
    rig.stop_event("shop", "Done at last.");
    wait_until("a second try", || service.refused() > 1);
    rig.crash_and_restart();
    service.refuse(None);
    let push = service.next(&rig).0;
    assert_eq!((&push["body"], &push["silent"]), (&json!("Done at last."), &json!(true)));
    assert!(has_push() && !rig.log().contains("secret-path"));

    drop(browser);
    service.refuse(Some(410));
    rig.run(&["notify", "anyone there?"]).ok();
    wait_until("the subscription to be dropped", || !has_push());

    let _browser = subscribed(&rig, &service);
    assert!(has_push());
    rig.run(&["tokens", "revoke", "--all"]).ok();
    assert!(!has_push() && rig.list(&["tokens"]).is_empty());
}
