//! `cargo navi lsp`.

use navi_core::{Error, ErrorKind};

use crate::Status;

#[derive(clap::Args)]
pub struct Options {
    /// Talk over standard input and output, as is the default; some clients pass this
    #[arg(long)]
    stdio: bool,
}

pub fn run() -> Result<Status, Error> {
    match cargo_navi::lsp::serve() {
        Ok(true) => Ok(Status::Fine),
        Ok(false) => Ok(Status::Mistakes),
        Err(cause) => Err(Error::new(ErrorKind::Input, format!("the client broke off: {cause}"))),
    }
}
