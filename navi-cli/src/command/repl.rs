//! `cargo navi repl`.

use std::{
    env, fs,
    io::IsTerminal,
    path::{Path, PathBuf},
};

use navi_core::{
    Error, ErrorKind, Limits, Source,
    internal::{
        base::suggest::did_you_mean,
        syntax::{
            Arena,
            lex::{Dialect, lex},
            parse::Parser,
            token::{Symbol, TokenKind},
            tree::{ExprKind, Operator},
        },
    },
};
use navi_std::{Scope, module_of};
use rustyline::{
    CompletionType, Config, Context, Editor, Helper, Highlighter, Hinter,
    completion::Completer,
    error::ReadlineError,
    validate::{ValidationContext, ValidationResult, Validator},
};

use super::eval;
use crate::{Status, frame, io};

const COMMANDS: [&str; 4] = [":doc", ":help", ":quit", ":trace"];

const HELP: &str = "\
Type an expression to see its type, or definitions to keep them.
An open bracket or a last operator goes on to the next line. Tab completes a name.
  :doc NAME    show a definition and its documentation
  :trace EXPR  show how an expression resolves
  :quit        leave; so does Ctrl-D";

#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    definitions: io::Definitions,
}

#[derive(Helper, Highlighter, Hinter)]
struct Repl {
    scope: Scope,
}

pub fn run(options: &Options) -> Result<Status, Error> {
    let unusable = |cause| io::failure("read", Path::new("-"), cause);
    let config =
        Config::builder().auto_add_history(true).completion_type(CompletionType::List).build();
    let mut editor = Editor::with_config(config).map_err(unusable)?;
    editor.set_helper(Some(Repl { scope: options.definitions.load()? }));
    let is_interactive = std::io::stdin().is_terminal();
    let history = is_interactive.then(history_file).flatten();
    // Without a history, everything else still works.
    history.iter().for_each(|file| _ = editor.load_history(file));
    if is_interactive {
        io::print(concat!("Navi ", env!("CARGO_PKG_VERSION"), ". Type :help for help."));
    }
    loop {
        let input = match editor.readline(if is_interactive { "navi> " } else { "" }) {
            Ok(input) if !matches!(input.trim(), ":quit" | ":q") => input,
            Ok(_) | Err(ReadlineError::Eof) => return Ok(Status::Fine),
            Err(ReadlineError::Interrupted) => continue,
            Err(cause) => return Err(unusable(cause)),
        };
        history.iter().for_each(|file| _ = editor.append_history(file));
        if let Some(Err(error)) =
            editor.helper_mut().map(|repl: &mut Repl| repl.respond(input.trim()))
        {
            frame::report(&error);
        }
    }
}

fn history_file() -> Option<PathBuf> {
    let state = env::var_os("XDG_STATE_HOME").map(PathBuf::from);
    let folder = state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("navi");
    fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}

fn source(text: &str) -> Source {
    Source::new("<input>", text)
}

impl Repl {
    fn respond(&mut self, input: &str) -> Result<(), Error> {
        let (command, argument) = input.split_once(char::is_whitespace).unwrap_or((input, ""));
        match command {
            ":help" => _ = io::print(HELP),
            ":doc" => self.describe(argument.trim())?,
            ":trace" => eval::show(&self.scope, source(argument), true)?,
            _ if command.starts_with(':') => {
                return Err(Error::new(
                    ErrorKind::Syntax,
                    format!("unknown command `{command}`; try :help"),
                ));
            }
            _ => self.enter(input)?,
        }
        Ok(())
    }

    /// Keeps the definitions in the input, and shows the expression after them.
    fn enter(&mut self, input: &str) -> Result<(), Error> {
        let arena = Arena::new();
        let parser =
            || Parser::new(lex(input, 0, Dialect::Text, &arena), &arena, &Limits::default());
        let loaded = self.scope.load(source(input));
        if let Ok(scope) = loaded.clone().or_else(|_| self.scope.load(source(&format!("{input};"))))
        {
            self.scope = scope;
            return Ok(());
        }
        let program = parser().program();
        match program.0 {
            ExprKind::Block(_, result) if matches!(result.0, ExprKind::Invalid) => loaded.map(drop),
            ExprKind::Block([.., last], _) if !input.starts_with(['{', '(']) => {
                eval::show(&self.scope, source(input), false)?;
                self.scope = self.scope.load(source(&input[..last.span.end as usize]))?;
                Ok(())
            }
            _ => eval::show(&self.scope, source(input), false),
        }
    }

    fn describe(&self, name: &str) -> Result<(), Error> {
        let module = module_of(&self.scope);
        let Some((docs, location)) = module.describe(name) else {
            let help = did_you_mean(name, module.visible_names()).map(|help| format!("; {help}"));
            return Err(Error::new(
                ErrorKind::UnknownName,
                format!("unknown name `{name}`{}", help.unwrap_or_default()),
            ));
        };
        let definition = location.as_ref().map_or(name, |it| &it.source().text()[it.span()]);
        let lines = docs
            .lines()
            .map(|line| format!("/// {line}"))
            .chain(definition.lines().map(str::to_owned));
        lines.for_each(|line| {
            _ = io::print(line.replace(|it: char| it.is_control() && it != '\t', "\u{fffd}"))
        });
        Ok(())
    }
}

impl Completer for Repl {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let before = line[..cursor]
            .trim_end_matches(|it: char| it.is_ascii_alphanumeric() || matches!(it, '_' | ':'));
        let prefix = &line[before.len()..cursor];
        let names = module_of(&self.scope).visible_names().into_iter().chain(COMMANDS);
        Ok((
            before.len(),
            names.filter(|name| name.starts_with(prefix)).map(str::to_owned).collect(),
        ))
    }
}

impl Validator for Repl {
    fn validate(&self, context: &mut ValidationContext<'_>) -> rustyline::Result<ValidationResult> {
        Ok(if goes_on(context.input()) {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

/// Whether the input is plainly unfinished. An empty line ends it all the same.
fn goes_on(input: &str) -> bool {
    let arena = Arena::new();
    let lexed = lex(input, 0, Dialect::Text, &arena);
    let symbol = |kind| if let TokenKind::Symbol(symbol) = kind { Some(symbol) } else { None };
    let symbols = || lexed.tokens.iter().filter_map(|token| symbol(token.kind));
    let is_open = symbols().filter(|it| it.closer().is_some()).count()
        > symbols().filter(|it| it.is_closer()).count();
    let last = lexed.tokens.iter().rev().nth(1).and_then(|token| symbol(token.kind));
    let wants_operand = last.is_some_and(|it| {
        Operator::infix(it).is_some() || matches!(it, Symbol::Assign | Symbol::Else)
    });
    let awaits_definition = lexed.docs.last().is_some_and(|doc| doc.0 + 1 == lexed.tokens.len());
    lexed.faults.is_empty()
        && (is_open || ((wants_operand || awaits_definition) && !input.ends_with('\n')))
}
