use super::{Draft, prompt};
use crate::cli::output::print;
use anyhow::Result;

pub fn run(draft: &mut Draft) -> Result<()> {
    let web = draft.config()?.web;
    if !web.enabled {
        draft.set("web", "enabled", true);
    }
    if web.public_url.is_none() {
        print(format!(
            "The page is at http://{}. To reach it from a phone, and to have it ring there, put an https address in \
             front of it, for example with `tailscale serve --bg {}`.",
            web.listen,
            web.listen.port()
        ));
        while let Some(url) = prompt::optional("That address, if you have one")? {
            draft.set("web", "public_url", url);
            if draft.config().is_ok() {
                break;
            }
            print("That is not an address such as https://laptop.example.");
            draft.unset("web", "public_url");
        }
    }
    draft.save()
}
