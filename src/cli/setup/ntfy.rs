use super::{Draft, PAIR_WITHIN, prompt};
use crate::{
    channels::ntfy::Ntfy,
    cli::output::{link_with_qr, print},
    config,
    model::random_id,
};
use anyhow::{Context, Result, ensure};

pub async fn run(draft: &mut Draft, server: Option<String>) -> Result<()> {
    if let Some(server) = server {
        draft.set("ntfy", "server", server);
    }
    for key in ["topic", "reply_topic"] {
        if !draft.has("ntfy", key) {
            draft.set("ntfy", key, format!("hailer-{}", random_id(32)));
        }
    }
    let config = draft.config()?;
    let section = config.ntfy.as_ref().context("the config has no [ntfy] section")?;
    print(format!(
        "Whoever runs {} can read the messages, commands and diffs included, and could press their buttons.\n\
         So can anyone who learns the topic's name. For a server of your own: hailer setup ntfy --api-url URL",
        section.server.0
    ));
    ensure!(prompt::confirm("Go on?")?, "nothing was changed");
    ensure!(!section.reply_topic.is_empty(), "reply_topic is empty, so no button could work: take that line out");
    if !draft.has("ntfy", "publish_outcomes")
        && prompt::line_or("Android or iPhone?", "Android")?.to_lowercase().starts_with('i')
    {
        draft.set("ntfy", "publish_outcomes", true);
    }
    draft.save()?;

    let ntfy = Ntfy::new(section)?;
    ntfy.check_access().await.context("mend this, then run `hailer setup ntfy` again")?;
    let token = ntfy.send_test_card(&config).await.context("cannot send the test card")?;
    explain(section);
    print("A test card is waiting there. Press its button to finish.");
    tokio::time::timeout(PAIR_WITHIN, ntfy.await_press(&token, |trouble| eprintln!("{trouble}")))
        .await
        .context("no press came back: check that the phone can reach the server, then run `hailer setup ntfy` again")?;
    print("The button works.");
    ntfy.confirm_pairing(&config, &token).await.context("cannot replace the test card")
}

fn explain(section: &config::Ntfy) {
    let (url, topic) = (&section.server.0, section.topic.expose());
    let server = url.as_str().trim_end_matches('/');
    let is_own = url.host_str() != Some("ntfy.sh");
    // The Android app subscribes only from its own kind of link; an https one opens the browser.
    let place = server.split_once("://").map_or(server, |(_, place)| place);
    print("On Android, install the ntfy app and scan this:");
    link_with_qr(&format!("ntfy://{place}/{topic}{}", if url.scheme() == "http" { "?secure=false" } else { "" }));
    print("Then turn on Instant delivery for the topic, or cards can come hours late.");
    print(format!("\nOn an iPhone, install the ntfy app, tap +, and enter the topic {topic}"));
    if is_own {
        print(format!(
            "Turn on \"Use another server\", and enter {server}\n\
             For an iPhone, the server's server.yml needs upstream-base-url: \"https://ntfy.sh\", or cards can come \
             hours late."
        ));
    }
    print("");
}
