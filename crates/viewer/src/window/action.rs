//! What menus, keys, drops and dialogs ask the session to do, and what it asks the user in turn.

use std::path::PathBuf;

use scene::files::Kind;
use scene::{Input, Material, Reading, Slot, Up};

use super::document::Scene;
use super::recovery::Abandoned;
use crate::cli::{Options, Viewpoint};
use crate::inputs::{Changes, Named};

/// One input of a material: the base's, or that of the coat with this index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub coat: Option<usize>,
    pub slot: Slot,
}

impl Place {
    pub fn input(self, material: &mut Material) -> Option<&mut Input> {
        let inputs: Vec<_> = match self.coat {
            Some(coat) => Slot::COAT.into_iter().zip(material.coats.get_mut(coat)?.inputs_mut()).collect(),
            None => Slot::BASE.into_iter().zip(material.base.inputs_mut()).collect(),
        };
        inputs.into_iter().find(|(slot, _)| *slot == self.slot).map(|(_, input)| input)
    }
}

/// What a picture is wanted for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Use {
    /// The texture of an input, under any decals.
    Texture(Place),
    /// The selected zone's mask.
    Mask,
    /// A decal on the clay, under the glaze.
    Underglaze,
    /// The shape of a new zone, over the glaze.
    Overglaze,
}

/// What is done to the selected object.
#[derive(Clone, Copy)]
pub enum Arranging {
    Duplicate,
    Delete,
    DropToFloor,
}

/// What a path is wanted for.
pub enum Purpose {
    Open,
    /// A part of a material file.
    Materials(Taking),
    Texture(Use),
    /// A mesh to add to the scene.
    Object,
    Picture,
    Gltf,
    /// With what to do once the material is saved.
    Save(Option<Box<Action>>),
}

impl Purpose {
    pub fn is_saving(&self) -> bool {
        matches!(self, Self::Save(_) | Self::Picture | Self::Gltf)
    }

    /// What the files that it reads are called, and their kinds.
    pub fn reads(&self) -> (&'static str, &'static [Kind]) {
        match self {
            Self::Materials(_) => ("Materials", &[Kind::Material]),
            Self::Object => ("Meshes", &[Kind::Mesh]),
            Self::Texture(_) => ("Pictures", &[Kind::Texture]),
            _ => ("Meshes, environments and materials", &[Kind::Mesh, Kind::Environment, Kind::Material]),
        }
    }
}

/// What a file dialog ends in.
pub enum Choice {
    Path(PathBuf),
    /// It was cancelled or it failed, which the system does not tell apart. This is the text to start typing from.
    Nothing(String),
    /// There is nothing more to do: a browser has opened what was picked, or says that nothing was.
    #[cfg(target_family = "wasm")]
    Done,
}

pub enum Action {
    /// Asks for a path.
    Choose(Purpose),
    Open(PathBuf),
    /// A built-in mesh, or with none the opening scene.
    Shape(Option<String>),
    /// Reads a material file.
    Take(PathBuf, Taking),
    /// Replaces the scene, with what that was made from.
    Show(Box<Scene>, Box<Opening>),
    /// Replaces the materials by those of another file.
    UseFile(PathBuf, Box<Reading>),
    Assign(Use, PathBuf),
    /// Adds a mesh to the scene, beside the others.
    AddObject(Named),
    Arrange(Arranging),
    /// Saves the selected material in the user's library, whatever is there under this name.
    SaveGlaze(String),
    /// With what to do once the material is saved.
    Save(Option<Box<Action>>),
    /// Saves whatever the file holds now.
    Overwrite(PathBuf, Option<Box<Action>>),
    Restore(Abandoned),
    /// Ends the conflicts with the document's file, by taking its version or by keeping the edits.
    Settle {
        takes_file: bool,
    },
    /// Renders into a file, whatever is there now.
    Render(PathBuf),
    /// Writes the mesh in its materials into a file, whatever is there now.
    Export(PathBuf),
    /// Copies the `render` command for a view of this size.
    CopyCommand([u32; 2]),
    /// Copies a link to the site at this address.
    CopyLink(String),
    Undo,
    Redo,
    Frame,
    /// Takes meshes' files to have this axis up.
    Stand(Up),
    /// Reads the mesh again in this variant, or in its default.
    Wear(Option<String>),
    Quit,
}

/// Something that the user must answer before going on. Cancelling loses nothing.
pub enum Question {
    /// This would lose unsaved edits.
    Unsaved(Action),
    /// Saving would replace text that the window has not loaded.
    Overwrite(PathBuf, Option<Box<Action>>),
    /// Something was changed both here and in its file. With what to do once that is settled.
    Conflict(Option<Box<Action>>),
    /// Another window ended with these edits unsaved.
    Restore(Abandoned),
    /// This material file lies beside the mesh.
    Beside(PathBuf),
    /// The command for a view of this size needs the materials in a file.
    SaveFirst([u32; 2]),
    /// How a picture is to be rendered.
    Picture,
    /// Rendering or exporting would replace a file.
    Replace(PathBuf),
    /// Which input a dropped picture is for.
    Slot(PathBuf),
    /// The name to save a glaze under, as far as it has been typed.
    Glaze(String),
    /// The address of the site that a link is to lead to, as far as it has been typed.
    Site(String),
    /// The system has no file dialog, so a path must be typed.
    Path(Purpose, String),
}

/// What a new document is made from.
#[derive(Default)]
pub struct Opening {
    /// With none, the opening scene.
    pub mesh: Option<Named>,
    /// Further meshes, which stand beside that one.
    pub beside: Vec<Named>,
    pub variant: Option<String>,
    pub material: Option<Named>,
    /// Whether that file only lends its materials, so that its scene is passed over.
    pub is_borrowed: bool,
    pub changes: Changes,
    /// A material from the last mesh, to go on all of this one.
    pub carried: Option<Material>,
    pub recovered: Option<Abandoned>,
    pub viewpoint: Option<Viewpoint>,
    /// The light to take on with it.
    pub staged: Option<Box<Options>>,
    /// The light that an earlier window had changed that to.
    pub restored: Option<Box<Options>>,
}

/// How much of a material file is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Taking {
    Everything,
    /// All but its mesh.
    ForThisMesh,
    /// Its materials, as an edit. The document keeps its own file.
    Materials,
    /// Its coats, over the materials that are there.
    Coats,
}
