//! The output of `apply`: a file that appears whole or not at all, or a stream.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::draft::Draft;
use crate::stream::Output;

/// Dropping it without `commit` leaves the target as it was.
pub struct Destination {
    /// `None` for a pipe or device.
    pending: Option<(Draft, PathBuf)>,
}

impl Destination {
    pub fn open(path: &Path) -> io::Result<(Self, Output)> {
        let stream = Self { pending: None };
        if super::is_standard_stream(path) {
            return Ok((stream, Output::pipe(io::stdout())));
        }
        let existing = fs::metadata(path).ok();
        if let Some(metadata) = &existing {
            // A rename would replace a file that may not be written. This also refuses a folder.
            let file = File::options().write(true).open(path)?;
            if !metadata.is_file() {
                return Ok((stream, Output::pipe(file)));
            }
        }
        // A symbolic link keeps pointing at the file.
        let target = if existing.is_some() {
            path.canonicalize()?
        } else {
            std::path::absolute(path)?
        };
        let draft = Draft::new(folder_of(&target))?;
        if let Some(metadata) = existing {
            // Some file systems have no owners or permissions to set.
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                let _ = fchown(&draft.file, Some(metadata.uid()), Some(metadata.gid()))
                    .or_else(|_| fchown(&draft.file, None, Some(metadata.gid())));
            }
            let _ = draft.file.set_permissions(metadata.permissions());
        }
        let output = Output::file(draft.file.try_clone()?);
        Ok((
            Self {
                pending: Some((draft, target)),
            },
            output,
        ))
    }

    pub fn commit(self) -> io::Result<()> {
        let Some((draft, target)) = self.pending else {
            return Ok(());
        };
        // After a power cut, the name must hold either the old content or the new.
        if target.exists() {
            draft.file.sync_all()?;
        }
        draft.publish(folder_of(&target), &target)
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}
