//! The real Claude Code on a member.

use super::*;

with_each_broker!(claude_on_a_member_is_allowed_denied_and_replied_to, claude_under_another_user_in_its_own_namespaces);

fn claude_on_a_member_is_allowed_denied_and_replied_to(nats: Nats) {
    let phone = Telegram::start();
    let (hub, desk) = (hub(&phone.config(), nats), Desk::prepare(""));
    hub.admit("gpubox", &desk.rig, &[]);
    let claude = desk.claude();
    claude.bash("touch allowed");
    phone.press(&phone.open_card("touch allowed"), "Allow");
    desk.await_file("allowed");
    phone.card("is waiting");

    claude.bash("touch denied");
    phone.press(&phone.open_card("touch denied"), "Deny");
    wait_until("the turn to end", || phone.count("is waiting") == 2);
    reply(&hub, &phone, &phone.card("is waiting"), "now the docs");
    phone.card("Delivered");
    claude.shows("now the docs");
    assert!(!desk.has_file("denied"));
}

#[test]
fn a_members_session_is_started_and_steered_from_the_phone() {
    let phone = Telegram::start();
    let desk = Desk::prepare_launch("", "arguments = { claude = ['--permission-mode', 'default'] }");
    let (hub, member) = (hub(&phone.config(), Nats::Current), Rig::new(""));
    let cable = fleet::Cable::to(&hub.fleet_setting("listen"));
    hub.admit("gpubox", &desk.rig, &["--url", &cable.address]);
    hub.admit("buildbox", &member, &[]);

    phone.say("/new");
    assert_eq!(phone.open_card("project").labels(), ["project@gpubox", "Cancel"]);
    phone.say("/new project@gpubox hello there");
    phone.card("heard: hello there");
    let photo = json!({ "photo": [phone.upload(&hub.picture("jpg"))], "caption": "look at this" });
    phone.message_from(telegram::OWNER, None, photo);
    assert_eq!(desk.model.prompt("look at this").images, 1);
    phone.card("heard: ");
    wait_until("its turn to end", || hub.list(&["sessions"])[0]["state"] == "waiting");
    assert_has(&hub.run(&["send", "project", "from the terminal"]).ok(), &["Delivered"]);
    phone.card("heard: from the terminal");

    phone.say("/screen");
    phone.press(&phone.open_card("🖥 project"), "Refresh");
    phone.say("HOLD 1");
    desk.model.prompt("HOLD 1");
    phone.say("/queue afterwards. Shall I push?");
    wait_until("the queue", || hub.list(&["queue", "project"]).len() == 1);
    phone.say("/stop");
    phone.card("Interrupted");
    phone.press(&phone.card_where("the paused queue", &|card| card.labels().join("").contains("now")), "now");
    let finished = phone.card_where("its question", &|card| card.labels().contains(&"Yes"));
    assert_eq!(hub.json(&["usage"])["sessions"][0]["name"], "project@gpubox");

    // A button that is no answer to a request is not kept.
    cable.cut();
    hub.run(&["sessions"]).ok();
    assert!(!phone.press(&finished, "Yes").contains("kept"));
    cable.mend();
    hub.sees("gpubox", true);
    phone.say("/kill project");
    phone.press(&phone.open_card("End project in"), "End it");
    phone.card("project has ended");
    phone.say("/resume project@gpubox and again");
    phone.card("heard: and again");
    assert_eq!((desk.model.count("Yes"), member.list(&["sessions", "--all"]).len()), (0, 0));
}

