//! Traps unless WebAssembly's two back ends both give the committed hash.

#[path = "../../../../tests/support/fingerprint.rs"]
mod fingerprint;
#[path = "../../../../tests/support/seeded.rs"]
mod seeded;

use axiform::{Backend, Kernel};

fn main() {
    assert_eq!(Kernel::best().backend(), Backend::Wasm128);
    for kernel in Kernel::available() {
        assert_eq!(fingerprint::fingerprint(kernel), fingerprint::EXPECTED);
    }
}
