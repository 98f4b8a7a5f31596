//! Tells the kernels whether they are optimised, for which Rust has no `cfg` of its own.
//!
//! Without the optimiser, each inlined call keeps stack slots of its own, and one kernel would take
//! megabytes. So vector operations and whole sweeps are inlined only under `cfg(optimised)`.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(optimised)");
    if std::env::var("OPT_LEVEL").as_deref() != Ok("0") {
        println!("cargo::rustc-cfg=optimised");
    }
}
