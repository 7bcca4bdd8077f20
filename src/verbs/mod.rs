//! What the owner can do: a file for each verb. The command line, chat, the API and the page only parse and show.

mod call;
#[cfg(test)]
mod front_ends;
mod reach;
mod relabel;
mod verb;

mod add_schedule;
mod adjust;
mod audit;
mod await_event;
mod btw;
mod catchup;
mod change_schedule;
mod conversations;
mod create_token;
mod decide;
mod default;
mod deliveries;
mod diff;
mod events;
mod export;
mod fork;
mod get;
mod grants;
mod history;
mod invite;
mod key;
mod kill;
mod last;
mod later;
mod list;
mod machines;
mod mute;
mod new;
mod notify;
mod pending;
mod projects;
mod queue;
mod related;
mod reload;
mod remove_machine;
mod rename;
mod reply;
mod request;
mod resume;
mod retry_webhooks;
mod revoke;
mod revoke_all_tokens;
mod revoke_token;
mod route;
mod run;
mod save;
mod schedules;
mod screen;
mod search;
mod second_factor;
mod send;
mod send_now;
mod session;
mod sessions;
mod setting;
mod sign_in_link;
mod status;
mod stop;
mod summary;
mod task;
mod terminal;
mod tokens;
mod unqueue;
mod unsent;
mod usage;
mod waiting;
mod webhooks;
mod withdraw;

pub use call::Call;
pub use verb::{Access, Caller, Verb};

pub use add_schedule::AddSchedule;
pub use adjust::Adjust;
pub use audit::{Audit, Only};
pub use await_event::AwaitEvent;
pub use btw::Btw;
pub use catchup::Catchup;
pub use change_schedule::{Change, ChangeSchedule};
pub use conversations::{Conversation, Conversations};
pub use create_token::CreateToken;
pub use decide::Decide;
pub use default::SetDefault;
pub use deliveries::Deliveries;
pub use diff::Diff;
pub use events::{Events, usual_limit};
pub use export::Export;
pub use fork::Fork;
pub use get::Get;
pub use grants::{Grant, Grants};
pub use history::History;
pub use invite::{Invite, Invited};
pub use key::Key;
pub use kill::Kill;
pub use last::Last;
pub use later::Later;
pub use list::List;
pub use machines::{MachineView, Machines, Role};
pub use mute::Mute;
pub use new::New;
pub use notify::Notify;
pub use pending::Pending;
pub use projects::Projects;
pub use queue::Queue;
pub use related::Related;
pub use reload::Reload;
pub use remove_machine::RemoveMachine;
pub use rename::Rename;
pub use reply::Reply;
pub use request::Request;
pub use resume::Resume;
pub use retry_webhooks::RetryWebhooks;
pub use revoke::Revoke;
pub use revoke_all_tokens::RevokeAllTokens;
pub use revoke_token::RevokeToken;
pub use route::Route;
pub use run::Run;
pub use save::Save;
pub use schedules::Schedules;
pub use screen::Screen;
pub use search::Search;
pub use second_factor::SecondFactor;
pub use send::Send;
pub use send_now::SendNow;
pub use session::{Session, SessionDetails};
pub use sessions::Sessions;
pub use setting::Setting;
pub use sign_in_link::{Links, SignInLink};
pub use status::{Service, Status};
pub use stop::Stop;
pub use summary::Summary;
pub use task::Task;
pub use terminal::Terminal;
pub use tokens::Tokens;
pub use unqueue::Unqueue;
pub use unsent::Unsent;
pub use usage::Usage;
pub use waiting::{Wait, Waiting};
pub use webhooks::{Webhook, WebhookState, Webhooks};
pub use withdraw::Withdraw;

/// A verb that is not here cannot be called over the socket or through the API.
const ALL: &[call::Entry] = &[
    call::entry::<AddSchedule>(),
    call::entry::<Adjust>(),
    call::entry::<Audit>(),
    call::entry::<AwaitEvent>(),
    call::entry::<Btw>(),
    call::entry::<Catchup>(),
    call::entry::<ChangeSchedule>(),
    call::entry::<Conversations>(),
    call::entry::<CreateToken>(),
    call::entry::<Decide>(),
    call::entry::<Deliveries>(),
    call::entry::<Diff>(),
    call::entry::<Events>(),
    call::entry::<Export>(),
    call::entry::<Fork>(),
    call::entry::<Get>(),
    call::entry::<Grants>(),
    call::entry::<History>(),
    call::entry::<Invite>(),
    call::entry::<Key>(),
    call::entry::<Kill>(),
    call::entry::<Last>(),
    call::entry::<Later>(),
    call::entry::<List>(),
    call::entry::<Machines>(),
    call::entry::<Mute>(),
    call::entry::<New>(),
    call::entry::<Notify>(),
    call::entry::<Pending>(),
    call::entry::<Projects>(),
    call::entry::<Queue>(),
    call::entry::<Related>(),
    call::entry::<Reload>(),
    call::entry::<RemoveMachine>(),
    call::entry::<Rename>(),
    call::entry::<Reply>(),
    call::entry::<Request>(),
    call::entry::<Resume>(),
    call::entry::<RetryWebhooks>(),
    call::entry::<Revoke>(),
    call::entry::<RevokeAllTokens>(),
    call::entry::<RevokeToken>(),
    call::entry::<Route>(),
    call::entry::<Run>(),
    call::entry::<Save>(),
    call::entry::<Schedules>(),
    call::entry::<Screen>(),
    call::entry::<Search>(),
    call::entry::<SecondFactor>(),
    call::entry::<Send>(),
    call::entry::<SendNow>(),
    call::entry::<Session>(),
    call::entry::<Sessions>(),
    call::entry::<SetDefault>(),
    call::entry::<Setting>(),
    call::entry::<SignInLink>(),
    call::entry::<Status>(),
    call::entry::<Stop>(),
    call::entry::<Summary>(),
    call::entry::<Task>(),
    call::entry::<Terminal>(),
    call::entry::<Tokens>(),
    call::entry::<Unqueue>(),
    call::entry::<Unsent>(),
    call::entry::<Usage>(),
    call::entry::<Waiting>(),
    call::entry::<Webhooks>(),
    call::entry::<Withdraw>(),
];
