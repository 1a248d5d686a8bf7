//! A memory limit as DataFusion sees it: operators that can spill do so, and none fails for it.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};

use datafusion::error::Result;
use datafusion::execution::memory_pool::{
    FairSpillPool, GreedyMemoryPool, MemoryConsumer, MemoryPool, MemoryReservation,
};

/// An operator that is refused memory spills what it has collected. While it has one batch, or is merging, it fails instead.
const GRANTS_BEFORE_A_REFUSAL: u32 = 2;

#[derive(Debug)]
pub(crate) struct SplitPool {
    spilling: FairSpillPool,
    /// For joins and merges, which can only fail.
    firm: GreedyMemoryPool,
    consumers: Mutex<HashMap<usize, Holding>>,
}

#[derive(Debug, Default)]
struct Holding {
    bytes: usize,
    /// How often it has grown since it last shrank or was refused.
    grants: u32,
}

impl SplitPool {
    /// Those that can spill share `spill_at` bytes. The others fail only beyond `ceiling`.
    pub fn new(spill_at: usize, ceiling: usize) -> SplitPool {
        SplitPool {
            spilling: FairSpillPool::new(spill_at),
            firm: GreedyMemoryPool::new(ceiling),
            consumers: Mutex::default(),
        }
    }

    fn of(&self, consumer: &MemoryConsumer) -> &dyn MemoryPool {
        match consumer.can_spill() {
            true => &self.spilling,
            false => &self.firm,
        }
    }

    fn consumers(&self) -> MutexGuard<'_, HashMap<usize, Holding>> {
        self.consumers
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Display for SplitPool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} and {}", self.spilling, self.firm)
    }
}

impl MemoryPool for SplitPool {
    fn name(&self) -> &str {
        "split"
    }

    fn register(&self, consumer: &MemoryConsumer) {
        self.of(consumer).register(consumer);
    }

    fn unregister(&self, consumer: &MemoryConsumer) {
        self.consumers().remove(&consumer.id());
        self.of(consumer).unregister(consumer);
    }

    fn grow(&self, reservation: &MemoryReservation, bytes: usize) {
        self.consumers()
            .entry(reservation.consumer().id())
            .or_default()
            .bytes += bytes;
        self.of(reservation.consumer()).grow(reservation, bytes);
    }

    fn shrink(&self, reservation: &MemoryReservation, bytes: usize) {
        if let Some(holding) = self.consumers().get_mut(&reservation.consumer().id()) {
            (holding.bytes, holding.grants) = (holding.bytes.saturating_sub(bytes), 0);
        }
        self.of(reservation.consumer()).shrink(reservation, bytes);
    }

    fn try_grow(&self, reservation: &MemoryReservation, bytes: usize) -> Result<()> {
        if !reservation.consumer().can_spill() {
            return self.firm.try_grow(reservation, bytes);
        }
        let mut consumers = self.consumers();
        let holding = consumers.entry(reservation.consumer().id()).or_default();
        // A merge divides its memory among several reservations.
        match holding.grants >= GRANTS_BEFORE_A_REFUSAL && reservation.size() == holding.bytes {
            true => {
                (self.spilling.try_grow(reservation, bytes)).inspect_err(|_| holding.grants = 0)?
            }
            false => self.spilling.grow(reservation, bytes),
        }
        (holding.bytes, holding.grants) = (holding.bytes + bytes, holding.grants.saturating_add(1));
        Ok(())
    }

    fn reserved(&self) -> usize {
        self.spilling.reserved() + self.firm.reserved()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;

    #[test]
    fn only_what_can_be_spilled_is_refused_at_the_limit() {
        let pool: Arc<dyn MemoryPool> = Arc::new(SplitPool::new(100, 1_000));
        let sort = MemoryConsumer::new("sort")
            .with_can_spill(true)
            .register(&pool);
        let granted = [200, 10, 10, 10].map(|bytes| sort.try_grow(bytes).is_ok());
        assert_eq!(granted, [true, true, false, true]);
        let merge = sort.new_empty();
        assert!([200; 4].iter().all(|bytes| merge.try_grow(*bytes).is_ok()));
        let join = MemoryConsumer::new("join").register(&pool);
        assert_eq!(
            [900, 200].map(|bytes| join.try_grow(bytes).is_ok()),
            [true, false]
        );
    }
}
