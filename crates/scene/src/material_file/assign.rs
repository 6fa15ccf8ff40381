//! Which of a file's materials each of a mesh's gets, and changing the file to give it others.

use super::format::{MaterialFile, Object};
use crate::{Material, Member, Mesh};

impl MaterialFile {
    /// What it has for the material of this name in a mesh that is no set.
    pub fn material_for(&self, mesh: &Mesh, name: &str) -> Option<&Material> {
        let of_groups = || self.named.get("default").filter(|_| mesh.groups.iter().any(|own| own == name));
        self.named.get(name).or_else(of_groups).or(self.whole.as_ref())
    }

    fn object(&self, member: &Member) -> Option<&Object> {
        self.objects.iter().find(|object| object.name == member.name)
    }

    /// What an object's material of this name becomes, unless the file has one under its name in the set.
    fn glazed(&self, member: &Member, name: &str, own: &Material) -> Material {
        let mut material = self.material_for(member.own(), name).unwrap_or(own).clone();
        let Some(glaze) = self.object(member).and_then(|object| object.glaze.as_ref()) else { return material };
        match glaze.material.material_for(member.own(), name) {
            Some(other) if glaze.is_coat => material.lay_coats(other),
            Some(other) => material = other.clone(),
            None => {}
        }
        material
    }

    /// The mesh's materials, with this file's in their place.
    pub fn materials_for(&self, mesh: &Mesh) -> Vec<Material> {
        let mut owners =
            mesh.objects().iter().flat_map(|member| member.own().materials.iter().map(move |own| (member, &own.0)));
        let assigned = |(name, own): &(String, Material)| match owners.next() {
            Some((member, inner)) => self.named.get(name).cloned().unwrap_or_else(|| self.glazed(member, inner, own)),
            None => self.material_for(mesh, name).unwrap_or(own).clone(),
        };
        mesh.materials.iter().map(assigned).collect()
    }

    /// A warning for each name that the mesh does not have.
    pub fn unused(&self, mesh: &Mesh) -> Vec<String> {
        let answers = |mesh: &Mesh, name: &str| {
            mesh.materials.iter().any(|own| own.0 == name) || (name == "default" && !mesh.groups.is_empty())
        };
        let is_known =
            |name: &str| answers(mesh, name) || mesh.objects().iter().any(|member| answers(member.own(), name));
        let names: Vec<&str> = mesh.materials.iter().map(|(name, _)| name.as_str()).collect();
        let unused = self.named.keys().filter(|name| !is_known(name));
        unused.map(|name| format!("the mesh has no material named \"{name}\"; it has {names:?}")).collect()
    }

    /// The `[[object]]` tables for a mesh's objects. Each keeps the glaze that this file gives it.
    pub fn objects_of(&self, mesh: &Mesh) -> Vec<Object> {
        let table = |member: &Member| {
            let glaze = self.object(member).and_then(|object| object.glaze.clone());
            Some(Object { name: member.name.clone(), mesh: member.source.clone()?, glaze, pose: member.pose })
        };
        mesh.objects().iter().filter_map(table).collect()
    }

    /// The least change to this file that makes it give `mesh` the materials `assigned`, and hold its objects.
    pub fn updated(&self, mesh: &Mesh, assigned: &[Material]) -> Self {
        let mut file = Self { objects: self.objects_of(mesh), ..self.clone() };
        for gone in self.objects.iter().filter(|object| mesh.objects().iter().all(|own| own.name != object.name)) {
            file.named.retain(|name, _| name.split('/').next() != Some(&gone.name));
        }
        let names = || mesh.materials.iter().map(|(name, _)| name);
        let mut unnamed = names().zip(assigned).filter(|(name, _)| !self.named.contains_key(*name)).map(|own| own.1);
        if let Some(first) = unnamed.next()
            && !mesh.is_set()
            && (self.whole.is_some() || self.named.is_empty())
            && unnamed.all(|other| other == first)
        {
            file.whole = Some(first.clone());
        }
        for ((name, assigned), given) in names().zip(assigned).zip(file.materials_for(mesh)) {
            if *assigned != given {
                file.named.insert(name.clone(), assigned.clone());
            }
        }
        file
    }
}
