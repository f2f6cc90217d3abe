//! The `axiform` command.

fn main() {}
