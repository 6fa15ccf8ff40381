//! Adding objects to a document, moving them and taking them away.

use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use scene::{Material, MaterialFile, Member, Mesh, Named, Object, Pose, builtin, limits};

use super::{Document, Version, differences};
use crate::window::action::Arranging;

/// An object with its materials.
type Piece = (Member, Vec<Material>);

/// Whether two files differ in which objects they have, or in where those stand.
pub fn have_moved(before: &MaterialFile, after: &MaterialFile) -> bool {
    let place = |object: &Object| (object.name.clone(), object.mesh.clone(), object.pose);
    !before.objects.iter().map(place).eq(after.objects.iter().map(place))
}

impl Document {
    /// Whether its objects are not as they were last saved.
    pub fn is_rearranged(&self) -> bool {
        self.mesh.objects() != self.saved.mesh.objects()
    }

    /// Whether its file has every one of its objects.
    pub fn is_in_its_file(&self) -> bool {
        self.stored.file.objects.len() == self.mesh.objects().len()
    }

    /// Whether a newer version of its file has other objects, or has them elsewhere.
    pub fn is_moved_by(&self, file: &MaterialFile) -> bool {
        have_moved(&self.stored.file, file)
    }

    /// The object that wears the selected material, if it is a set.
    pub fn selected_object(&self) -> Option<usize> {
        self.mesh.object_materials().position(|materials| materials.contains(&self.selected))
    }

    pub fn select_object(&mut self, object: usize) {
        let first = self.mesh.object_materials().nth(object);
        first.into_iter().for_each(|materials| self.select(materials.start));
    }

    fn pieces(&self) -> Vec<Piece> {
        let materials = self.mesh.object_materials().map(|own| self.materials[own].to_vec());
        self.mesh.objects().iter().cloned().zip(materials).collect()
    }

    fn set_pieces(&mut self, pieces: Vec<Piece>) {
        let (members, materials): (Vec<_>, Vec<_>) = pieces.into_iter().unzip();
        self.take(Version { mesh: Arc::new(Mesh::gather(members)), materials: materials.concat() });
    }

    /// Takes other objects. Each material that keeps its name stays as it is.
    pub fn rearrange(&mut self, mesh: Arc<Mesh>) {
        self.take(Version { materials: self.matched(&mesh, &self.version()), mesh });
    }

    /// Takes the objects that its file now has, unless they have been rearranged here too. That is a conflict.
    pub fn merge_objects(&mut self, theirs: Mesh) {
        self.commit();
        let (is_rearranged, edits) = (self.is_rearranged(), differences(&self.mesh, &self.materials, &self.saved()));
        self.saved = Version { materials: self.stored.file.materials_for(&theirs), mesh: Arc::new(theirs) };
        self.conflicts.objects |= is_rearranged;
        if !is_rearranged {
            self.take(self.saved.clone());
            self.apply(edits);
        }
    }

    /// Stands one more beside the others, and selects it.
    fn add(&mut self, mut pieces: Vec<Piece>, (mut member, materials): Piece) -> Result<()> {
        ensure!(pieces.len() < limits::OBJECTS, "a scene holds at most {} objects; delete one first", limits::OBJECTS);
        member.stand_beside(&pieces.iter().map(|own| own.0.clone()).collect::<Vec<_>>());
        pieces.push((member, materials));
        let last = pieces.len() - 1;
        self.set_pieces(pieces);
        self.select_object(last);
        Ok(())
    }

    /// Its objects. A mesh that is alone, and came from `source`, counts as one.
    fn as_pieces(&self, source: Option<&Named>) -> Result<Vec<Piece>> {
        if self.mesh.is_set() {
            return Ok(self.pieces());
        }
        ensure!(self.mesh.variant.is_none(), "an object of a set has no variants; choose the default one first");
        // The opening scene's glaze is no part of the shape that a saved set would name.
        let (source, own) = match source {
            Some(source) => (source.absolute(), self.mesh.clone()),
            None => (Named::Builtin("vase".into()), Arc::new(builtin::shape("vase").unwrap_or_default())),
        };
        Ok(vec![(Member::new(source.stem(), Some(source), own), self.materials.clone())])
    }

    /// Adds a mesh. One with no material of its own gets the selected one, unless that has zones or pictures, which
    /// were made for another shape. `own_source` is where the document's mesh came from.
    pub fn add_object(&mut self, own_source: Option<&Named>, source: &Named, mesh: Mesh) -> Result<()> {
        let selected = &self.materials[self.selected];
        let glaze = match selected.zones.is_empty() && selected.textures().next().is_none() {
            true => selected.clone(),
            false => builtin::preset(builtin::FIRST_FINISH).unwrap_or_default(),
        };
        let is_bare = |own: &Material| *own == builtin::unassigned(false);
        let materials = mesh.materials.iter().map(|(_, own)| if is_bare(own) { &glaze } else { own }.clone()).collect();
        let member = Member::new(source.stem(), Some(source.absolute()), Arc::new(mesh));
        self.add(self.as_pieces(own_source)?, (member, materials))
    }

    /// Changes the selected object's pose. It turns and grows about the middle of its foot.
    pub fn pose_object(&mut self, change: impl FnOnce(&mut Pose)) {
        let (Some(object), mut pieces) = (self.selected_object(), self.pieces()) else { return };
        let member = &mut pieces[object].0;
        let (before, foot) = (member.pose, member.foot());
        change(&mut member.pose);
        if (member.pose.turn, member.pose.scale) != (before.turn, before.scale) {
            member.stand_at(foot);
        }
        if member.pose != before {
            self.set_pieces(pieces);
        }
    }

    pub fn arrange(&mut self, own_source: Option<&Named>, arranging: Arranging) -> Result<()> {
        let (object, mut pieces) = (self.selected_object().unwrap_or(0), self.as_pieces(own_source)?);
        match arranging {
            Arranging::Duplicate => {
                let mut copy = pieces[object].clone();
                copy.0.name = copy.0.source.as_ref().map(Named::stem).unwrap_or_default();
                return self.add(pieces, copy);
            }
            Arranging::Delete if pieces.len() == 1 => bail!("this is the only object; add another first"),
            Arranging::Delete => {
                pieces.remove(object);
                self.set_pieces(pieces);
                self.select_object(object.saturating_sub(1));
            }
            Arranging::DropToFloor => {
                let others = pieces.iter().enumerate().filter(|(at, _)| *at != object).map(|(_, own)| own.0.foot().y);
                let fall = others.reduce(f64::min).map_or(0.0, |floor| pieces[object].0.foot().y - floor);
                self.pose_object(|pose| pose.position.y -= fall);
            }
        }
        Ok(())
    }

    /// The `[[object]]` tables that recovery needs. Each one's glaze is in the document's own file, or among its edits.
    pub fn object_tables(&self) -> Vec<Object> {
        MaterialFile::default().objects_of(&self.mesh)
    }
}
