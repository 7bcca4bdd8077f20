//! An MCP server made from a list of tools.

use anyhow::Result;
use futures_util::future::BoxFuture;
use rmcp::{
    ErrorData, RoleServer, ServerHandler,
    model::{
        CallToolRequestParams, CallToolResponse, CallToolResult, ContentBlock, Implementation, ListToolsResult,
        PaginatedRequestParams, ProgressNotificationParam, ServerCapabilities, ServerConfig, ToolAnnotations,
    },
    service::RequestContext,
};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::Value;
use std::time::Duration;

/// Clients give up on a call that shows no sign of life.
const PROGRESS_EVERY: Duration = Duration::from_secs(10);

/// The type's fields are the tool's arguments. `C` is what it acts through.
pub trait Tool<C>: DeserializeOwned + JsonSchema + Send + 'static {
    const NAME: &'static str;
    const DESCRIPTION: &'static str;
    const READS_ONLY: bool = false;

    /// A sentence, or an object.
    fn call(self, through: &C) -> impl Future<Output = Result<Value>> + Send;
}

/// A tool without its types.
pub struct Entry<C> {
    pub reads_only: bool,
    name: &'static str,
    describe: fn() -> rmcp::model::Tool,
    call: for<'a> fn(Value, &'a C) -> BoxFuture<'a, Result<Value>>,
}

pub fn entry<C: Sync, T: Tool<C>>() -> Entry<C> {
    Entry {
        reads_only: T::READS_ONLY,
        name: T::NAME,
        describe: || {
            let tool = rmcp::model::Tool::new(T::NAME, T::DESCRIPTION, serde_json::Map::new()).with_input_schema::<T>();
            tool.annotate(ToolAnnotations::new().read_only(T::READS_ONLY))
        },
        call: |arguments, through| {
            Box::pin(async move {
                let bad = |error| anyhow::anyhow!("bad arguments for {}: {error}", T::NAME);
                serde_path_to_error::deserialize::<_, T>(arguments).map_err(bad)?.call(through).await
            })
        },
    }
}

pub struct Server<C> {
    pub instructions: &'static str,
    pub tools: Vec<Entry<C>>,
    /// Which of the tools are offered. Any other refuses when it is called.
    pub offers: fn(&C, &Entry<C>) -> bool,
    pub through: C,
}

impl<C: Send + Sync + 'static> ServerHandler for Server<C> {
    fn get_info(&self) -> ServerConfig {
        ServerConfig::new(ServerCapabilities::builder().enable_tools().build())
            .with_server_info(Implementation::new("hailer", env!("CARGO_PKG_VERSION")))
            .with_instructions(self.instructions)
    }

    async fn list_tools(
        &self,
        _: Option<PaginatedRequestParams>,
        _: RequestContext<RoleServer>,
    ) -> Result<ListToolsResult, ErrorData> {
        let offered = self.tools.iter().filter(|tool| (self.offers)(&self.through, tool));
        Ok(ListToolsResult::with_all_items(offered.map(|tool| (tool.describe)()).collect()))
    }

    async fn call_tool(
        &self,
        request: CallToolRequestParams,
        context: RequestContext<RoleServer>,
    ) -> Result<CallToolResponse, ErrorData> {
        let unknown = || ErrorData::invalid_params(format!("hailer has no tool {}", request.name), None);
        let tool = self.tools.iter().find(|tool| tool.name == request.name).ok_or_else(unknown)?;
        let answer = tokio::select! {
            answer = (tool.call)(request.arguments.unwrap_or_default().into(), &self.through) => answer,
            () = context.ct.cancelled() => Err(anyhow::anyhow!("cancelled")),
            never = show_progress(&context) => match never {},
        };
        let result = match answer {
            Ok(Value::String(sentence)) => CallToolResult::success(vec![ContentBlock::text(sentence)]),
            Ok(object) => CallToolResult::structured(object),
            Err(error) => CallToolResult::error(vec![ContentBlock::text(crate::model::text::of_error(&error))]),
        };
        Ok(result.into())
    }
}

async fn show_progress(context: &RequestContext<RoleServer>) -> std::convert::Infallible {
    let Some(token) = context.meta.get_progress_token() else { return std::future::pending().await };
    let start = std::time::Instant::now();
    loop {
        tokio::time::sleep(PROGRESS_EVERY).await;
        let waited = ProgressNotificationParam::new(token.clone(), start.elapsed().as_secs_f64().round());
        let _ = context.peer.notify_progress(waited).await;
    }
}
