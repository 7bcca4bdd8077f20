//! `hailer recover`: the way back from a corrupt database.

use super::{output::print, serve::Lock};
use crate::{config::Paths, store};
use anyhow::{Context, Result};

pub fn run(paths: &Paths) -> Result<()> {
    paths.create_state_dir()?;
    // The service's own lock, so that it cannot start halfway through.
    let _lock = Lock::take(paths).context("stop the service first (under systemd, `systemctl --user stop hailer`)")?;
    let Some(recovered) = store::recover(&paths.database())? else {
        print(format!("{} is sound, so nothing was changed.", paths.database().display()));
        return Ok(());
    };
    let saved = recovered.tables.iter().filter(|table| table.saved > 0);
    match saved.map(|table| format!("{} ({})", table.name, table.saved)).collect::<Vec<_>>().join(", ") {
        list if list.is_empty() => print("Nothing could be read, so the new database is empty."),
        list => {
            print(format!("Saved in a new database: {list}."));
            let lacking: Vec<_> = recovered.tables.iter().filter(|one| !one.is_whole).map(|one| &*one.name).collect();
            if !lacking.is_empty() {
                print(format!("Not all could be read of: {}.", lacking.join(", ")));
            }
        }
    }
    print(format!("The damaged file is kept in {}. Start the service again.", recovered.kept_in.display()));
    Ok(())
}
