use super::{Draft, prompt};
use crate::{cli::output::print, voice::download::MODELS};
use anyhow::{Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};

pub async fn run(draft: &mut Draft, mirror: Option<String>) -> Result<()> {
    ensure!(cfg!(feature = "voice"), "this hailer was built without voice; set voice.url to use a server");
    if let Some(mirror) = mirror {
        draft.set("voice", "mirror", mirror);
    }
    let config = draft.config()?;
    ensure!(config.voice.url.is_none(), "voice.url is set, so no model is needed here");
    crate::voice::cpu::check()?;
    let choices: Vec<String> =
        MODELS.iter().map(|model| format!("{} ({} MB)", model.name, model.bytes / 1_000_000)).collect();
    let choice = prompt::line_or(&format!("Model: {}, or the path of your own", choices.join(", ")), "base")?;
    let language =
        prompt::line_or("Your language, such as en or zh; auto takes about twice as long", &config.voice.language)?;
    draft.set("voice", "language", language);
    draft.config()?;
    let file = match MODELS.iter().find(|model| model.name == choice) {
        Some(model) => {
            print(format!("Downloading {} from {}", model.file, config.voice.mirror.0));
            let bar = ProgressBar::new(model.bytes)
                .with_style(ProgressStyle::with_template("{wide_bar} {bytes}/{total_bytes} {eta}")?);
            model.download(&config, &draft.paths, |have| bar.set_position(have)).await?
        }
        None => crate::config::paths::expand(choice.as_ref(), &std::env::current_dir()?),
    };
    ensure!(file.is_file(), "there is no model called {choice}, and no such file");
    draft.set("voice", "model", file.display().to_string());
    draft.save()
}
