//! What a material comes to in a program that has none of our shaders: plain glTF, and patterns and pooling as
//! textures or vertex attributes.

mod atlas;
mod finishes;
mod layout;
mod maps;
mod plain;
mod portable;
mod regions;
mod shrink;
mod sites;
mod unwrap;

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::Vec4;
use scene::gltf_export::{Baked, PerVertex, Settings, is_kept};
use scene::{Body, Finish, Material, Member, Mesh, Part, Texture};

use self::atlas::Atlas;
use crate::material::setting::Setting;
use crate::material::{effective, is_procedural};
use crate::passes::bake::{self, Quantity, Site};
use crate::shape::Shape;
use crate::space::Space;
use crate::surfaces::Surfaces;
use crate::{Error, Model, Renderer};

/// The most between the points that a vertex takes its mean of, in unit space. Pooling has no finer detail.
const SPACING: f32 = 0.02;

/// The name and the material that another is a region of, if it is one.
type Whole = Option<Arc<(String, Material)>>;

/// It is told the share that is done, and says whether to go on.
pub type Progress<'a> = &'a (dyn Fn(f32) -> bool + Sync);

/// What all of one object's materials share.
struct Oven<'a> {
    renderer: &'a Renderer,
    shape: &'a Shape,
    space: Space,
    settings: Settings,
    /// Whether other materials take turns on the same triangles, and may need their tangents.
    has_variants: bool,
    /// In its own coordinates, and cut into its regions.
    mesh: Mesh,
}

/// One material, on the parts that wear it.
struct Baking<'a> {
    oven: &'a Oven<'a>,
    name: &'a str,
    /// Effective.
    material: Material,
    parts: Vec<usize>,
    /// None if it needs none, or can have none.
    atlas: Option<Atlas>,
    /// Those that were baked, by their inputs' places, each with its scale.
    normal_maps: Vec<(usize, (Texture, f32))>,
    warnings: Vec<&'static str>,
}

