//! The subcommands.

pub mod apply;
pub mod bench;
pub mod info;
