//! `cargo navi`: reads the command line and runs one command.

mod command;
mod frame;
mod io;
mod not_json;

use std::{env, process::ExitCode};

use clap::{Parser, Subcommand};

use command::{check, eval, fmt, graph, lsp, repl, validate};

const AFTER_HELP: &str = "\
Exit status: 0 if all is well, 1 if the input has a mistake, 2 if the command line is wrong or a \
file cannot be read.\nA FILE of `-` is standard input. Set NO_COLOR to turn colours off.";

/// Evaluate, check and format Navi
#[derive(Parser)]
#[command(name = "cargo-navi", bin_name = "cargo navi", version, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Print the type of an expression
    Eval(eval::Options),
    /// Find the mistakes in .navi files, as `navi!` does at compile time
    Check(check::Options),
    /// Format .navi files, and the `navi!` blocks in Rust files
    Fmt(fmt::Options),
    /// Print the types and the problems in a saved graph
    Graph(graph::Options),
    /// Serve a text editor over the Language Server Protocol
    Lsp(lsp::Options),
    /// Evaluate expressions and definitions as you type them
    Repl(repl::Options),
    /// Check JSON files against a type
    Validate(validate::Options),
}

/// How a command ended. The worst of several is the greatest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Fine = 0,
    Mistakes = 1,
    Trouble = 2,
}

fn main() -> ExitCode {
    // Cargo passes the subcommand's own name on.
    let words =
        env::args_os().enumerate().filter(|(position, word)| *position != 1 || word != "navi");
    let result = match Arguments::parse_from(words.map(|(_, word)| word)).command {
        Command::Eval(options) => eval::run(&options),
        Command::Check(options) => check::run(&options),
        Command::Fmt(options) => Ok(fmt::run(&options)),
        Command::Graph(options) => graph::run(&options),
        Command::Lsp(_) => lsp::run(),
        Command::Repl(options) => repl::run(&options),
        Command::Validate(options) => validate::run(&options),
    };
    let status = result.unwrap_or_else(|error| frame::report(&error));
    ExitCode::from(status.max(io::output_status()) as u8)
}
