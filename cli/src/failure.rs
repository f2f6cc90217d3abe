//! Why a command, or its work on one file, stopped.

use std::fmt::Display;
use std::io;

pub type Result<T, E = Failure> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// The arguments make no sense, whatever the files hold.
    #[error("{0}")]
    WrongCall(String),
    /// The input is damaged, or cannot be moved as asked.
    #[error("{0}")]
    Refused(String),
    #[error("cannot read: {0}")]
    Read(io::Error),
    #[error("cannot write: {0}")]
    Write(io::Error),
}

impl Failure {
    pub fn refused(cause: impl Display) -> Self {
        Self::Refused(cause.to_string())
    }

    pub fn at_line(line: u64, cause: impl Display) -> Self {
        Self::Refused(format!("line {line}: {cause}"))
    }

    pub fn at_byte(byte: u64, cause: impl Display) -> Self {
        Self::Refused(format!("byte {byte}: {cause}"))
    }

    pub fn cut_short(byte: u64, place: impl Display) -> Self {
        Self::at_byte(byte, format_args!("the file is cut short in {place}"))
    }

    pub fn exit_status(&self) -> u8 {
        if matches!(self, Self::WrongCall(_)) {
            2
        } else {
            1
        }
    }
}

/// The start of some text from a file, in quotes, for a message.
pub fn quoted(text: impl AsRef<[u8]>) -> String {
    const SHOWN: usize = 40;
    let text = text.as_ref();
    let start = String::from_utf8_lossy(&text[..text.len().min(SHOWN)]);
    let ellipsis = if text.len() > SHOWN { "…" } else { "" };
    format!("'{start}{ellipsis}'")
}

/// "1 point", "2 points".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
