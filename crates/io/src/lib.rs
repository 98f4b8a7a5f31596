//! Osteon's files and pictures. Internal: depend on `osteon` instead.
