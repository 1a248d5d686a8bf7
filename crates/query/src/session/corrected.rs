//! The lag figures once wrong clocks are allowed for, beside those of the times as logged.

use super::Session;
use crate::model::{Change, Charts, Link, Statistics, Time};
use crate::topology::Corrections;
use crate::{ClockOffsets, Result, Sampling, summary};

/// What differs from a report's figures when its clocks are corrected. The diagnosis allows for them in any case.
#[derive(Clone, Debug)]
pub struct Corrected {
    pub corrections: Corrections,
    /// Each is a server whose clock stepped, and the times between which its arrivals are left out for that.
    pub left_out: Vec<(String, Time, Time)>,
    pub global_lag: Statistics,
    pub measured_lag: Statistics,
    pub hop_lag: Statistics,
    /// They have only their lag and its parts.
    pub links: Vec<Link>,
    /// Without what waited and who wrote.
    pub charts: Charts,
    pub slowest: Vec<Change>,
}

impl Session {
    /// `None` if no clock is wrong, or the options say how they are.
    pub async fn corrected(&self, sampling: Sampling) -> Result<Option<Corrected>> {
        let Some(corrections) = self.corrections().await? else {
            return Ok(None);
        };
        let session = self.with_corrections(&corrections).await?;
        let totals = match session.totals().await {
            Err(crate::Error::NothingMatches { .. }) => return Ok(None),
            totals => totals?,
        };
        let ((hop_lag, links), charts, notable) = futures::try_join!(
            summary::lags(session.analysis().await?),
            session.lag_charts(sampling),
            session.notable()
        )?;
        let left_out = corrections.blind_spots();
        Ok(Some(Corrected {
            left_out: (left_out.map(|(id, from, to)| (self.topology.server(id), from, to)))
                .collect(),
            corrections,
            global_lag: totals.global_lag(),
            measured_lag: totals.measured_lag,
            hop_lag,
            links: links.into_values().collect(),
            charts,
            slowest: notable.slowest,
        }))
    }

    /// A session of the same data and options, for its [`Session::charts`] and [`Session::changes`].
    pub async fn with_corrections(&self, corrections: &Corrections) -> Result<Session> {
        let (engine, source) = (
            self.topology.scope.engine.clone(),
            self.topology.source.clone(),
        );
        Ok(Session {
            as_logged: Some(self.analysis().await?.clone()),
            ..Session::new(engine, source, self.options.clone(), corrections).await?
        })
    }

    async fn corrections(&self) -> Result<Option<Corrections>> {
        if matches!(self.options.clock_offsets, ClockOffsets::Given(_)) {
            return Ok(None);
        }
        let (clocks, applied) = (
            self.analysis().await?.clocks().await?,
            &self.topology.shifts,
        );
        let mut moves = self.diagnosis().await?.moves();
        for own in &mut moves {
            own.between = (
                own.between.0 + applied[own.server],
                own.between.1 + applied[own.server],
            );
        }
        let offsets = || clocks.servers.iter().map(|offset| offset.latest);
        let is_wrong = !moves.is_empty() || offsets().any(|ahead| ahead.abs() > clocks.tolerance);
        Ok(is_wrong.then(|| Corrections {
            shifts: offsets()
                .zip(applied)
                .map(|(ahead, shift)| ahead + shift)
                .collect(),
            moves,
        }))
    }
}
