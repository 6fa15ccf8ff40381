//! Where references lead: to the disk, or into an archive.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;
use platform::disk::is_linked;

use super::archive::Archive;
use super::names::{Listing, readings};
use super::reference::{self, Shares};
use crate::error::Outcome;
use crate::{Image, files};

/// Where download sites and artists keep pictures, from the folder of the file that names them.
const PICTURE_FOLDERS: [&[&str]; 3] = [&["textures"], &["..", "textures"], &["..", "..", "textures"]];

/// The files that one file may refer to. It lists each folder once.
pub struct Store {
    archive: Option<Archive>,
    shares: Shares,
    listings: Mutex<HashMap<PathBuf, Arc<Listing>>>,
}

impl Store {
    pub fn disk(shares: Shares) -> Self {
        Self { archive: None, shares, listings: Mutex::default() }
    }

    /// Also returns the meshes in it, with the one to show first.
    pub fn archive(bytes: Vec<u8>) -> Outcome<(Self, Vec<PathBuf>)> {
        let (archive, meshes) = Archive::open(bytes)?;
        Ok((Self { archive: Some(archive), ..Self::disk(Shares::Own) }, meshes))
    }

    pub fn is_disk(&self) -> bool {
        self.archive.is_none()
    }

    /// The folder that a file is in.
    pub fn folder<'a>(&self, path: &'a Path) -> &'a Path {
        if self.is_disk() { files::folder(path) } else { path.parent().unwrap_or(path) }
    }

    pub fn read(&self, path: &Path) -> Outcome<Vec<u8>> {
        self.archive.as_ref().map_or_else(|| files::read(path), |archive| archive.read(path))
    }

    pub fn image(&self, path: &Path) -> Outcome<Arc<Image>> {
        match self.archive {
            Some(_) => Image::embedded(path.file_stem().unwrap_or_default().to_string_lossy().into(), self.read(path)?),
            None => Image::open(path).map_err(|error| error.cause),
        }
    }

    /// Finds the local file that a file in `folder` refers to, forgiving backslashes, another spelling of a name, and a
    /// path that was right only on its author's machine.
    pub fn find(&self, folder: &Path, reference: &str) -> Outcome<PathBuf> {
        self.find_among(folder, reference, &[])
    }

    /// The same, and then in the folders where pictures are kept.
    pub fn find_picture(&self, folder: &Path, reference: &str) -> Outcome<PathBuf> {
        self.find_among(folder, reference, &PICTURE_FOLDERS)
    }

    fn find_among(&self, folder: &Path, reference: &str, elsewhere: &[&[&str]]) -> Outcome<PathBuf> {
        let local = |reading: &String| {
            let plain = reference::plain(reading);
            plain.strip_prefix("file://").filter(|rest| rest.starts_with('/')).unwrap_or(&plain).to_owned()
        };
        let readings: Vec<String> = readings(reference).iter().map(local).collect();
        if readings[0].contains("://") {
            return Err("only local files are read; download it and refer to it by a relative path".into());
        }
        let may_follow =
            || reference::may_follow(&files::canonical(folder).to_string_lossy(), &readings[0], self.shares);
        let exact =
            (self.is_disk() && may_follow()).then(|| folder.join(&readings[0])).filter(|path| platform::is_file(path));
        let under = |way: &[&str]| {
            let folder = self.follow(folder, way)?;
            readings.iter().find_map(|reading| {
                let parts: Vec<&str> = reading.split('/').filter(|part| !part.is_empty()).collect();
                let mut tails = (0..parts.len()).filter_map(|skip| self.follow(&folder, &parts[skip..]));
                tails.find(|path| {
                    self.archive.as_ref().map_or_else(|| platform::is_file(path), |archive| archive.has(path))
                })
            })
        };
        let found = exact.or_else(|| under(&[])).or_else(|| elsewhere.iter().copied().find_map(under));
        // What a link has brought may name nothing of the user's.
        let found = found.filter(|path| !self.is_disk() || !is_linked(folder) || is_linked(path));
        let found = found.ok_or("there is no such file; put it beside the file that names it")?;
        Ok(if self.is_disk() { files::absolute(&found) } else { found })
    }

    /// Where these names lead from a folder, in whatever spelling they are there.
    fn follow(&self, folder: &Path, parts: &[&str]) -> Option<PathBuf> {
        parts.iter().try_fold(folder.to_owned(), |path, &part| match part {
            "." => Some(path),
            ".." if self.is_disk() => Some(path.join(part)),
            ".." => path.parent().map(Path::to_owned),
            _ => Some(path.join(self.listing(&path).find(part)?)),
        })
    }

    fn listing(&self, folder: &Path) -> Arc<Listing> {
        if let Some(archive) = &self.archive {
            return archive.listing(folder);
        }
        let list = || {
            let mut listing = Listing::default();
            let paths = platform::disk::list(folder);
            paths
                .iter()
                .filter_map(|path| path.file_name())
                .for_each(|name| listing.add(name, name.as_encoded_bytes()));
            Arc::new(listing)
        };
        self.listings.lock().entry(folder.into()).or_insert_with(list).clone()
    }
}
