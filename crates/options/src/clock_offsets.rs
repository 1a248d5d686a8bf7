use dslag_model::Nanos;

/// The corrections that lag figures get. Findings allow for the estimated offsets in any case.
#[derive(Clone, Debug, PartialEq)]
pub enum ClockOffsets {
    AsLogged,
    /// Those that the deliveries prove.
    Auto,
    /// How far each named server's clock is ahead.
    Given(Vec<(String, Nanos)>),
}
