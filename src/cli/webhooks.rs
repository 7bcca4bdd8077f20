use super::output::{Format, cell, local_time};
use crate::{
    bridge::endpoints,
    config::{Config, Paths},
    ipc::{calls::Call, client},
    model::{Event, now, random_id},
    store::Store,
    webhooks::Endpoint,
};
use anyhow::{Result, ensure};
use serde_json::{Value, json};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: Option<Action>,
    #[command(flatten)]
    format: Format,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the endpoints and how each is doing (the default)
    List,
    /// Send a signed `webhook.test` event now, to one endpoint or to all
    Test { name: Option<String> },
    /// List the newest deliveries
    Deliveries {
        name: Option<String>,
        /// Only those that have not arrived
        #[arg(long)]
        undelivered: bool,
        #[arg(long, short = 'n', default_value_t = 50)]
        limit: u32,
    },
    /// Try again now, and turn a disabled endpoint back on
    Retry {
        /// A delivery's id or an endpoint's name [default: all that have not arrived]
        what: Option<String>,
    },
}

pub fn run(paths: &Paths, Args { action, format }: Args) -> Result<()> {
    let store = || Store::open_to_read(&paths.database());
    match action.unwrap_or(Action::List) {
        Action::List => {
            let config = Config::load(paths)?;
            let list = match store()? {
                Some(store) => store.read(|db| endpoints::list(&config, Some(db)))?,
                None => endpoints::list(&config, None)?,
            };
            let head = ["NAME", "ORIGIN", "STATE", "QUEUED", "FAILED", "EVENTS", "TROUBLE"];
            format.table(&list, "The config has no [[webhook]].", head, |one| {
                head.map(|key| one[key.to_lowercase()].clone())
            });
        }
        Action::Deliveries { name, undelivered, limit } => {
            let read = |store: Store| store.read(|db| endpoints::deliveries(db, name.as_deref(), undelivered, limit));
            let head = ["ID", "WEBHOOK", "TYPE", "STATE", "ATTEMPTS", "OUTCOME", "NEXT"];
            format.table(&store()?.map_or(Ok(json!([])), read)?, "No deliveries.", head, |one| {
                head.map(
                    |key| {
                        if key == "NEXT" { local_time(&one["next_attempt"]) } else { one[key.to_lowercase()].clone() }
                    },
                )
            });
        }
        Action::Retry { what } => {
            let answer = client::call(paths, Call::RetryWebhooks { what })?;
            format.value(&answer, |answer| format!("{} now due.", cell(&answer["due"])));
        }
        Action::Test { name } => {
            let results = super::block_on(test(&Config::load(paths)?, name.as_deref()))?;
            format.table(&json!(results), "", ["NAME", "OUTCOME"], |one| [one["name"].clone(), one["outcome"].clone()]);
            ensure!(results.iter().all(|one| one["ok"] == true), "not every endpoint answered with a 2xx status");
        }
    }
    Ok(())
}

async fn test(config: &Config, name: Option<&str>) -> Result<Vec<Value>> {
    let event = Event { id: 0, kind: "webhook.test".into(), timestamp: now(), data: json!({}) };
    let mut results = Vec::new();
    for webhook in endpoints::called(config, name)? {
        let id = format!("msg_test_{}", random_id(12));
        let outcome = Endpoint::new(config, webhook)?.call(&id, &event.kind, &serde_json::to_string(&event)?).await;
        results.push(json!({ "name": webhook.name, "ok": outcome.is_success(), "outcome": outcome.text }));
    }
    Ok(results)
}
