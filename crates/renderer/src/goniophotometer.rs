//! The goniophotometer: a model's lobes as numbers, from the same shaders that draw it.

use std::collections::HashMap;

use glam::{Vec2, Vec3};
use precompute::optics::direction;
use scene::{Finish, Material, Overrides, Scattering};

use crate::material::traits::Traits;
use crate::material::{effective, walk_length};
use crate::pace::samples_at_once;
use crate::passes::evaluate::{self, Quantity};
use crate::{Error, GpuEnvironment, Model, Renderer, Route, Shading};

/// `MIN_COS` in the shaders.
const MIN_COS: f32 = 1e-4;

/// One pair of directions.
#[derive(Clone, Copy, Default)]
pub struct Row {
    /// Of the light with the normal.
    pub cos_in: f32,
    /// Of the view with the normal.
    pub cos_out: f32,
    /// Degrees between the two azimuths.
    pub phi: f32,
    /// Degrees from the tangent to the light.
    pub phi_in: f32,
    /// What differs from the material in this row.
    pub overrides: Overrides,
}

impl From<&Row> for evaluate::Row {
    fn from(row: &Row) -> Self {
        let toward = |cos: f32, degrees: f32| {
            let direction = direction(cos.max(MIN_COS));
            (Vec2::from_angle(degrees.to_radians()) * direction.x).extend(direction.z)
        };
        Self {
            light: toward(row.cos_in, row.phi_in),
            ior: row.overrides.ior.unwrap_or(-1.0),
            view: toward(row.cos_out, row.phi_in + row.phi),
            alpha: row.overrides.alpha.unwrap_or(-1.0),
            albedo: row.overrides.albedo.unwrap_or(Vec3::NEG_ONE),
            multiple: row.overrides.scattering.map_or(-1.0, |scattering| f32::from(scattering == Scattering::Multiple)),
            transmittance: row.overrides.transmittance.unwrap_or(Vec3::NEG_ONE),
            padding: [0],
        }
    }
}

/// What to measure.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    /// Its textures are read at their centre and its patterns at their means, on a flat surface.
    pub material: &'a Material,
    /// The model.
    pub shading: Shading,
    /// For each row, if the model is stochastic.
    pub samples: u32,
    /// The directional albedo toward `cos_out`, in place of the BRDF.
    pub albedo: bool,
}

/// Measures a model's lobes.
pub struct Goniophotometer<'a> {
    renderer: &'a Renderer,
    white: GpuEnvironment,
}

impl<'a> Goniophotometer<'a> {
    /// Prefilters the white environment that albedos are measured under.
    pub fn new(renderer: &'a Renderer) -> Result<Self, Error> {
        let white = scene::Environment { height: 8, texels: vec![[1.0; 3]; 128], warnings: Vec::new() };
        Ok(Self { renderer, white: GpuEnvironment::new(&renderer.gpu, &white, false)? })
    }

    /// The direct and the indirect lobe for each row. Below the horizon both are 0.
    pub async fn measure(&self, query: Query<'_>, rows: &[Row]) -> Result<Vec<[Vec3; 2]>, Error> {
        // One coat takes a row's values per pixel, as it does a texture's. Stacks and the glTF model are prepared on
        // the CPU, so their rows go in groups that share their values.
        let single = query.material.coats.len() == 1
            && effective(query.material, query.shading.model).coats == query.material.coats;
        let per_row = single
            && query.shading.model != Model::Gltf
            && !query.material.has(Finish::Haze)
            && Traits::of(query.material).routed(query.shading).route() != Route::Tabulated
            && rows.iter().any(|row| row.overrides != Overrides::default());
        let mut groups = HashMap::<[u32; 9], (Overrides, Vec<usize>)>::new();
        for (index, row) in rows.iter().enumerate().filter(|(_, row)| row.cos_in >= 0.0 && row.cos_out >= 0.0) {
            let shared = if per_row {
                Overrides { albedo: row.overrides.albedo.map(|_| Vec3::ONE), ..Overrides::default() }
            } else {
                row.overrides
            };
            let evaluate::Row { ior, alpha, albedo: a, multiple, transmittance: t, .. } =
                (&Row { overrides: shared, ..Row::default() }).into();
            let key = [ior, alpha, multiple, a.x, a.y, a.z, t.x, t.y, t.z].map(f32::to_bits);
            groups.entry(key).or_insert((shared, Vec::new())).1.push(index);
        }
        let quantity = if query.albedo { Quantity::Albedo } else { Quantity::Brdf };
        let mut lobes = vec![[Vec3::ZERO; 2]; rows.len()];
        for (overrides, members) in groups.into_values() {
            let mut material = query.material.clone();
            overrides.apply(&mut material);
            material.coats.iter_mut().for_each(|coat| coat.pooling = 0.0.into());
            material.check().map_err(|cause| Error::Row(members[0] + 1, cause))?;
            let group: Vec<evaluate::Row> = members.iter().map(|&index| (&rows[index]).into()).collect();
            let measured =
                self.measure_group(Query { material: &material, ..query }, quantity, per_row, &group).await?;
            members.into_iter().zip(measured).for_each(|(index, measured)| lobes[index] = measured);
        }
        Ok(lobes)
    }

