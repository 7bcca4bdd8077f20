//! A member that is slow to answer.

use super::*;

#[test]
fn a_slow_member_holds_up_no_other_message() {
    let phone = Telegram::start();
    let (hub, desk) = (hub(&phone.config(), Nats::Current), Desk::prepare(""));
    hub.admit("gpubox", &desk.rig, &[]);
    let _claude = desk.claude();
    wait_until("its screen", || hub.run(&["screen", "project"]).code == Some(0));
    let hook = hub.ask_bash("blog", "make here");
    let card = phone.open_card("make here");

    let gate = desk.rig.write("gate", "");
    desk.wrap_tmux(&format!("while [ -e {gate:?} ]; do sleep 0.05; done"));
    for _ in 0..3 {
        phone.say("/screen project");
    }
    reply(&hub, &phone, &card, "no");
    phone.say("/session blog");
    assert_eq!(hook.decision()["behavior"], "deny");
    phone.card_where("the hub's own session", &|card| card.labels().join("").contains("default"));
    assert!(phone.shown().iter().all(|card| !card.text.contains("project")));
    std::fs::remove_file(gate).unwrap();
    wait_until("the screens", || phone.count("🖥 project") == 3);
}
