//! Opening a mesh file of any format.

use std::path::Path;
use std::sync::Arc;

use crate::error::Outcome;
use crate::files::{self, Shares, Store};
use crate::geometry::{NOT_FINITE_FACES, SCALED_TO_NOTHING};
use crate::named::number_namesakes;
use crate::{Error, Mesh, gltf_file, obj_file, ply_file, stl_file, winding};

impl Mesh {
    /// Reads OBJ, glTF, PLY or STL with its materials and textures, or a zip archive that holds one.
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::open_variant(path, None)
    }

    /// The same, in one of its [`Self::variants`].
    pub fn open_variant(path: &Path, variant: Option<&str>) -> Result<Self, Error> {
        let read = || {
            if files::extension(path) != "zip" {
                return Self::read(&Arc::new(Store::disk(Shares::Own)), path, variant);
            }
            let (store, meshes) = Store::archive(files::read(path)?)?;
            let shown = meshes[0].display();
            let mut mesh =
                Self::read(&Arc::new(store), &meshes[0], variant).map_err(|cause| format!("{shown}: {cause}"))?;
            if let [_, next, more @ ..] = &meshes[..] {
                let more = if more.is_empty() { String::new() } else { format!(" or {} more", more.len()) };
                mesh.warnings.push(format!("{shown} is shown; unpack the archive to open {}{more}", next.display()));
            }
            mesh.files.clear();
            Ok(mesh)
        };
        read().map_err(Error::at(path))
    }

    fn read(store: &Arc<Store>, path: &Path, variant: Option<&str>) -> Outcome<Self> {
        if store.is_disk() {
            check_declared_size(path)?;
        }
        let (bytes, folder) = (store.read(path)?, store.folder(path));
        if bytes.is_empty() {
            return Err("the file is empty; export it again".to_owned());
        }
        let mut mesh = match files::extension(path).as_str() {
            "obj" => obj_file::read(bytes, store, folder),
            "ply" => ply_file::read(bytes, store, folder),
            "stl" => stl_file::read(bytes),
            _ => gltf_file::read(bytes, store, folder, variant),
        }?;
        if mesh.triangles() == 0 {
            let has = |warning: &str| mesh.warnings.iter().any(|own| own == warning);
            return Err(String::from(if has(NOT_FINITE_FACES) {
                "it has no triangles with finite corners; mend the mesh and export it again"
            } else if has(SCALED_TO_NOTHING) {
                "all its parts have a scale of 0; give them a size and export it again"
            } else {
                "there are no triangles in it; export faces, not only points or lines"
            }));
        }
        if !mesh.bounds().iter().all(|corner| (corner.as_dvec3() + mesh.origin).abs().max_element() < 1e18) {
            return Err("its coordinates are too large to draw; check its transforms and export it again".into());
        }
        if let Some(wanted) = variant.filter(|_| mesh.variant.is_none()) {
            let warning =
                format!("it has no variant \"{wanted}\", so its default is shown; it has {:?}", mesh.variants);
            mesh.warnings.push(warning);
        }
        winding::reconcile(&mut mesh);
        number_namesakes(mesh.materials.iter_mut().map(|(name, _)| name));
        gltf_file::objects::separate(&mut mesh);
        Ok(mesh)
    }
}

/// Refuses a file whose header declares too much, before the rest of it is read.
fn check_declared_size(path: &Path) -> Outcome<()> {
    match files::extension(path).as_str() {
        "stl" => files::read_start(path).and_then(|(start, length)| stl_file::declared(&start, length).map(drop)),
        "ply" => ply_file::check_header(&files::read_start(path)?.0),
        _ => Ok(()),
    }
}
