//! Osteon's tuned CPU back end. Internal: depend on `osteon` instead.
