//! What becomes of the fields of a message that hailer does not read. Unless it is listed here, the owner is told.

use serde_json::{Map, Value};

/// They say how a message travelled or looks, and nothing to an agent.
const INCIDENTAL: &str = "message_id date chat from message_thread_id is_topic_message direct_messages_topic sender_chat \
    sender_boost_count sender_tag guest_query_id business_connection_id is_automatic_forward guest_bot_caller_user \
    guest_bot_caller_chat edit_date has_protected_content is_paid_post author_signature paid_star_count effect_id \
    show_caption_above_media has_media_spoiler receiver_user ephemeral_message_id forward_date forward_from \
    forward_from_chat forward_from_message_id forward_sender_name forward_signature";

/// Telegram's own notes on what happened in the chat. Nobody wrote them, so they get no answer.
const SERVICE: &str = "new_chat_members left_chat_member chat_owner_left chat_owner_changed new_chat_title new_chat_photo \
    delete_chat_photo group_chat_created supergroup_chat_created channel_chat_created message_auto_delete_timer_changed \
    migrate_to_chat_id migrate_from_chat_id pinned_message successful_payment refunded_payment connected_website \
    write_access_allowed proximity_alert_triggered boost_added chat_background_set direct_message_price_changed \
    forum_topic_created forum_topic_edited forum_topic_closed forum_topic_reopened general_forum_topic_hidden \
    general_forum_topic_unhidden giveaway_created giveaway_completed managed_bot_created paid_message_price_changed \
    suggested_post_approved suggested_post_approval_failed suggested_post_declined suggested_post_paid \
    suggested_post_refunded video_chat_scheduled video_chat_started video_chat_ended video_chat_participants_invited \
    community_chat_added community_chat_removed community_chat_joined";

fn is_among(names: &str, name: &str) -> bool {
    names.split_whitespace().any(|listed| listed == name)
}

pub fn is_service(others: &Map<String, Value>) -> bool {
    others.keys().any(|name| is_among(SERVICE, name))
}

/// The names of those that the owner must be told about. That includes any field that Telegram adds later.
pub fn left_out(others: &Map<String, Value>) -> Vec<String> {
    // A flag that is new would otherwise draw a warning on every message.
    let holds_something = |value: &Value| !value.is_boolean();
    let lost = others.iter().filter(|(name, value)| holds_something(value) && !is_among(INCIDENTAL, name));
    lost.map(|(name, _)| if name == "reply_markup" { "buttons".into() } else { name.clone() }).collect()
}
