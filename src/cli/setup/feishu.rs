use super::{Draft, PAIR_WITHIN, prompt, stray_message};
use crate::{channels::feishu::Feishu, cli::output::print, config::say, model::random_id};
use anyhow::{Context, Result};

const LARK: &str = "https://open.larksuite.com";

const BEFORE: &str = "In the developer console (https://open.feishu.cn/app, or https://open.larksuite.com/app):
  1. Create a custom app, and add the Bot feature.
  2. Under Permissions & Scopes, grant im:message:send_as_bot, im:message.p2p_msg:readonly,
     im:message.group_at_msg:readonly, im:message:readonly and im:resource.
     For voice notes in a group, also im:message.group_msg.
  3. Copy the App ID and App Secret from Credentials & Basic Info.";

const WHILE_CONNECTED: &str = "Connected. Leave this running: the console saves the next steps only while it is.
  4. Under Events & Callbacks, Events: choose the long connection, and add im.message.receive_v1.
  5. On the Callbacks tab: choose the long connection, and add card.action.trigger.
  6. Create a version and publish it.
  7. Send the bot this code (in a group, mention the bot):";

fn app(draft: &Draft) -> Result<Feishu> {
    Feishu::new(&draft.config()?.feishu.context("the config has no [feishu] section")?)
}

pub async fn run(draft: &mut Draft, api_url: Option<String>) -> Result<()> {
    draft.check_apart_from("feishu")?;
    print(BEFORE);
    match api_url {
        Some(url) => draft.set("feishu", "api_url", url),
        None if draft.has("feishu", "api_url")
            || prompt::confirm("Is it Feishu (open.feishu.cn), rather than Lark?")? => {}
        None => draft.set("feishu", "api_url", LARK),
    }
    let mut has_app = draft.has("feishu", "app_secret") && prompt::confirm("Keep the app that is in the config?")?;
    loop {
        if !std::mem::take(&mut has_app) {
            draft.set("feishu", "app_id", prompt::line("App ID:")?);
            draft.set("feishu", "app_secret", prompt::secret("App Secret")?);
        }
        match async { anyhow::Ok(app(draft)?.sign_in().await?) }.await {
            Ok(()) => break,
            Err(error) => eprintln!("That did not work: {error:#}"),
        }
    }

    let (code, connected) = (random_id(10), app(draft)?);
    let pairing = connected.pair(&code, stray_message(&code), |state| match state {
        Ok(()) => print(format!("{WHILE_CONNECTED} {code}")),
        Err(trouble) => eprintln!("{trouble}"),
    });
    // Publishing can need an administrator's approval.
    let (chat, user) = tokio::time::timeout(PAIR_WITHIN * 4, pairing)
        .await
        .context("the code expired; run `hailer setup feishu` again")?;
    draft.set("feishu", "chat_id", chat);
    draft.set("feishu", "allowed_users", toml_edit::Array::from_iter([user]));
    draft.save()?;
    app(draft)?.greet(say!(draft.config()?, "test_card")).await.context("cannot send the test card")?;
    print("Sent a test card to your phone.");
    Ok(())
}
