//! The `axiform` command: moves point-cloud files by a matrix and keeps every other byte.

#![forbid(unsafe_code)]

mod arguments;
mod cloud;
mod commands;
mod failure;
mod files;
mod geometry;
mod matrix;
mod records;
mod stream;
mod terminal;

use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::{ArgMatches, CommandFactory, FromArgMatches};
use failure::Result;

fn main() -> ExitCode {
    std::panic::set_hook(Box::new(|panic| {
        if !cloud::is_decoding() {
            terminal::say(format_args!("error: a bug in axiform: {panic}"));
            files::remove_drafts(101);
        }
    }));
    let matches = Arguments::command().get_matches();
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let command_matches = matches
        .subcommand()
        .map_or(&matches, |(_, matches)| matches);
    run(&arguments.command, command_matches).unwrap_or_else(|failure| {
        terminal::say(format_args!("error: {failure}"));
        ExitCode::from(failure.exit_status())
    })
}

fn run(command: &Command, matches: &ArgMatches) -> Result<ExitCode> {
    match command {
        Command::Apply(apply) => return commands::apply::run(apply, matches),
        Command::Matrix(steps) => {
            let matrix = steps.compose(matches)?;
            terminal::print(format!(
                "{}# {}\n",
                matrix::print::rows(&matrix),
                matrix::print::description(&matrix)
            ))
        }
        Command::Info(info) => commands::info::run(info),
        Command::Bench => commands::bench::run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "axiform", &mut script);
            terminal::print(script)
        }
    }
    .map(|()| ExitCode::SUCCESS)
}
