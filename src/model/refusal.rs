/// The refusals that the HTTP API tells apart. Each holds its sentence for the owner.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("{0}")]
    Unknown(String),
    #[error("{0}")]
    TooLate(String),
}