impl Oven<'_> {
    async fn measure(
        &self,
        material: &Material,
        quantity: Quantity,
        count: usize,
        site: impl Fn(usize) -> Site + Sync,
    ) -> Result<Vec<Vec4>, Error> {
        let Renderer { gpu, tables, materials, bake: pass, .. } = self.renderer;
        let (traits, bindings) =
            materials.bind_unlit(material, Setting { shape: Some(self.shape), ..Setting::default() });
        Ok(pass.measure(gpu, &bake::program(traits, quantity), [tables, &bindings], count, site).await?)
    }

    /// Fills in its mesh from a body's, with a part and a material for each region. Returns, for each part, which of
    /// the body's it is from; and for each material, the name and the zoned material that it is a region of.
    async fn cut(
        &mut self,
        names: &[(String, Material)],
        assigned: &[Material],
    ) -> Result<(Vec<usize>, Vec<Whole>), Error> {
        let (Renderer { gpu, materials, tables, .. }, surfaces) = (self.renderer, Surfaces::new(assigned));
        let mut pieces = Vec::new();
        for (number, part) in self.shape.parts.iter().enumerate() {
            let (chooser, first) = (&surfaces.all[part.material], surfaces.showing(part.material).start);
            if chooser.zoned.is_none() {
                pieces.push((number, first, part.geometry.clone()));
                continue;
            }
            let setting = Setting { shape: Some(self.shape), is_posed: false, zoned: chooser.zoned.as_ref() };
            let (traits, bindings) = materials.bind_unlit(&chooser.material, setting);
            let program = bake::program(traits, Quantity::Region);
            let find =
                regions::Finder { pass: &self.renderer.bake, gpu, program: &program, groups: [tables, &bindings] };
            let regions = regions::cut(part, &self.space, &find).await?;
            pieces.extend(regions.into_iter().map(|(region, geometry)| (number, first + region, Arc::new(geometry))));
        }
        // A material with no zones keeps its place, which a glTF's own numbers depend on.
        let key = |surface: usize| (surfaces.all[surface].owner, surface);
        let plain = (0..assigned.len()).filter(|&own| assigned[own].zones.is_empty());
        let mut numbers: BTreeMap<_, _> =
            plain.chain(pieces.iter().map(|own| own.1)).map(|own| (key(own), 0)).collect();
        let whole = |((name, _), own): (&(String, Material), &Material)| {
            (!own.zones.is_empty()).then(|| Arc::new((name.clone(), own.clone())))
        };
        let (wholes, mut related): (Vec<Whole>, _) = (names.iter().zip(assigned).map(whole).collect(), Vec::new());
        for (&(owner, surface), number) in &mut numbers {
            let region = surfaces.all[surface].zoned.as_ref().map(|zoned| format!(", region {}", zoned.region + 1));
            *number = self.mesh.materials.len();
            let name = names[owner].0.clone() + &region.unwrap_or_default();
            self.mesh.materials.push((name, surfaces.all[surface].material.clone()));
            related.push(wholes[owner].clone());
        }
        for (part, surface, geometry) in &pieces {
            let (geometry, instances) = (geometry.clone(), self.shape.parts[*part].instances.clone());
            self.mesh.parts.push(Part { geometry, material: numbers[&key(*surface)], instances });
        }
        Ok((pieces.into_iter().map(|own| own.0).collect(), related))
    }

    /// Bakes its mesh's material of this number. Returns warnings too.
    async fn bake(
        &mut self,
        number: usize,
        whole: Whole,
        needs_plain: bool,
        progress: Progress<'_>,
    ) -> Result<(Baked, Vec<String>), Error> {
        let (name, given) = &self.mesh.materials[number].clone();
        let material = effective(given, Model::Celadon);
        // Only our own extension brings such a material in, and its file has it baked already.
        if !needs_plain && is_procedural(&material) {
            return Ok(Default::default());
        }
        let parts = (0..self.mesh.parts.len()).filter(|&part| self.mesh.parts[part].material == number).collect();
        let needs_atlas = layout::needs_atlas(&material) || material.has(Finish::Anisotropy) && self.is_bare(number);
        let exact = whole.as_ref().map_or(given, |whole| &whole.1);
        let laid = match needs_plain && needs_atlas {
            true => self.lay_out(number, [&material, exact], &|share| progress(0.5 * share))?,
            false => None,
        };
        let ((atlas, additions), (normal_maps, warnings)) = (laid.unzip(), Default::default());
        // Held while it is baked, so that its coats are solved once.
        let _solution = self.renderer.materials.coats.of(&material);
        let mut baking = Baking { oven: self, name, material, parts, atlas, normal_maps, warnings };
        let (portable, additions) = (baking.portable(given).await?, additions.flatten());
        let mut baked = Baked { portable, additions, whole, ..Baked::default() };
        progress(0.75).then_some(()).ok_or(Error::Cancelled)?;
        if needs_plain {
            let (plain, colors) = baking.plain().await?;
            (baked.plain, baked.colors) = (Some(plain), colors);
        }
        Ok((baked, baking.warnings.iter().map(|warning| format!("\"{name}\": {warning}")).collect()))
    }
}

