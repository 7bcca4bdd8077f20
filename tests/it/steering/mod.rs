//! Steering from afar: settings, limits, schedules, old conversations, profiles, files and commands.

mod conversations;
mod files;
mod gauges;
mod profiles;
mod schedules;
mod settings;