    async fn measure_group(
        &self,
        Query { material, shading, samples, .. }: Query<'_>,
        quantity: Quantity,
        per_row: bool,
        rows: &[evaluate::Row],
    ) -> Result<Vec<[Vec3; 2]>, Error> {
        let (Renderer { gpu, tables, materials, .. }, stochastic) = (self.renderer, shading.model.is_stochastic());
        let shading = Shading { route: shading.route.or(per_row.then_some(Route::Coat)), ..shading };
        let bound = materials.bind(
            material,
            Default::default(),
            shading,
            &materials.coats.of(material),
            &self.white.prefiltered,
        );
        let mut traits = bound.traits;
        traits.solver.varying_coats |= per_row;
        let program = evaluate::program(traits, shading, quantity, per_row);
        let groups = [&self.white.bind(gpu, tables.clone(), stochastic), &bound.bindings];
        let samples = if stochastic { [samples, samples_at_once(walk_length(material))] } else { [1; 2] };
        Ok(self.renderer.evaluate.measure(gpu, &program, groups, rows, samples).await?)
    }
}

#[cfg(test)]
mod tests {
    use pollster::block_on;
    use scene::builtin::preset;
    use testkit::{assert_below, chi_squared};

    use super::*;
    use crate::{Choice, Gpu, PaperLobe, gpu};

    #[test]
    fn every_model_and_route_draws_directions_by_its_pdf() {
        let renderer = Renderer::new(block_on(Gpu::open(&gpu::instance(None), None, None)).unwrap());
        let meter = Goniophotometer::new(&renderer).unwrap();
        let mut rng = fastrand::Rng::with_seed(5);
        let numbers: Vec<Vec3> = (0..1 << 16).map(|_| Vec3::new(rng.f32(), rng.f32(), rng.f32())).collect();

        // Rough enough for the test's grid to resolve. The second has metal and a cone, and the third every lobe.
        let mut materials = [1, 1, 4].map(|coats| Material {
            coats: (0..coats)
                .map(|k| scene::Coat { ior: (1.4 + 0.2 * k as f32).into(), alpha: 0.25.into(), ..Default::default() })
                .collect(),
            ..preset("cobalt").unwrap()
        });
        (materials[1].coats[0].ior, materials[1].base.metallic) = (0.7.into(), 0.4.into());
        let mut shadings: Vec<Shading> =
            Model::ALL.iter().filter(|model| !model.is_stochastic()).map(|&model| model.into()).collect();
        shadings.extend(
            [Route::Tabulated, Route::Stack].map(|route| Shading { route: Some(route), ..Model::Celadon.into() }),
        );
        shadings.push(Shading { paper_lobe: PaperLobe::Diffuse, ..Model::Paper.into() });

        // One has a haze. The other has brushed metal with a film, under a brushed coat.
        let mut finished =
            [materials[0].clone(), Material { coats: materials[2].coats[..2].into(), ..materials[1].clone() }];
        finished[0].coats[0].haze = 2.0.into();
        for (coat, turn) in finished[1].coats.iter_mut().zip([0.4, 1.3]) {
            (coat.anisotropy, coat.anisotropy_rotation) = (0.6.into(), turn.into());
        }
        finished[1].coats[1].film_thickness = 300.0.into();

        let plain = shadings.iter().flat_map(|shading| materials.iter().enumerate().map(move |case| (*shading, case)));
        let finished = [(Model::Celadon, 0), (Model::Celadon, 1), (Model::Gltf, 1), (Model::Openpbr, 1)]
            .map(|(model, index)| (model.into(), (3 + index, &finished[index])));
        for (shading, (index, material)) in plain.chain(finished) {
            let measure = |lights: &[Vec3]| {
                let row = evaluate::Row::from(&Row { cos_out: 0.8, ..Row::default() });
                let rows: Vec<_> = lights.iter().map(|&light| evaluate::Row { light, ..row }).collect();
                let query = Query { material, shading, samples: 1, albedo: false };
                block_on(meter.measure_group(query, Quantity::Sampling, false, &rows)).unwrap().into_iter()
            };
            let drawn: Vec<Vec3> = measure(&numbers).map(|[direction, _]| direction).collect();
            assert_below(
                chi_squared(&drawn, |grid| measure(grid).map(|[_, pdf]| pdf.x).collect()),
                1.4,
                (shading, index),
            );
        }
    }
}
