use super::*;

fn mesh(names: &[&str]) -> Mesh {
    Mesh { materials: names.iter().map(|&name| (name.into(), Material::default())).collect(), ..Mesh::default() }
}

fn document(names: &[&str]) -> Document {
    Document::new(mesh(names), vec![Material::default(); names.len()], Stored::default())
}

fn iors(document: &Document) -> Vec<f32> {
    document.materials.iter().map(|material| material.coats[0].ior.value.x).collect()
}

/// A document of a body and a lid, with its file. Both are textured, as each reading makes new pictures.
struct Pot {
    document: Document,
    folder: tempfile::TempDir,
}

impl Pot {
    fn new() -> Self {
        let mut pot = Self { document: document(&["body", "lid"]), folder: tempfile::tempdir().unwrap() };
        image::RgbImage::new(2, 2).save(pot.folder.path().join("a.png")).unwrap();
        let reading = pot.type_in([1.1, 1.2]);
        pot.document.use_file(&pot.path(), reading);
        pot
    }

    fn path(&self) -> std::path::PathBuf {
        self.folder.path().join("m.toml")
    }

    fn type_in(&self, [body, lid]: [f32; 2]) -> Reading {
        let table = |name, ior| format!("[[materials.{name}.coat]]\nior = {ior}\nalpha = {{ texture = 'a.png' }}\n");
        std::fs::write(self.path(), table("body", body) + &table("lid", lid)).unwrap();
        MaterialFile::reread(&self.path(), self.document.text(), true).unwrap()
    }

    fn change_on_disk(&mut self, iors: [f32; 2]) -> Conflicts {
        let reading = self.type_in(iors);
        self.document.merge(&self.path(), reading);
        self.document.conflicts()
    }
}

#[test]
fn a_drag_is_one_step_and_undoing_it_leaves_nothing_to_save() {
    let mut document = document(&["body"]);
    for ior in [1.6, 1.7, 1.8] {
        document.materials[0].coats[0].ior = ior.into();
    }
    document.commit();
    assert!(document.is_edited());
    document.travel(-1);
    assert!(!document.is_edited() && !document.can_undo());
    document.travel(1);
    assert!(iors(&document) == [1.8] && !document.can_redo());
}

#[test]
fn edits_follow_their_names_when_the_mesh_is_exported_again() {
    let mut document = document(&["body", "lid"]);
    document.materials[1].coats[0].ior = 2.0.into();
    document.commit();
    document.replace_mesh(mesh(&["lid", "handle", "body"]));
    assert!(iors(&document) == [2.0, 1.5, 1.5] && document.is_edited());
    document.travel(-1);
    assert!(!document.is_edited());
}

#[test]
fn an_edit_outlasts_an_export_that_leaves_its_material_out() {
    let mut document = document(&["body", "lid"]);
    document.materials[1].coats[0].ior = 2.0.into();
    document.replace_mesh(mesh(&["body"]));
    assert!(document.is_edited() && document.edits().contains_key("lid"));
    document.replace_mesh(mesh(&["body", "lid"]));
    assert_eq!(iors(&document), [1.5, 2.0]);
}

#[test]
fn an_edit_here_and_a_change_to_another_material_on_disk_both_stay() {
    let mut pot = Pot::new();
    pot.document.materials[0].coats[0].ior = 2.0.into();
    assert!(pot.change_on_disk([1.1, 3.0]).is_empty());
    assert!(iors(&pot.document) == [2.0, 3.0] && pot.document.is_edited());
    assert_eq!(pot.document.edits().keys().collect::<Vec<_>>(), ["body"]);
}

#[test]
fn a_material_changed_in_both_places_is_a_conflict_and_neither_version_is_lost() {
    let mut pot = Pot::new();
    pot.document.materials[0].coats[0].ior = 2.0.into();
    let conflicts = pot.change_on_disk([2.5, 3.0]);
    assert!(conflicts.materials == ["body".into()].into() && iors(&pot.document) == [2.0, 3.0]);
    assert_eq!(pot.change_on_disk([2.5, 3.0]), conflicts, "it stays open until it is settled");
    pot.document.settle(true);
    assert!(iors(&pot.document) == [2.5, 3.0] && !pot.document.is_edited());
    pot.document.travel(-1);
    assert_eq!(iors(&pot.document), [2.0, 3.0]);
}

#[test]
fn only_text_that_was_loaded_or_saved_may_be_replaced_without_asking() {
    let mut pot = Pot::new();
    let (path, other) = (pot.path(), pot.folder.path().join("other.toml"));
    assert!(!pot.document.would_overwrite(&path) && !pot.document.would_overwrite(&other));
    std::fs::copy(&path, &other).unwrap();
    std::fs::write(&path, pot.document.text().unwrap().to_owned() + "[materials.spout.bse]\n").unwrap();
    assert!(pot.document.would_overwrite(&path) && pot.document.would_overwrite(&other));
    pot.document.save(&path, Staging::new()).unwrap();
    assert!(!pot.document.would_overwrite(&path));
}
