//! Every kind of program that the viewer can build, for checking them with no GPU.
//!
//! Each model is specialised for each of a few materials and lights, which between them take every branch. The tests
//! fail if a shader file is in no program, or if an `override` constant has the same value in all.

use glam::{Vec2, Vec3};
use scene::{
    Base, Blend, Coat, Extent, Finish, Map, Material, Motif, Pattern, Projection, Slot, Texture, Zone, builtin, limits,
};

use crate::frame::MOST_SOURCES;
use crate::lamps::LightCount;
use crate::material::filtering::Filtering;
use crate::material::matte;
use crate::material::setting::Setting;
use crate::material::traits::Traits;
use crate::passes::evaluate::Quantity;
use crate::passes::{
    accumulate, bake, compose, convert, copy, develop, difference, evaluate, ground, mesh, mirror, reduce, shadow,
    trace,
};
use crate::shot::Shot;
use crate::surfaces::Surfaces;
use crate::{
    Background, Camera, Choice, Compare, Framing, Ground, Lighting, MOST_SUNS, Model, PaperLobe, Program, Shading,
    Show, ToneMap, View,
};

/// Each with its numbers of sources and suns.
fn cases() -> [(&'static str, Material, [usize; 2]); 10] {
    let mut stack =
        Material { coats: vec![Coat::default(); 4], blend: Blend::Mask, vertex_colors: true, ..Material::default() };
    (stack.coats[0].ior, stack.base.apparent, stack.base.emission) = (0.8.into(), true, 1.0.into());

    let mut textured = builtin::opening_scene().materials.remove(0).1;
    (textured.base.metallic, textured.coats[0].ior, textured.double_sided) = (0.5.into(), 0.8.into(), false);

    let mut cut_out = Material { blend: Blend::Mask, ..textured.clone() };
    cut_out.base.opacity.map = textured.base.albedo.map.clone().map(|map| Map { channel: Some(3), ..map });

    let mut everything = Material { blend: Blend::Blend, ..stack.clone() };
    everything.base.gltf_color = true;
    everything.coats.iter_mut().for_each(|coat| (coat.relative, coat.perceptual) = (true, true));
    for (offset, (slot, input)) in
        (0u8..).zip(everything.inputs_mut().filter(|(slot, _)| slot.row().map_range.is_some()))
    {
        let texture = textured.base.albedo.texture().cloned();
        input.map = texture.map(|texture| Map::new(Texture { offset: Vec2::splat(offset.into()), ..texture }, slot));
        input.value = Vec3::ONE;
    }
    let finished = everything.clone();
    everything.coats.iter_mut().for_each(|coat| Finish::ALL.into_iter().for_each(|finish| coat.remove(finish)));
    let mut milky = Material::default();
    (milky.coats[0].haze, milky.base.transmission, milky.base.apparent) = (2.0.into(), 0.5.into(), true);

    let mut tabulated = everything.clone();
    tabulated.coats.iter_mut().skip(1).for_each(|coat| coat.ior = 1.2.into());
    (tabulated.coats[0].ior, tabulated.coats[0].weight) = (0.8.into(), 1.0.into());
    let mut pooled = tabulated.clone();
    (pooled.coats[0].pooling, pooled.coats[0].weight) = (1.0.into(), 0.5.into());
    pooled.coats.truncate(2);
    let mut thin = textured.clone();
    thin.coats[0].alpha = everything.coats[0].alpha.clone();

    let mut glazed = Material { blend: Blend::Mask, ..Material::default() };
    (glazed.base.apparent, glazed.base.emission, glazed.coats[0].pooling) = (true, 1.0.into(), 1.0.into());
    let Material { base, coats, .. } = &mut glazed;
    let Base { albedo, opacity, normal: bumps, occlusion, emission, .. } = base;
    let Coat { alpha, thickness, normal, transmittance, pooling, .. } = &mut coats[0];
    let inputs: [_; Motif::NAMES.len()] =
        [albedo, opacity, thickness, alpha, bumps, normal, transmittance, occlusion, pooling, emission];
    for (input, (_, motif)) in inputs.into_iter().zip(Motif::NAMES) {
        input.map = Some(Map::new(Pattern::from(motif), Slot::Albedo));
    }
    [
        ("one plain coat", Material::default(), [0, 0]),
        ("four plain coats", stack, [MOST_SOURCES, 1]),
        ("one textured coat", cut_out, [MOST_SOURCES, MOST_SUNS]),
        ("every input textured", everything, [MOST_SOURCES, 1]),
        ("a pooling glaze with every pattern", glazed, [MOST_SOURCES, 0]),
        ("four tabulated coats", tabulated, [1, 1]),
        ("one thin coat of varying roughness", thin, [1, 0]),
        ("two partial coats that pool", pooled, [1, 0]),
        ("one plain hazy coat over glass", milky, [1, 1]),
        ("every finish on every coat", finished, [1, 1]),
    ]
}

/// For each case.
const BAKED: [bake::Quantity; 10] = {
    use bake::Quantity::*;
    [Surface, Specular, Rgb(4), Color, Normal(2), Color, Clearcoat, Thickness(12), Film, Anisotropy(3)]
};

fn shadings() -> Vec<(String, Shading)> {
    let variants = |&model: &Model| {
        let (name, plain) = (model.name().to_owned(), Shading::from(model));
        let other = Shading { match_color: true, alpha_bases: 2, paper_lobe: PaperLobe::Diffuse, ..plain };
        let differs = other.is_matched() || model == Model::Paper;
        [Some((name.clone(), plain)), differs.then(|| (format!("{name} with its options"), other))]
            .into_iter()
            .flatten()
    };
    Model::ALL.iter().flat_map(variants).collect()
}

fn shot(rotation: f32) -> Shot {
    let camera = Camera { eye: Vec3::Z, target: Vec3::ZERO, fov: 35.0, ortho: None, roll: 0.0 };
    let view = View { rotation, ..View::default() };
    Shot::new(&view, Framing::whole(camera, [1, 1]))
}

/// `near` are the numbers of points and of rectangles.
fn lights(sources: usize, suns: usize, [points, rectangles]: [u32; 2]) -> LightCount {
    let (sources, suns) = (sources as u32, suns as u32);
    LightCount {
        sources,
        narrow_sources: sources / 2,
        spots: 2 * sources,
        shadowed_spots: sources,
        spot_sources: sources,
        suns,
        has_colored_suns: suns > 1,
        points,
        rectangles,
        narrow_rectangles: rectangles / 2,
        varies: false,
    }
}

/// For each case, its numbers of points and of rectangles.
const NEAR_LAMPS: [[u32; 2]; 10] = [[0, 0], [0, 0], [8, 8], [0, 0], [0, 1], [0, 0], [1, 0], [1, 1], [0, 0], [0, 0]];

/// A material with one dip of two coats over one decal, and one with every zone and decal that there is room for.
fn zoned_cases() -> [(&'static str, Material); 2] {
    let zone = |height, drips| Zone {
        extent: Extent { height, drips, ..Extent::default() },
        ..Zone::new(Material::default(), false)
    };
    let picture = builtin::opening_scene().materials[0].1.base.albedo.texture().cloned();
    let projected =
        |slot| picture.clone().map(|own| Map::new(Texture { projection: Some(Projection::new(true)), ..own }, slot));
    let mut last = zone([0.5, 1.0], 0.5);
    let glaze = &mut last.glaze.material;
    (glaze.blend, glaze.base.transmission, glaze.base.normal.map) = (Blend::Mask, 0.5.into(), projected(Slot::Normal));
    for (slot, input) in glaze.inputs_mut().filter(|(slot, _)| slot.row().map_range.is_some()).take(limits::DECALS) {
        projected(slot).into_iter().for_each(|map| input.add_decal(map));
    }
    let mut dip = zone([0.5, 1.0], 0.5);
    dip.glaze.material.coats.insert(0, Coat::default());
    projected(Slot::Albedo).into_iter().for_each(|map| dip.glaze.material.base.albedo.add_decal(map));
    let mut zones: Vec<Zone> = (1..limits::ZONES).map(|_| zone([0.0, 0.3], 0.0)).chain([last]).collect();
    for Zone { extent, .. } in zones.iter_mut().skip(1).step_by(3) {
        extent.mask.map = Some(Map::new(Pattern::from(Motif::Runs), Extent::MASK));
    }
    [
        ("a dip", Material { zones: vec![dip], ..Material::default() }),
        ("every zone and decal", Material { zones, ..Material::default() }),
    ]
}

/// The programs of those materials' last regions, the second on an object of a set. No model's code depends on any of
/// that, so they are of Celadon's model, and of the reference because that reads textures in its own way.
fn on_objects() -> Vec<(String, Program)> {
    let (mut programs, sources) = (Vec::new(), lights(1, 0, [0; 2]));
    for (is_posed, (case, material)) in [false, true].into_iter().zip(zoned_cases()) {
        let surfaces = Surfaces::new(&[material]);
        let [chooser, region] = [0, surfaces.all.len() - 1].map(|at| {
            let (own, shading) = (&surfaces.all[at], Model::Celadon.into());
            Traits::shaded(
                &own.material,
                Setting { shape: None, is_posed, zoned: own.zoned.as_ref() },
                shading,
                |own| own,
            )
        });
        let (layers, shot) = (mesh::Layer::all(region, true), Shot { lighting: Lighting::Realtime, ..shot(0.0) });
        let walked = Shot { shading: Model::Reference.into(), lighting: Lighting::Local, ..shot.clone() };
        let drawn = layers.iter().map(|&layer| (format!("{layer:?}"), mesh::program(region, layer, &shot, sources)));
        let others = [
            ("reference", mesh::program(region, layers[0], &walked, sources)),
            ("shadow", shadow::program(region)),
            ("choose", trace::choose_program(chooser, is_posed)),
            ("traced", trace::shade_program(region, shot.shading, Some(is_posed), is_posed)),
            ("guide", mirror::guide_program(region, shot.shading)),
            ("mirrored", mirror::shade_program(region, shot.shading, Some(is_posed), sources)),
            ("bake", bake::program(chooser, bake::Quantity::Region)),
        ];
        let all = drawn.chain(others.map(|(name, program)| (name.to_owned(), program)));
        programs.extend(all.map(|(name, program)| (format!("{name}, {case}"), program)));
    }
    programs
}

/// Each with a name to report it by.
pub fn programs() -> Vec<(String, Program)> {
    let mut programs = Vec::new();
    for (index, (case, material, [sources, suns])) in cases().into_iter().enumerate() {
        let (shot, traits) = (shot(index as f32), Traits::of(&material));
        let sources = lights(sources, suns, NEAR_LAMPS[index]);
        let staged = match index % 2 {
            0 => Shot { lighting: Lighting::Realtime, ground: Ground::Shadow, ..shot.clone() },
            _ => Shot { ground: Ground::Matte(Vec3::ONE), ..shot.clone() },
        };
        let layers = mesh::Layer::all(traits, true);
        let layer = layers[layers.len() - 1];
        programs.extend(
            layers
                .iter()
                .map(|&own| (format!("{own:?}, {case}"), mesh::program(traits, own, &shot, sources)))
                .take(layers.len() - 1),
        );
        let shown = Shot { show: Show::Parameter(Slot::COAT[index % 7]), shown_coat: index as u32, ..shot.clone() };
        let parameters = mesh::program(traits, layer, &shown, sources);
        programs.extend([
            (format!("parameters, {case}"), parameters),
            (format!("convert, {case}"), convert::program(traits)),
            (format!("bake, {case}"), bake::program(traits, BAKED[index])),
            (format!("ground, {case}"), ground::program(&staged, sources, traits.glass)),
            (format!("shadow, {case}"), shadow::program(traits)),
            (format!("guide, {case}"), mirror::guide_program(traits, shot.shading)),
        ]);
        for (name, shading) in shadings() {
            let traits = Traits::shaded(&material, Setting::default(), shading, |own| own);
            programs.push((
                format!("{name}, {case}"),
                mesh::program(traits, layer, &Shot { shading, ..shot.clone() }, sources),
            ));
            let traced = trace::shade_program(traits, shading, Some(false), sources.has_near_lamps());
            programs.push((format!("traced {name}, {case}"), traced));
            if !shading.model.is_stochastic() {
                let shot = Shot { shading, lighting: Lighting::Realtime, mirrors: index != 1, ..shot.clone() };
                programs.push((format!("real-time {name}, {case}"), mesh::program(traits, layer, &shot, sources)));
                // A reflection's hit is lit by the same code as a fragment, so one case of each other model will do.
                let is_wanted = shading.model == Model::Celadon || index == 2;
                let mirrored = is_wanted.then(|| mirror::shade_program(traits, shading, Some(false), sources));
                programs.extend(mirrored.map(|program| (format!("mirrored {name}, {case}"), program)));
            }
            let quantity = match index {
                0 if !shading.model.is_stochastic() => Quantity::Sampling,
                1 | 3 => Quantity::Albedo,
                _ => Quantity::Brdf,
            };
            programs.push((
                format!("eval of {name}, {case}"),
                evaluate::program(traits, shading, quantity, traits.solver.coats == 1),
            ));
        }
    }
    programs.extend(on_objects());
    for (tone_map, compare, background) in [
        (None, Compare::Off, Background::Environment),
        (Some(ToneMap::Neutral), Compare::Split, Background::Environment),
        (Some(ToneMap::Agx), Compare::Off, Background::Transparent),
        (Some(ToneMap::Neutral), Compare::Off, Background::Chequerboard),
        (Some(ToneMap::None), Compare::Error, Background::Color(Vec3::ONE)),
    ] {
        let (show, is_split) = (
            if tone_map == Some(ToneMap::None) { Show::Parameter(Slot::Ior) } else { Show::Shaded },
            compare == Compare::Split,
        );
        let program = compose::program(tone_map, &View { compare, background, show, ..View::default() }, [is_split; 3]);
        programs.push((format!("compose, {tone_map:?}, {background:?}"), program));
    }
    let matte = trace::shade_program(Traits::of(&matte(Vec3::ONE)), Model::Celadon.into(), None, false);
    let of_rays = |is_on| {
        let traversal = trace::Traversal { two_levels: is_on, has_openings: is_on, has_lamps: is_on };
        [trace::start_program(is_on, is_on), trace::extend_program(traversal), mirror::cast_program(traversal)]
    };
    let others = [false, true]
        .into_iter()
        .flat_map(of_rays)
        .chain([trace::start_program(true, false), mirror::smooth_program()]);
    let cut = Filtering { weighted: true, cut: Some((3, 0)), ..Filtering::default() };
    let others = others.chain([cut, Filtering { normals: true, ..Filtering::default() }].map(reduce::program));
    let others = others
        .chain(trace::rounds::programs())
        .chain(trace::resolving_programs())
        .chain(develop::programs())
        .chain([matte, reduce::halving_program()]);
    let others = others.chain(copy::programs()).chain([false, true].map(difference::program));
    programs.extend(others.enumerate().map(|(index, program)| (format!("{} {index}", program.link.root), program)));
    // The `shading` crate builds the last one itself.
    let prefilter = Program::new("environment/prefilter", &["prefilter"]);
    let plain = [accumulate::program(), prefilter];
    programs.extend(plain.map(|program| (program.link.root.to_owned(), program)));
    programs
}

#[cfg(test)]
mod tests;
