//! Buckling limits.