impl Baking<'_> {
    /// At every vertex. Without `colored`, the mesh's own colours count as white.
    async fn at_vertices(
        &self,
        material: &Material,
        quantity: Quantity,
        colored: bool,
    ) -> Result<PerVertex<Vec4>, Error> {
        let mut all = PerVertex::new();
        for &part in &self.parts {
            let sites =
                sites::placed(&self.oven.mesh.parts[part].geometry, &self.oven.mesh.parts[part], &self.oven.space);
            let site =
                |index: usize| Site { color: if colored { sites[index].color } else { Vec4::ONE }, ..sites[index] };
            all.insert(part, self.oven.measure(material, quantity, sites.len(), site).await?);
        }
        Ok(all)
    }

    /// For every vertex, the mean over the surface around it.
    async fn around_vertices(&self, material: &Material, quantity: Quantity) -> Result<PerVertex<Vec4>, Error> {
        let mut all = PerVertex::new();
        for &part in &self.parts {
            // Unit space leaves the floor out, which may be of any size.
            let Space { whole: [low, high], .. } = self.oven.space;
            let spacing = SPACING * (0.5 * (high - low).max_element()).max(1.0);
            let spread = sites::Spread::new(&self.oven.mesh.parts[part], &self.oven.space, spacing);
            all.insert(
                part,
                spread.means(&self.oven.measure(material, quantity, spread.count(), |at| spread.site(at)).await?),
            );
        }
        Ok(all)
    }

    fn warn(&mut self, warning: &'static str) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}

/// What is to be written.
#[derive(Default)]
pub struct Prepared {
    /// With tangents, and cut into its regions if any material has zones.
    pub mesh: Mesh,
    /// One for each of that mesh's materials. None has zones.
    pub materials: Vec<Material>,
    /// For each of those.
    pub baked: Vec<Baked>,
    /// What could not be kept.
    pub warnings: Vec<String>,
}

impl Prepared {
    /// Adds one body of `whole`, whose parts have become the oven's. `sources` says which each is from.
    fn add(&mut self, whole: &Mesh, body: &Body, oven: Oven, sources: &[usize]) {
        let first = self.mesh.materials.len();
        for (part, source) in oven.mesh.parts.iter().zip(sources) {
            let instances = whole.parts[body.parts.start + source].instances.clone();
            self.mesh.parts.push(Part { geometry: part.geometry.clone(), material: first + part.material, instances });
        }
        self.materials.extend(oven.mesh.materials.iter().map(|(_, material)| material.clone()));
        // A glTF that is kept is compared with the materials that it had.
        let own =
            if self.mesh.gltf.is_some() { &whole.materials[body.materials.clone()] } else { &oven.mesh.materials };
        self.mesh.materials.extend_from_slice(own);
        if !whole.members.is_empty() {
            let mut member = Member::new(body.name.into(), None, Arc::new(oven.mesh));
            member.pose.turn = body.turn();
            self.mesh.members.push(member);
        }
    }
}

/// Renumbers the parts that values for vertices are kept by.
fn shift<T>(values: &mut PerVertex<T>, by: usize) {
    *values = std::mem::take(values).into_iter().map(|(part, own)| (part + by, own)).collect();
}

/// Bakes a mesh in these materials.
pub async fn bake(
    renderer: &Renderer,
    mesh: &Mesh,
    assigned: &[Material],
    settings: Settings,
    progress: Progress<'_>,
) -> Result<Prepared, Error> {
    let gltf = mesh.gltf.clone().filter(|_| assigned.iter().all(|material| material.zones.is_empty()));
    let bare = Mesh { origin: mesh.origin, lamps: mesh.lamps.clone(), gltf, ..Mesh::default() };
    let mut prepared = Prepared { mesh: bare, ..Prepared::default() };
    let has_more = |own: &Mesh| own.gltf.as_ref().is_some_and(|source| source.has_more_than_meshes());
    if prepared.mesh.gltf.is_none() && (has_more(mesh) || mesh.objects().iter().any(|member| has_more(member.own()))) {
        let warning = "a set, or a mesh with zones, is written as it is shown: with no animation, camera or variant";
        prepared.warnings.push(warning.into());
    }
    for body in mesh.bodies() {
        let worn = &assigned[body.materials.clone()];
        let report =
            |share: f32| progress((body.materials.start as f32 + share * worn.len() as f32) / assigned.len() as f32);
        let go_on = |share: f32| report(share).then_some(()).ok_or(Error::Cancelled);
        let shape = Shape::new(body.own, worn, None);
        let pools = worn.iter().flat_map(Material::with_glazes).flat_map(|own| &own.coats).any(|coat| coat.pools());
        // The curvature counts as much as one material.
        let start = f32::from(pools) / (worn.len() + 1) as f32;
        pools.then(|| shape.try_curvature(&renderer.gpu, |share| go_on(share * start))).transpose()?;
        let (space, has_variants) = (*shape.space(), prepared.mesh.gltf.as_ref().is_some_and(|own| own.has_variants()));
        let mut oven = Oven { renderer, shape: &shape, space, settings, has_variants, mesh: Mesh::default() };
        let (sources, wholes) = oven.cut(&mesh.materials[body.materials.clone()], worn).await?;
        let (count, first_part) = (wholes.len(), prepared.mesh.parts.len());
        for (number, whole) in wholes.into_iter().enumerate() {
            let done = |share: f32| start + (1.0 - start) * (number as f32 + share) / count as f32;
            go_on(done(0.0))?;
            let is_kept = prepared.mesh.gltf.is_some() && is_kept(mesh, body.materials.start + number, &worn[number]);
            let (mut baked, warnings) = oven.bake(number, whole, !is_kept, &|share| report(done(share))).await?;
            baked.colors.iter_mut().for_each(|colors| shift(colors, first_part));
            baked
                .portable
                .iter_mut()
                .flat_map(|own| &mut own.in_vertices)
                .for_each(|own| shift(&mut own.1, first_part));
            prepared.baked.push(baked);
            prepared.warnings.extend(warnings);
        }
        prepared.add(mesh, &body, oven, &sources);
    }
    Ok(prepared)
}
