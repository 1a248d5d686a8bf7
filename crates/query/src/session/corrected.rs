//! The lag figures once wrong clocks are allowed for, beside those of the times as logged.

use super::Session;
use crate::model::{Corrected, Corrections, time};
use crate::{ClockOffsets, Result, Sampling, summary};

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
        let left_out = (corrections.moves.iter().filter(|own| own.stepped)).map(|own| {
            let (from, to) = own.between;
            (self.topology.server(own.server), time(from), time(to))
        });
        Ok(Some(Corrected {
            left_out: left_out.collect(),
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
