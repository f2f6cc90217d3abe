//! Vector code. The only module with `unsafe`.
//!
//! `lanes` is the trait that an instruction set implements, `isa` has one file for each, and `jobs`
//! has each algorithm, written once over that trait.

#![allow(unsafe_code)]

mod access;
mod across;
mod backend;
mod dispatch;
mod held;
mod isa;
mod jobs;
mod lanes;
mod pod;
mod span;

pub(crate) use backend::Supported;
pub use backend::{Backend, ParseBackendError, UnsupportedBackend};
pub(crate) use dispatch::Run;
