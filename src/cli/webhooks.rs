use super::output::{Format, local_time, or_dash};
use crate::{
    bridge::events,
    config::{Config, Paths},
    ipc::client,
    model::{Event, now, random_id, text::word},
    store::Store,
    verbs,
    webhooks::Endpoint,
};
use anyhow::{Result, ensure};
use serde::Serialize;
use serde_json::json;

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
    Test {
        /// From `hailer webhooks`
        name: Option<String>,
    },
    /// List the newest deliveries
    Deliveries {
        /// Only to this endpoint
        name: Option<String>,
        /// Only those that have not arrived
        #[arg(long)]
        undelivered: bool,
        /// How many to list at most
        #[arg(long, short = 'n', default_value_t = 50)]
        limit: u32,
    },
    /// Try again now, and turn a disabled endpoint back on
    Retry {
        /// A delivery's id or an endpoint's name [default: all that have not arrived]
        what: Option<String>,
    },
}

#[derive(Serialize)]
struct Tested {
    name: String,
    ok: bool,
    outcome: String,
}

pub fn run(paths: &Paths, Args { action, format }: Args) -> Result<()> {
    match action.unwrap_or(Action::List) {
        Action::List => list(paths, format)?,
        Action::Deliveries { name, undelivered, limit } => {
            deliveries(paths, format, &verbs::Deliveries { webhook: name, undelivered, limit })?;
        }
        Action::Retry { what } => {
            format.value(&client::call(paths, verbs::RetryWebhooks { what })?, |answer| {
                format!("{} now due.", answer.due)
            });
        }
        Action::Test { name } => {
            let results = super::block_on(test(&Config::load(paths)?, name.as_deref()))?;
            format.table(&results, "", ["NAME", "OUTCOME"], |one| [one.name.clone(), one.outcome.clone()]);
            ensure!(results.iter().all(|one| one.ok), "not every endpoint answered with a 2xx status");
        }
    }
    Ok(())
}

fn list(paths: &Paths, format: Format) -> Result<()> {
    let config = Config::load(paths)?;
    let list = match Store::open_to_read(&paths.database())? {
        Some(store) => store.read(|db| verbs::Webhooks::read(&config, Some(db)))?,
        None => verbs::Webhooks::read(&config, None)?,
    };
    let head = ["NAME", "ORIGIN", "STATE", "QUEUED", "FAILED", "EVENTS", "TROUBLE"];
    format.table(&list, "The config has no [[webhook]].", head, |one| {
        let (queued, failed, events) = (one.queued.to_string(), one.failed.to_string(), json!(one.events).to_string());
        [one.name.clone(), one.origin.clone(), word(one.state), queued, failed, events, or_dash(one.trouble.as_ref())]
    });
    Ok(())
}

fn deliveries(paths: &Paths, format: Format, wanted: &verbs::Deliveries) -> Result<()> {
    let list = match Store::open_to_read(&paths.database())? {
        Some(store) => store.read(|db| wanted.read(db))?,
        None => Vec::new(),
    };
    format.table(&list, "No deliveries.", ["ID", "WEBHOOK", "TYPE", "STATE", "ATTEMPTS", "OUTCOME", "NEXT"], |one| {
        let (outcome, next) = (or_dash(one.outcome.as_ref()), or_dash(one.next_attempt.map(local_time)));
        [
            one.id.clone(),
            one.webhook.clone(),
            one.kind.clone(),
            word(one.state),
            one.attempts.to_string(),
            outcome,
            next,
        ]
    });
    Ok(())
}

async fn test(config: &Config, name: Option<&str>) -> Result<Vec<Tested>> {
    let event = Event { id: 0, kind: "webhook.test".into(), timestamp: now(), data: json!({}) };
    let mut results = Vec::new();
    for webhook in events::called(config, name)? {
        let id = format!("msg_test_{}", random_id(12));
        let outcome = Endpoint::new(config, webhook)?.call(&id, &event.kind, &serde_json::to_string(&event)?).await;
        results.push(Tested { name: webhook.name.clone(), ok: outcome.is_success(), outcome: outcome.text });
    }
    Ok(results)
}
