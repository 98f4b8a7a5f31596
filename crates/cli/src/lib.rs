//! Osteon: topology optimization.
