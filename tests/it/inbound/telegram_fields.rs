//! The outcome of every field of a Telegram message. A field that aiogram knows and this table lacks fails the test.

use super::*;

#[derive(Clone, Copy, Debug)]
enum Outcome {
    /// The agent gets this, and nothing is said to be missing.
    Arrives(&'static str),
    /// The agent gets the first, and the owner is told that the second is missing.
    Partly(&'static str, &'static str),
    /// The agent gets nothing, and the owner is told so.
    Refused,
    Held,
    /// Nobody wrote it, so nothing happens.
    Ignored,
}
use Outcome::*;

/// They say who wrote it and where, and are in every message or tested with topics.
const ENVELOPE: &str = "message_id date chat from message_thread_id is_topic_message";

/// The words beside them arrive unchanged.
const INCIDENTAL: &str = "direct_messages_topic sender_chat sender_boost_count sender_tag guest_query_id \
    business_connection_id is_automatic_forward guest_bot_caller_user guest_bot_caller_chat edit_date \
    has_protected_content is_paid_post author_signature paid_star_count effect_id show_caption_above_media \
    has_media_spoiler receiver_user ephemeral_message_id forward_date forward_from forward_from_chat \
    forward_from_message_id forward_sender_name forward_signature";

/// The words beside them arrive, and the owner is told that these did not.
const LEFT_OUT: &str = "reply_to_story reply_to_checklist_task_id reply_to_poll_option_id suggested_post_info";

const REFUSED: &str = "paid_media story game invoice users_shared user_shared chat_shared gift unique_gift \
    gift_upgrade_sent passport_data web_app_data giveaway giveaway_winners checklist_tasks_done checklist_tasks_added \
    poll_option_added poll_option_deleted";

const SERVICE: &str = "new_chat_members left_chat_member chat_owner_left chat_owner_changed new_chat_title new_chat_photo \
    delete_chat_photo group_chat_created supergroup_chat_created channel_chat_created message_auto_delete_timer_changed \
    migrate_from_chat_id pinned_message successful_payment refunded_payment connected_website write_access_allowed \
    proximity_alert_triggered boost_added chat_background_set direct_message_price_changed forum_topic_created \
    forum_topic_edited forum_topic_closed forum_topic_reopened general_forum_topic_hidden general_forum_topic_unhidden \
    giveaway_created giveaway_completed managed_bot_created paid_message_price_changed suggested_post_approved \
    suggested_post_approval_failed suggested_post_declined suggested_post_paid suggested_post_refunded \
    video_chat_scheduled video_chat_started video_chat_ended video_chat_participants_invited community_chat_added \
    community_chat_removed community_chat_joined";

/// The fields whose values hailer reads, in messages that aiogram checks.
fn read_fields(phone: &Telegram, card: &Shown) -> Vec<(Value, Outcome)> {
    let file = |name: &str| laid_over(phone.upload(b"x"), &json!({ "file_name": name, "length": 8 }));
    let bold = json!([{ "type": "bold", "offset": 0, "length": 2 }]);
    let bot = json!({ "id": 9, "is_bot": true, "first_name": "Wiki" });
    let place = json!({ "latitude": 1.5, "longitude": 2.5 });
    let theirs = whole(card.id.parse().unwrap(), &json!({ "text": "it is down", "from": person(7, "Sam") }));
    let hidden = json!({ "type": "hidden_user", "date": 1, "sender_user_name": "Kim" });
    let channel = json!({ "type": "channel", "date": 1, "message_id": 1, "chat": { "id": 1, "type": "channel", "title": "News" } });
    let sticker =
        laid_over(file(""), &json!({ "type": "regular", "is_animated": false, "is_video": false, "emoji": "🎉" }));
    let poll = json!({
        "id": "1", "question": "Which?", "options": [{ "persistent_id": "a", "text": "Redis", "voter_count": 0 }],
        "total_voter_count": 0, "is_closed": false, "is_anonymous": true, "type": "regular",
        "allows_multiple_answers": false, "allows_revoting": false, "members_only": false,
    });
    let tasks = json!([{ "id": 1, "text": "test", "completion_date": 5 }, { "id": 2, "text": "ship" }]);
    let buttons = json!({ "inline_keyboard": [[{ "text": "Go", "url": "https://x.example" }]] });
    vec![
        (json!({ "text": "hi there", "entities": bold }), Arrives("**hi** there")),
        (json!({ "rich_message": { "blocks": [{ "type": "paragraph", "text": "rich" }] } }), Arrives("rich")),
        (
            json!({ "text": "see", "link_preview_options": { "url": "https://x.example" } }),
            Arrives("see\nhttps://x.example"),
        ),
        (json!({ "text": "hi", "forward_origin": hidden }), Arrives("Forwarded from Kim")),
        (json!({ "text": "hi", "forward_origin": channel }), Arrives("Forwarded from News")),
        (json!({ "text": "hi", "via_bot": bot }), Arrives("Forwarded from Wiki")),
        (json!({ "text": "hi", "sender_business_bot": bot }), Arrives("Forwarded from Wiki")),
        (json!({ "text": "hi", "is_from_offline": true }), Held),
        (json!({ "text": "fix it", "reply_to_message": theirs }), Arrives("> it is down\n\nfix it")),
        (json!({ "text": "why", "quote": { "text": "down", "position": 6 } }), Arrives("> down\n\nwhy")),
        (json!({ "text": "why", "external_reply": { "origin": hidden } }), Partly("why", "another chat")),
        (json!({ "text": "hi", "reply_markup": buttons }), Partly("hi", "buttons")),
        (
            json!({ "photo": [file("")], "caption": "hi all", "caption_entities": bold }),
            Arrives("**hi** all\nAttached"),
        ),
        (json!({ "document": file("a.log"), "media_group_id": "1" }), Arrives("-a.log")),
        (json!({ "document": file("beep.wav"), "caption": "why" }), Arrives("-beep.wav")),
        (json!({ "audio": file("song.mp3"), "caption": "tag it" }), Arrives("-song.mp3")),
        (json!({ "audio": file("memo.m4a") }), Arrives("spoken words")),
        (json!({ "voice": file(""), "caption": "listen" }), Arrives("listen\nspoken words")),
        (json!({ "video": file("a.mp4") }), Arrives("-a.mp4")),
        (json!({ "video_note": file("b.mp4") }), Arrives("-b.mp4")),
        (json!({ "animation": file("c.mp4"), "document": file("c.mp4") }), Arrives("-c.mp4")),
        (
            json!({ "live_photo": laid_over(file("d.mp4"), &json!({ "photo": [file("d.jpg")] })) }),
            Arrives("-d.jpg\nAttached"),
        ),
        (json!({ "sticker": sticker }), Partly("[Sticker: 🎉]", "sticker picture")),
        (json!({ "checklist": { "title": "Today", "tasks": tasks } }), Arrives("Today\n- [x] test\n- [ ] ship")),
        (json!({ "contact": { "first_name": "Sam", "phone_number": "123" } }), Arrives("[Contact: Sam, 123]")),
        (json!({ "dice": { "emoji": "🎲", "value": 4 } }), Arrives("[Dice: 🎲 shows 4]")),
        (json!({ "poll": poll }), Arrives("[Poll] Which?\n- Redis")),
        (
            json!({ "venue": { "title": "Bar", "address": "Main St", "location": place } }),
            Arrives("Bar, Main St]\n[Location"),
        ),
        (json!({ "location": place }), Arrives("latitude 1.5, longitude 2.5")),
        (
            json!({ "location": laid_over(place.clone(), &json!({ "live_period": 60 })) }),
            Partly("1.5", "live location"),
        ),
        (json!({ "migrate_to_chat_id": telegram::OWNER }), Ignored),
    ]
}

#[test]
fn every_field_has_its_outcome() {
    let phone = Telegram::start();
    let ears = serve(axum::Router::new().fallback(async || axum::Json(json!({ "text": "spoken words" }))));
    let rig = rig(&format!("{}[voice]\nurl = '{ears}'\n", phone.config()));
    let mut table = read_fields(&phone, &phone.card("ready"));
    let known = aiogram(&rig, &table.iter().map(|row| row.0.clone()).collect::<Vec<_>>());
    let names = str::split_whitespace;
    table.extend(names(INCIDENTAL).map(|name| (json!({ "text": "words", name: {} }), Arrives("words"))));
    table.extend(names(LEFT_OUT).map(|name| (json!({ "text": "words", name: {} }), Partly("words", ""))));
    table.extend(names(REFUSED).map(|name| (json!({ name: {} }), Refused)));
    table.extend(names(SERVICE).map(|name| (json!({ name: {} }), Ignored)));
    let tried = table.iter().flat_map(|row| row.0.as_object().unwrap().keys().map(String::as_str));
    assert_same_names(tried.chain(names(ENVELOPE)), &known["fields"]);

    (1000..).zip(&table).for_each(|(id, row)| phone.push("message", whole(id, &row.0)));
    catch_up(&phone, &rig);
    for (id, (fields, outcome)) in (1000..).zip(&table) {
        let id = format!("{}:{id}", telegram::OWNER);
        let (typed, told) = (typed_for(&rig, &id).concat(), told(&rig, &id));
        let is_warned = told.contains("cannot pass this on");
        let is_right = match outcome {
            Arrives(text) => typed.contains(text) && !is_warned,
            Partly(text, missing) => typed.contains(text) && is_warned && told.contains(missing),
            Refused => typed.is_empty() && is_warned && told.contains("Nothing was sent"),
            Held => typed.is_empty() && told.contains("Send this?"),
            Ignored => typed.is_empty() && told.is_empty(),
        };
        assert!(is_right, "{fields} should be {outcome:?}\ntyped: {typed}\ntold: {told}");
    }
}
