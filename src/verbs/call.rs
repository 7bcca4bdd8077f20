//! Any verb with its input, as it crosses a socket: `"status"`, or `{"stop": {"session": "shop"}}`.

use super::verb::{About, Access, Caller, TokenScope, Verb};
use crate::{
    bridge::{Bridge, machines},
    config::HubMay,
};
use anyhow::{Context, Result};
use futures_util::future::BoxFuture;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::{collections::BTreeMap, sync::Arc};

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
pub enum Call {
    Bare(String),
    WithInput(BTreeMap<String, Value>),
}

/// A verb without its types.
pub(super) struct Entry {
    pub name: &'static str,
    pub access: Access,
    needs_code: bool,
    scope: fn(&Value) -> TokenScope,
    /// What a member must allow its hub. None if this call never crosses to another machine.
    needs: fn(&Value, &Bridge) -> Option<HubMay>,
    run: for<'a> fn(Value, &'a Arc<Bridge>, &'a Caller) -> BoxFuture<'a, Result<Value>>,
    #[cfg(test)]
    pub type_name: fn() -> &'static str,
}

const UNKNOWN: &str = "the service cannot read this call; if hailer was upgraded, restart it";

pub(super) const fn entry<V: Verb>() -> Entry {
    Entry {
        name: V::NAME,
        access: V::ACCESS,
        needs: |input, bridge| {
            let mut verb = V::deserialize(input).ok()?;
            (!matches!(verb.about(), About::ThisMachine)).then(|| verb.needs(bridge))
        },
        needs_code: V::NEEDS_CODE,
        scope: |input| V::deserialize(input).map_or(TokenScope::Full, |verb| verb.scope()),
        run: |input, bridge, caller| {
            Box::pin(async move {
                let verb: V = serde_json::from_value(input).context(UNKNOWN)?;
                Ok(serde_json::to_value(verb.run(bridge, caller).await?)?)
            })
        },
        #[cfg(test)]
        type_name: std::any::type_name::<V>,
    }
}

impl Call {
    pub fn of<V: Verb>(verb: &V) -> Result<Self> {
        Ok(match serde_json::to_value(verb)? {
            Value::Null => Self::Bare(V::NAME.into()),
            input => Self::WithInput([(V::NAME.into(), input)].into()),
        })
    }

    fn entry(&self) -> Result<&'static Entry> {
        let name = match self {
            Self::Bare(name) => Some(name),
            Self::WithInput(call) => call.keys().next(),
        };
        super::ALL.iter().find(|entry| name.is_some_and(|name| name == entry.name)).context(UNKNOWN)
    }

    pub fn access(&self) -> Result<Access> {
        Ok(self.entry()?.access)
    }

    pub fn needs_code(&self) -> Result<bool> {
        Ok(self.entry()?.needs_code)
    }

    pub fn scope(&self) -> Result<TokenScope> {
        Ok((self.entry()?.scope)(self.input()))
    }

    fn input(&self) -> &Value {
        match self {
            Self::Bare(_) => &Value::Null,
            Self::WithInput(call) => call.values().next().unwrap_or(&Value::Null),
        }
    }

    pub async fn run(self, bridge: &Arc<Bridge>, caller: &Caller) -> Result<Value> {
        (self.entry()?.run)(self.input().clone(), bridge, caller).await
    }

    /// On a member, refuses what its hub may not call.
    pub fn permit_hub(&self, bridge: &Bridge) -> Result<()> {
        const NOT_HERE: &str = "its hailer does not take this from a hub; if it is older, upgrade it";
        let needed = (self.entry().ok().context(NOT_HERE)?.needs)(self.input(), bridge);
        machines::permit(&bridge.config(), needed.context(NOT_HERE)?)
    }
}
