//! Indentation in spaces or in tabs. What is inside a string or a comment is left alone.

use std::convert::Infallible;

use super::layout::INDENT;

#[derive(Clone, Copy, Default)]
pub struct Margin {
    pub width: usize,
    pub has_tabs: bool,
}

impl Margin {
    pub fn text(self) -> String {
        let tabs = if self.has_tabs { self.width / INDENT } else { 0 };
        "\t".repeat(tabs) + &" ".repeat(self.width - tabs * INDENT)
    }
}

/// Takes the printer's output, in which a line break and its indentation are pieces of their own.
pub struct Page {
    pub text: String,
    has_tabs: bool,
    /// The spaces since the last line break, if nothing else has come.
    pending: Option<usize>,
}

impl Page {
    pub fn new(has_tabs: bool) -> Self {
        Self { text: String::new(), has_tabs, pending: None }
    }
}

impl pretty::Render for Page {
    type Error = Infallible;

    fn write_str(&mut self, piece: &str) -> Result<usize, Infallible> {
        if let Some(width) = self.pending.as_mut().filter(|_| piece.bytes().all(|it| it == b' ')) {
            *width += piece.len();
            return Ok(piece.len());
        }
        let margin = Margin { width: self.pending.unwrap_or(0), has_tabs: self.has_tabs };
        self.text.extend([&margin.text(), piece]);
        self.pending = (piece == "\n").then_some(0);
        Ok(piece.len())
    }

    fn fail_doc(&self) -> Infallible {
        unreachable!("the layout has no document that can fail")
    }
}

impl pretty::RenderAnnotated<'_, ()> for Page {
    fn push_annotation(&mut self, (): &()) -> Result<(), Infallible> {
        Ok(())
    }

    fn pop_annotation(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}
