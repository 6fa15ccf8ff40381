//! How one file names another. Paths are handled as text, so that Windows's rules are tested on every system.

/// Whether a reference may lead to a network share other than the one that its own file is on. Merely looking there
/// sends the user's Windows credentials, so only files that the user writes may.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shares {
    Own,
    Any,
}

/// With forward slashes, and without the `\\?\` that Windows puts before a canonical path.
pub fn plain(path: &str) -> String {
    let path = path.replace('\\', "/");
    match path.strip_prefix("//?/") {
        Some(rest) => rest.strip_prefix("UNC/").map_or(rest.to_owned(), |share| format!("//{share}")),
        None => path,
    }
}

/// The drive or the share of a [`plain`] absolute path, in lower case, and the names below that.
fn split(path: &str) -> (String, Vec<&str>) {
    let mut names: Vec<&str> = path.split('/').filter(|name| !name.is_empty()).collect();
    let depth = if path.starts_with("//") { 2 } else { usize::from(!path.starts_with('/')) };
    let root = names.drain(..depth.min(names.len())).collect::<Vec<_>>().join("/");
    (root.to_lowercase(), names)
}

/// How a file in `folder` refers to `path`: relatively, unless that is on another drive or share. Both are absolute.
pub fn write(folder: &str, path: &str) -> String {
    let (folder, path) = (plain(folder), plain(path));
    let ((own_root, from), (root, to)) = (split(&folder), split(&path));
    if own_root != root {
        return path;
    }
    let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
    [&vec![".."; from.len() - shared], &to[shared..]].concat().join("/")
}

/// Whether a [`plain`] reference from a file in the absolute `folder` may be tried as it stands.
pub fn may_follow(folder: &str, reference: &str, shares: Shares) -> bool {
    let is_device = reference.starts_with("//./");
    !reference.starts_with("//")
        || (!is_device && (shares == Shares::Any || split(reference).0 == split(&plain(folder)).0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_written_on_any_system_is_plain_and_may_be_followed() {
        for (folder, path, written) in [
            ("/home/a/looks", "/home/a/maps/x.png", "../maps/x.png"),
            ("/", "/x.png", "x.png"),
            (r"\\?\C:\looks", r"\\?\C:\looks\maps\x.png", "maps/x.png"),
            (r"c:\looks", r"\\?\C:\x.png", "../x.png"),
            (r"\\?\C:\looks", r"\\?\D:\maps\x.png", "D:/maps/x.png"),
            (r"\\?\C:\looks", r"\\?\UNC\studio\art\x.png", "//studio/art/x.png"),
            (r"\\?\UNC\studio\art\looks", r"\\?\UNC\Studio\art\x.png", "../x.png"),
            (r"\\?\UNC\studio\art\looks", r"\\?\UNC\studio\scans\x.png", "//studio/scans/x.png"),
        ] {
            assert_eq!(write(folder, path), written);
            assert!(may_follow(folder, &plain(written), Shares::Any), "{written}");
        }
    }

    #[test]
    fn a_canonical_path_in_a_saved_file_is_followed() {
        for (saved, followed) in [(r"\\?\D:\x.png", "D:/x.png"), (r"\\?\UNC\studio\art\x.png", "//studio/art/x.png")] {
            assert_eq!(plain(saved), followed);
            assert!(may_follow(r"C:\looks", followed, Shares::Any));
        }
    }

    #[test]
    fn a_mesh_leads_to_no_share_but_its_own_and_nothing_leads_to_a_device() {
        assert!(may_follow(r"\\?\UNC\studio\art\pots", "//studio/art/x.png", Shares::Own));
        assert!(!may_follow(r"C:\downloads", "//studio/art/x.png", Shares::Own));
        assert!(!may_follow(r"C:\looks", &plain(r"\\.\pipe\x"), Shares::Any));
    }
}
