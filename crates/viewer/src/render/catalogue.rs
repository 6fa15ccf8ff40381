//! Every kind of program that the viewer can build, for checking them with no GPU.
//!
//! Each model is specialised for each of a few materials and lights, which between them take every branch. The tests
//! fail if a shader file is in no program, or if an `override` constant has the same value in all.

use clap::ValueEnum;
use glam::{Vec2, Vec3};
use scene::{Blend, Coat, Map, Material, Slot, builtin};

use super::dress::Reads;
use super::frame::MOST_SOURCES;
use super::program::{Kind, ModelSource, PARAMETERS, Program};
use super::surface::{self, Traits};
use crate::model::{Model, PaperLobe, Shading};
use crate::view::{self, MOST_SUNS};

/// Each with its numbers of sources and suns.
fn cases() -> [(&'static str, Material, [usize; 2]); 4] {
    let mut stack =
        Material { coats: vec![Coat::default(); 4], blend: Blend::Mask, vertex_colors: true, ..Material::default() };
    (stack.coats[0].ior, stack.base.apparent, stack.base.emission) = (0.8.into(), true, 1.0.into());

    let mut textured = builtin::opening_scene().materials.remove(0).1;
    (textured.base.metallic, textured.coats[0].ior, textured.double_sided) = (0.5.into(), 0.8.into(), false);

    let mut everything = Material { blend: Blend::Blend, ..stack.clone() };
    everything.coats.iter_mut().for_each(|coat| (coat.relative, coat.perceptual) = (true, true));
    let coats = everything.coats.iter_mut().flat_map(|coat| Slot::COAT.into_iter().zip(coat.inputs_mut()));
    let inputs = Slot::BASE.into_iter().zip(everything.base.inputs_mut()).chain(coats);
    for (offset, (slot, input)) in (0u8..).zip(inputs) {
        let texture = textured.base.albedo.map.clone().map(|map| map.texture);
        input.map =
            texture.map(|texture| Map::new(scene::Texture { offset: Vec2::splat(offset.into()), ..texture }, slot));
        input.value = Vec3::ONE;
    }
    [
        ("one plain coat", Material::default(), [0, 0]),
        ("four plain coats", stack, [MOST_SOURCES, 1]),
        ("one textured coat", textured, [MOST_SOURCES, MOST_SUNS]),
        ("every input textured", everything, [MOST_SOURCES, 1]),
    ]
}

fn shadings() -> Vec<(String, Shading)> {
    let variants = |&model: &Model| {
        let (name, plain) = (view::name(&model), Shading::from(model));
        let other = Shading { match_color: true, alpha_bases: 2, paper_lobe: PaperLobe::Diffuse, ..plain };
        let differs = other.is_matched() || model == Model::Paper;
        [Some((name.clone(), plain)), differs.then(|| (format!("{name} with its options"), other))]
            .into_iter()
            .flatten()
    };
    Model::value_variants().iter().flat_map(variants).collect()
}

/// Each with a name to report it by.
pub fn programs() -> Vec<(String, Program)> {
    let mut programs = Vec::new();
    for (index, (case, material, [sources, suns])) in cases().into_iter().enumerate() {
        let (reads, traits) = (Reads::of(&material, false), Traits::of(&material));
        let lit =
            |program: Program, traits| program.for_mesh(traits, material.blend, material.double_sided, sources, suns);
        programs.push((format!("parameters, {case}"), lit(reads.program(Kind::Mesh(PARAMETERS), traits), traits)));
        programs.push((format!("convert, {case}"), reads.program(Kind::Convert, traits)));
        for (name, shading) in shadings() {
            let material = surface::shaded(&material, shading);
            let (reads, traits) = (Reads::of(&material, false), Traits::of(&material));
            let source = ModelSource::new(shading, traits.route());
            let [mesh, evaluate] =
                [Kind::Mesh, Kind::Evaluate].map(|kind| reads.program(kind(source), traits).with_model(shading));
            programs.push((format!("{name}, {case}"), lit(mesh, traits)));
            let evaluate = evaluate.with("PER_ROW", traits.coats == 1).with("AMBIENT", index % 2 == 1);
            programs.push((format!("eval of {name}, {case}"), evaluate));
        }
    }
    for (tone_map, compare) in [(0u32, 0u32), (1, 1), (2, 0), (3, 2)] {
        let program = Program::from(Kind::Compose).with("TONE_MAP", tone_map).with("COMPARE", compare);
        programs.push((format!("compose, tone map {tone_map}"), program.with("BLURRED", compare == 1)));
    }
    programs.extend(
        [Kind::Copy, Kind::Accumulate, Kind::Sum, Kind::Prefilter].map(|kind| (format!("{kind:?}"), kind.into())),
    );
    programs
}

#[cfg(test)]
mod tests {
    use std::collections::{HashMap, HashSet};

    use naga::back::{hlsl, msl, pipeline_constants};

    use super::*;

    #[test]
    fn every_program_is_valid_and_translates_for_metal_and_dx12() {
        for (name, program) in programs() {
            let (source, module) = (program.kind.source(), program.kind.parse());
            let mut validator = naga::valid::Validator::new(naga::valid::ValidationFlags::all(), Default::default());
            let info = validator.validate(&module).unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
            let constants = program.constants.iter().map(|&(name, value)| (name.into(), value.into())).collect();
            for entry in program.kind.entry_points() {
                let stage = module.entry_points.iter().find(|found| found.name == *entry).expect(&name).stage;
                let (module, info) =
                    pipeline_constants::process_overrides(&module, &info, Some((stage, entry)), &constants)
                        .expect(&name);
                let options = msl::Options { lang_version: (2, 2), ..Default::default() };
                msl::write_string(&module, &info, &options, &Default::default()).expect(&name);
                let (options, pipeline) = Default::default();
                hlsl::Writer::new(String::new(), &options, &pipeline).write(&module, &info, None).expect(&name);
            }
        }
    }

    #[test]
    fn every_shader_file_and_entry_point_is_in_a_program_and_every_constant_varies() {
        let (mut sources, mut entries) = (HashSet::new(), HashSet::<&str>::new());
        let mut values = HashMap::<&str, HashSet<u32>>::new();
        for (_, program) in programs() {
            sources.insert(program.kind.source());
            entries.extend(program.kind.entry_points());
            program.constants.iter().for_each(|&(name, value)| _ = values.entry(name).or_default().insert(value));
        }
        let list = |folder: std::path::PathBuf| std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        let folders = list(concat!(env!("CARGO_MANIFEST_DIR"), "/../../shaders").into());
        for file in folders.filter(|folder| !folder.ends_with("export")).flat_map(list) {
            let text = std::fs::read_to_string(&file).unwrap();
            assert!(sources.iter().any(|source| source.contains(&text)), "{file:?} is in no program");
        }
        for module in sources.iter().map(|source| naga::front::wgsl::parse_str(source).unwrap()) {
            assert!(module.entry_points.iter().all(|entry| entries.contains(&*entry.name)));
            for name in module.overrides.iter().filter_map(|(_, constant)| constant.name.as_deref()) {
                assert!(values.get(name).is_some_and(|values| values.len() > 1), "{name} never varies");
            }
        }
    }
}
