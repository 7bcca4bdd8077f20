//! Steering a member's session, within what that member allows.

use super::*;

#[test]
fn a_hub_that_may_only_answer_can_take_back_its_own_later() {
    let phone = Telegram::start();
    let (hub, desk) = (hub(&phone.config(), Nats::Current), Desk::prepare(""));
    hub.admit("gpubox", &desk.rig, &[]);
    let _claude = desk.claude();
    wait_until("its screen", || hub.run(&["screen", "project"]).code == Some(0));
    phone.say("/schedule @daily project tidy up");
    let daily = phone.open_card("tidy up");

    desk.rig.add_fleet_setting("hub_may = 'answer'");
    let refusal = "gpubox does not let its hub do that. It needs fleet.hub_may = \"all\"";
    wait_until("the limit", || hub.run(&["rename", "project", "project"]).err.contains(refusal));
    let barred = ["/model project opus", "/mode project plan", "/fork project", "/ls project", "/run project true"];
    for (done, command) in barred.into_iter().enumerate() {
        phone.say(command);
        wait_until(command, || phone.count(refusal) == done + 1);
    }
    phone.press(&daily, "Remove");
    wait_until("its refusal", || phone.count(refusal) == barred.len() + 1);
    assert_eq!(phone.count("gpubox: gpubox"), 0);

    phone.say("/later project 2h check the build");
    let later = phone.open_card("check the build");
    phone.press(&later, "Remove");
    assert!(!phone.updated(&later, "tidy up").text.contains("check the build"));
}

#[test]
fn a_list_that_a_member_refuses_says_so() {
    let phone = Telegram::start();
    let (hub, member) = pair(&phone, Nats::Current);
    member.add_fleet_setting("hub_may = 'watch'");
    wait_until("the limit", || hub.run(&["catchup"]).err.contains("hub_may = \"answer\""));
    phone.say("/catchup");
    assert!(!phone.card("This leaves gpubox out").text.contains("No answer"));
}

#[test]
fn a_members_settings_files_commands_forks_and_tasks_are_reached_from_the_phone() {
    let phone = Telegram::start();
    let desk = Desk::prepare_launch("[run]\nenabled = true", "");
    desk.rig.write("project/notes.txt", "a few words");
    let hub = hub(&phone.config(), Nats::Current);
    hub.admit("gpubox", &desk.rig, &[]);
    desk.claude().send("the parrot is called Polly");
    phone.card("heard: the parrot");

    phone.say("/model");
    let picker = phone.open_card("model:");
    phone.press(&picker, "Sonnet");
    phone.updated(&picker, "model: Sonnet");
    phone.say("/mode plan");
    phone.card("mode: plan");
    phone.say("think it over\nSAY \"thought through\"");
    let heard = desk.model.prompt("think it over");
    assert_has(&heard.model, &["sonnet"]);
    assert_has(&heard.context.to_lowercase(), &["plan mode is active"]);
    phone.card("\n\nthought through");
    phone.say(r#"/btw SAY "aside""#);
    assert_has(&phone.card("💭 project").text, &["aside"]);

    phone.say("/ls");
    phone.press(&phone.open_card("1 item(s)"), "notes.txt");
    phone.card("a few words");
    phone.say("/run touch ran");
    let question = phone.open_card("Run this in");
    assert!(!desk.has_file("ran"));
    phone.press(&question, "Confirm");
    desk.await_file("ran");

    phone.say("/fork try another way");
    assert_has(&desk.model.prompt("try another way").context, &["Polly"]);
    phone.say("/task project@gpubox in the background");
    phone.card("heard: in the background");
    assert_eq!(desk.rig.list(&["sessions"]).len(), 3);
}
