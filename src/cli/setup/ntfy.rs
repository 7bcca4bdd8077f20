use super::{Draft, prompt};
use crate::{
    channels::ntfy::Ntfy,
    cli::output::{link_with_qr, print},
    config::say,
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
    draft.save()?;
    print("In the ntfy app, subscribe to this topic:");
    link_with_qr(&section.server.join(&format!("/{}", section.topic.expose())));
    // The server keeps it, so it shows as soon as the app subscribes.
    Ntfy::new(section)?.greet(say!(config, "test_card")).await.context("cannot send the test card")?;
    print("A test card is waiting there.");
    Ok(())
}
