//! The names of subjects and streams, and which of them a member may use. A machine's id is in each of its own.

/// Up is from a member to its hub.
#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    Up,
    Down,
}

impl Way {
    pub fn word(self) -> &'static str {
        if self == Self::Up { "up" } else { "down" }
    }

    pub fn back(self) -> Self {
        if self == Self::Up { Self::Down } else { Self::Up }
    }
}

/// `kind` is `mail`, `greet` or `call`.
pub fn subject(machine: &str, kind: &str, way: Way) -> String {
    format!("hailer.{machine}.{kind}.{}", way.word())
}

/// Where answers come. `owner` is a machine's id, the fleet's for the hub, or [`guest`].
pub fn inbox(owner: &str) -> String {
    format!("hailer.{owner}.inbox")
}

/// None for an id that would make it another subject.
pub fn answer(owner: &str, id: &str) -> Option<String> {
    let is_plain = (1..=64).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_alphanumeric());
    is_plain.then(|| format!("{}.{id}", inbox(owner)))
}

pub fn join(fleet: &str) -> String {
    format!("hailer.{fleet}.join")
}

/// Any machine that has not joined yet.
pub fn guest(fleet: &str) -> String {
    format!("{fleet}-guest")
}

pub fn fleet_of(machine: &str) -> &str {
    machine.split('-').next().unwrap_or_default()
}

/// That of its letters' stream, and that of its object store.
pub fn store(machine: &str) -> String {
    format!("hailer-{machine}")
}

/// The stream behind its object store.
pub fn objects(machine: &str) -> String {
    format!("OBJ_{}", store(machine))
}

pub fn member_publishes(machine: &str) -> Vec<String> {
    let (store, objects) = (store(machine), objects(machine));
    vec![
        subject(machine, "*", Way::Up),
        format!("{}.>", inbox(machine)),
        format!("$JS.API.CONSUMER.INFO.{store}.down"),
        format!("$JS.API.CONSUMER.MSG.NEXT.{store}.down"),
        format!("$JS.ACK.{store}.down.>"),
        format!("$JS.ACK.*.*.{store}.down.>"),
        format!("$O.{store}.>"),
        format!("$JS.API.STREAM.INFO.{objects}"),
        format!("$JS.API.STREAM.PURGE.{objects}"),
        format!("$JS.API.STREAM.MSG.GET.{objects}"),
        format!("$JS.API.DIRECT.GET.{objects}"),
        format!("$JS.API.DIRECT.GET.{objects}.>"),
    ]
}

pub fn member_subscribes(machine: &str) -> Vec<String> {
    vec![subject(machine, "*", Way::Down), format!("{}.>", inbox(machine))]
}
