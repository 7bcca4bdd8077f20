//! The MCP servers. Neither has a tool that decides a request, presses a key, changes a mode or runs a command.

pub mod for_agents;
pub mod for_assistant;
mod server;
