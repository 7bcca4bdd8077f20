/// The refusals that the HTTP API tells apart. Each holds its sentence for the owner.
#[derive(Clone, Debug, thiserror::Error, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Refusal {
    #[error("{0}")]
    Unknown(String),
    #[error("{0}")]
    TooLate(String),
    /// It is done only when asked for again, with the owner's confirmation.
    #[error("{0}")]
    Unconfirmed(String),
    /// It is done only after a code from the owner's authenticator app.
    #[error("{0}")]
    NeedsCode(String),
    /// Another machine does not answer, or cannot take it now.
    #[error("{0}")]
    Unavailable(String),
}
