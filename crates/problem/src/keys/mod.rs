//! Declarations of keys. A key's name, type, range, default and description are written once, in
//! a [`table!`]. The parser, its errors and the JSON schema all follow from that.
//!
//! ```text
//! table!(Sphere {
//!     /// A point
//!     center = finite().list().required("center = [1, 2, 3]"),
//!     /// A length
//!     radius = positive().or(1.0),
//! })
//! ```

mod entry;
mod suggest;
mod table;
mod types;

pub(crate) use table::*;
pub(crate) use types::*;