#[cfg(feature = "voice")]
#[test]
fn a_voice_note_is_heard_on_the_hub_and_a_card_is_held_at_the_members_desk() {
    let phone = Telegram::start();
    let voice = format!("[voice]\nmodel = '{}'\nthreads = 1\nlanguage = 'en'\n", tool("ggml-base.bin").display());
    let (hub, desk) =
        (hub(&(phone.config() + &voice), Nats::Current), Desk::prepare("[presence]\naway_after = '1h'\n"));
    hub.admit("gpubox", &desk.rig, &[]);
    let claude = desk.claude();
    let clip = "/usr/share/pocketsphinx/test/data/librivox/sense_and_sensibility_01_austen_64kb-0880.wav";
    wait_until("the hub to list it", || hub.run(&["last", "project"]).err.contains("gpubox"));
    phone.speak(None, &hub.ffmpeg("ogg", &["-i", clip, "-c:a", "libopus"]));
    desk.model.prompt("young man");
    phone.card("is waiting");
    assert_eq!(phone.count("🎤"), 1);

    let terminal = claude.attach();
    terminal.bash("touch later");
    wait_until("the hub to know that it is held", || hub.list(&["sessions"])[0]["held"].is_string());
    let api = Api::of(&hub);
    wait_until("it on the page", || api::Answer::to(api.signed("GET", "/")).text.contains("name=\"token\""));
    assert_eq!(phone.count("touch later"), 0);
    desk.tmux(&["detach-client", "-s", &claude.id], "");
    phone.press(&phone.open_card("touch later"), "Allow");
    desk.await_file("later");
}

/// Runs as root in the new namespaces, for as long as the file `$5` is there.
const CONTAINER: &str = r#"
set -e
touch "$1/bin/hailer" && mount --bind "$2" "$1/bin/hailer"
claude=$(readlink "$1/bin/claude") && rm "$1/bin/claude" && touch "$1/bin/claude" && mount --bind "$claude" "$1/bin/claude"
mount -t tmpfs none "$3"
owner=$(stat -c %u "$1")
find "$1" -name bin -prune -o -exec chown 65534 {} + && chmod 755 "$1"
setpriv --reuid 65534 --regid 65534 --clear-groups sh -c '
  hailer fleet join "$0" && hailer install claude && { hailer serve & } && until hailer status; do sleep 0.1; done
  tmux -f /dev/null new-session -d -x 120 -y 40 "claude --permission-mode default"' "$4" &
while [ -e "$5" ]; do sleep 0.1; done
find "$1" -name bin -prune -o -exec chown "$owner" {} +
"#;

fn claude_under_another_user_in_its_own_namespaces(nats: Nats) {
    let phone = Telegram::start();
    let (hub, desk) = (hub(&phone.config(), nats), Desk::prepare(""));
    let as_root: &[&str] = if unsafe { libc::geteuid() } == 0 { &[] } else { &["sudo", "-n"] };
    let variables: Vec<String> = desk.rig.env.iter().map(|(name, value)| format!("{name}={value}")).collect();
    let alive = tempfile::NamedTempFile::new().unwrap();
    let mut command = desk.rig.command("env");
    command.args(as_root).args(["env", "-i"]).args(variables);
    command.args([
        "unshare",
        "--mount",
        "--pid",
        "--fork",
        "--kill-child",
        "--mount-proc",
        "sh",
        "-c",
        CONTAINER,
        "sh",
    ]);
    command.arg(desk.rig.path("")).arg(rig::HAILER).arg(hub.path("")).arg(hub.invite("box")).arg(alive.path());
    let container = Run::start(&mut command, b"");
    let session = wait_for("its session", || hub.list(&["sessions"]).pop());
    assert_eq!(session["host"], "box");

    let bash = |command: &str| format!("TOOL {}", json!({ "name": "Bash", "input": { "command": command } }));
    phone.say(&format!("/tell project@box {}", bash("id -u > user; cat /proc/1/comm >> user")));
    phone.press(&phone.open_card("wants to use Bash"), "Allow");
    reply(&hub, &phone, &phone.card("is waiting"), &bash("touch denied"));
    phone.press(
        &phone.card_where("the second", &|card| {
            card.text.contains("touch denied") && card.labels().join("").contains("Deny")
        }),
        "Deny",
    );
    phone.card("The user denied this");
    assert_eq!(hub.run(&["get", "project", "user"]).ok().trim(), "65534\nsh");
    assert!(!desk.has_file("denied"));
    drop(alive);
    container.end();
}
