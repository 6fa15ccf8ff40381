//! What a material comes to in a program that has none of our shaders: plain glTF, and patterns and pooling as
//! textures or vertex attributes.

mod atlas;
mod finishes;
mod layout;
mod plain;
mod portable;
mod sites;

use std::cell::OnceCell;

use glam::Vec4;
use scene::gltf_export::{Baked, PerVertex, is_kept};
use scene::{Material, Mesh, Texture};

use self::atlas::Atlas;
use crate::material::effective;
use crate::passes::bake::{self, BakePass, Quantity, Site};
use crate::pipeline::Bindings;
use crate::space::Space;
use crate::{Error, Model, Renderer, curvature};

/// The most between the points that a vertex takes its mean of, in unit space. Pooling has no finer detail.
const SPACING: f32 = 0.02;

/// What all of a mesh's materials share.
struct Oven<'a> {
    renderer: &'a Renderer,
    mesh: &'a Mesh,
    pass: BakePass,
    space: Space,
    /// The tables, with the curvature if any coat pools.
    frame: Bindings,
}

/// One material, on the parts that wear it.
struct Baking<'a> {
    oven: &'a Oven<'a>,
    name: &'a str,
    /// Effective.
    material: Material,
    parts: Vec<usize>,
    /// None if their texture coordinates do not give every point a texel of its own.
    atlas: OnceCell<Option<Atlas>>,
    /// Those that were baked, by their inputs' places, each with its scale.
    normal_maps: Vec<(usize, (Texture, f32))>,
    warnings: Vec<&'static str>,
}

impl Oven<'_> {
    fn measure(
        &self,
        material: &Material,
        quantity: Quantity,
        count: usize,
        site: impl Fn(usize) -> Site + Sync,
    ) -> Result<Vec<Vec4>, Error> {
        let (traits, bindings) = self.renderer.materials.bind_unlit(material);
        let program = bake::program(traits, quantity);
        Ok(self.pass.measure(&self.renderer.gpu, &program, [&self.frame, &bindings], count, site)?)
    }
}

impl Baking<'_> {
    fn atlas(&self) -> Option<&Atlas> {
        let Oven { mesh, space, .. } = self.oven;
        let parts: Vec<_> = self.parts.iter().map(|&part| &mesh.parts[part]).collect();
        self.atlas.get_or_init(|| Atlas::new(&parts, space, &self.material)).as_ref()
    }

    /// At every vertex. Without `colored`, the mesh's own colours count as white.
    fn at_vertices(&self, material: &Material, quantity: Quantity, colored: bool) -> Result<PerVertex<Vec4>, Error> {
        let of_part = |&part: &usize| {
            let sites =
                sites::placed(&self.oven.mesh.parts[part].geometry, &self.oven.mesh.parts[part], &self.oven.space);
            let site =
                |index: usize| Site { color: if colored { sites[index].color } else { Vec4::ONE }, ..sites[index] };
            Ok((part, self.oven.measure(material, quantity, sites.len(), site)?))
        };
        self.parts.iter().map(of_part).collect()
    }

    /// For every vertex, the mean over the surface around it.
    fn around_vertices(&self, material: &Material, quantity: Quantity) -> Result<PerVertex<Vec4>, Error> {
        let of_part = |&part: &usize| {
            // Unit space leaves the floor out, which may be of any size.
            let Space { whole: [low, high], .. } = self.oven.space;
            let spacing = SPACING * (0.5 * (high - low).max_element()).max(1.0);
            let spread = sites::Spread::new(&self.oven.mesh.parts[part], &self.oven.space, spacing);
            Ok((part, spread.means(&self.oven.measure(material, quantity, spread.count(), |at| spread.site(at))?)))
        };
        self.parts.iter().map(of_part).collect()
    }

    fn warn(&mut self, warning: &'static str) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}

/// One for each of the mesh's materials, and warnings. `progress` is told the share that is done, and says whether to
/// go on.
pub fn bake(
    renderer: &Renderer,
    mesh: &Mesh,
    assigned: &[Material],
    progress: impl Fn(f32) -> bool,
) -> Result<(Vec<Baked>, Vec<String>), Error> {
    let (space, mut frame) = (Space::new(&mesh.parts, mesh.bounds()), renderer.tables.clone());
    let pools = assigned.iter().flat_map(|material| &material.coats).any(|coat| coat.pools());
    // The curvature counts as much as one material.
    let [first, steps] = [0, assigned.len()].map(|count| (count + usize::from(pools)) as f32);
    if pools {
        let go_on = |share: f32| progress(share / steps).then_some(()).ok_or(Error::Cancelled);
        frame = frame.texture("curvature_map", &curvature::volume(&renderer.gpu, &mesh.parts, &space, go_on)?);
    }
    let oven = Oven { renderer, mesh, pass: BakePass::default(), space, frame };
    let mut wearers = vec![Vec::new(); assigned.len()];
    mesh.parts.iter().enumerate().for_each(|(index, part)| wearers[part.material].push(index));
    let (mut all, mut warnings) = (Vec::new(), Vec::new());
    for (number, (given, parts)) in assigned.iter().zip(wearers).enumerate() {
        if !progress((first + number as f32) / steps) {
            return Err(Error::Cancelled);
        }
        let (name, material) = (&mesh.materials[number].0, effective(given, Model::Celadon));
        // Held while it is baked, so that its coats are solved once.
        let _solution = renderer.materials.coats.of(&material);
        let (atlas, normal_maps) = Default::default();
        let mut baking = Baking { oven: &oven, name, material, parts, atlas, normal_maps, warnings: Vec::new() };
        let mut baked = Baked { portable: baking.portable(given)?, ..Baked::default() };
        if !is_kept(mesh, number, given) {
            let (plain, colors) = baking.plain()?;
            (baked.plain, baked.colors) = (Some(plain), colors);
        }
        warnings.extend(baking.warnings.iter().map(|warning| format!("\"{name}\": {warning}")));
        all.push(baked);
    }
    Ok((all, warnings))
}
