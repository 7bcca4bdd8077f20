use super::{Draft, PAIR_WITHIN, prompt, stray_message};
use crate::{
    channels::telegram::Telegram,
    cli::output::{link_with_qr, print},
    config::say,
    model::random_id,
};
use anyhow::{Context, Result};

fn bot(draft: &Draft) -> Result<Telegram> {
    Telegram::new(&draft.config()?.telegram.context("the config has no [telegram] section")?)
}

pub async fn run(draft: &mut Draft, api_url: Option<String>) -> Result<()> {
    draft.check_apart_from("telegram")?;
    if let Some(url) = api_url {
        draft.set("telegram", "api_url", url);
    }
    let mut has_token = draft.has("telegram", "token") && prompt::confirm("Keep the bot token that is in the config?")?;
    if has_token && draft.has("telegram", "chat_id") && prompt::confirm("Keep the chat that it is paired with?")? {
        return greet(draft).await;
    }
    if !has_token {
        print("In Telegram, open https://t.me/BotFather and send /newbot. It answers with a token.");
    }
    let username = loop {
        if !std::mem::take(&mut has_token) {
            draft.set("telegram", "token", prompt::secret("Bot token")?);
        }
        match async { bot(draft)?.username().await }.await {
            Ok(username) => break username,
            Err(error) => eprintln!("That did not work: {error:#}"),
        }
    };

    let code = random_id(16);
    print("Scan this or open the link, then press Start:");
    link_with_qr(&format!("https://t.me/{username}?start={code}"));
    print(format!("For a group instead: https://t.me/{username}?startgroup={code}"));
    print(format!("Or send @{username} this code: {code}"));
    let (bot, hint) = (bot(draft)?, say!(draft.config()?, "pair_hint"));
    let pairing = bot.pair(&code, &hint, stray_message(&code), |trouble| {
        eprintln!("{trouble} (if that is hailer's own service, stop it while you pair)")
    });
    let (chat, user) =
        tokio::time::timeout(PAIR_WITHIN, pairing).await.context("the code expired; run `hailer setup` again")??;
    draft.set("telegram", "chat_id", chat);
    draft.set("telegram", "allowed_users", toml_edit::Array::from_iter([user]));
    draft.save()?;
    greet(draft).await
}

async fn greet(draft: &Draft) -> Result<()> {
    bot(draft)?.greet(say!(draft.config()?, "test_card")).await.context("cannot send the test card")?;
    print("Sent a test card to your phone.");
    Ok(())
}
