//! Runs the `axiform` binary as a user would.

mod commands;
mod damage;
mod las_files;
mod matrices;
mod pcd_files;
mod ply_files;
mod real_files;
mod safety;
mod splats;
mod support;
mod text_files;
