//! Files as people save them, and as they get damaged.
#![allow(clippy::unwrap_used)]

mod archives;
mod damage;
mod environments;
mod finding;
mod gltf;
mod gltf_extensions;
mod materials;
mod mtl;
mod obj;
mod pictures;
mod pieces;
mod scans;

use std::path::PathBuf;

use scene::{Error, Input, Mesh};

/// A scratch folder.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    /// A picture of one colour, in the format that its name says.
    fn picture(&self, name: &str, color: [u8; 3]) -> PathBuf {
        image::RgbImage::from_pixel(8, 8, color.into()).save(self.path(name)).unwrap();
        self.path(name)
    }

    fn mesh(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<Mesh, Error> {
        Mesh::open(&self.write(name, contents))
    }
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T, Error>, words: &[&str]) {
    let message = outcome.err().expect("it should be refused").to_string();
    assert!(words.iter().all(|word| message.contains(word)), "`{message}` should have {words:?}");
}

#[track_caller]
fn assert_warns(mesh: &Mesh, word: &str) {
    assert!(mesh.warnings.iter().any(|warning| warning.contains(word)), "{word} is not in {:?}", mesh.warnings);
}

/// The bytes that an input's picture has at a point with these coordinates.
fn texel(input: &Input, uv: [f32; 2]) -> [u8; 3] {
    let texel = input.texture().expect("it should have a texture").texel_at([uv.into(); 2], false);
    (255.0 * texel.truncate()).round().to_array().map(|byte| byte as u8)
}

/// The corners of its box in the file's coordinates.
fn bounds_in_file(mesh: &Mesh) -> [glam::DVec3; 2] {
    mesh.bounds().map(|corner| corner.as_dvec3() + mesh.origin)
}
