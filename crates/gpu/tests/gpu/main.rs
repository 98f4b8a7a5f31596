mod costs;
mod failures;
mod registers;
mod results;
mod shaders;

use std::sync::OnceLock;

use osteon_gpu::{Adapter, Context};

/// The best adapter.
fn adapter() -> Option<&'static Adapter> {
    static ADAPTER: OnceLock<Option<Adapter>> = OnceLock::new();
    let adapter = ADAPTER.get_or_init(|| osteon_gpu::adapters().into_iter().next());
    if adapter.is_none() {
        osteon_conformance::no_gpu();
    }
    adapter.as_ref()
}

/// One device for all tests, so that they share compiled kernels.
fn context() -> Option<&'static Context> {
    static CONTEXT: OnceLock<Context> = OnceLock::new();
    adapter().map(|adapter| CONTEXT.get_or_init(|| adapter.open().unwrap()))
}
