use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::LazyLock;

use naga::back::{hlsl, msl, pipeline_constants};
use naga::{AddressSpace, ImageClass, Module, TypeInner};
use rayon::prelude::*;
use testkit::{parse_wgsl, wgsl_layout};

use super::*;
use crate::program::{Link, Linked, SHADERS};

static LINKED: LazyLock<HashMap<Link, (Linked, Module)>> = LazyLock::new(|| {
    let links: HashSet<Link> = programs().into_iter().map(|(_, program)| program.link).collect();
    let parsed = |linked: Linked| (parse_wgsl(&linked.source), linked);
    links
        .into_par_iter()
        .map(|link| (parsed(link.link()), link))
        .map(|((module, linked), link)| (link, (linked, module)))
        .collect()
});

/// Each one's path and text.
fn files(folder: &'static include_dir::Dir) -> Vec<(String, &'static str)> {
    let own =
        folder.files().map(|file| (file.path().to_string_lossy().replace('\\', "/"), file.contents_utf8().unwrap()));
    own.chain(folder.dirs().flat_map(files)).collect()
}

#[test]
fn every_program_is_valid_and_translates_for_metal_and_dx12() {
    let validated = |(link, (linked, module)): (&'static Link, &(Linked, Module))| {
        let mut validator = naga::valid::Validator::new(naga::valid::ValidationFlags::all(), Default::default());
        (link, validator.validate(module).unwrap_or_else(|error| panic!("{}", error.emit_to_string(&linked.source))))
    };
    let infos: HashMap<_, _> = LINKED.par_iter().map(validated).collect();
    let distinct = programs().into_iter().map(|(name, program)| (program.reduced(&LINKED[&program.link].0), name));
    distinct.collect::<HashMap<_, _>>().into_par_iter().for_each(|(program, name)| {
        let ((linked, module), info) = (&LINKED[&program.link], &infos[&program.link]);
        let constants = program.constants_in(linked).map(|(name, value)| (name.into(), value.into())).collect();
        for entry in program.entry_points() {
            let stage = module.entry_points.iter().find(|found| found.name == *entry).expect(&name).stage;
            let (module, info) =
                pipeline_constants::process_overrides(module, info, Some((stage, entry)), &constants).expect(&name);
            let options = msl::Options { lang_version: (2, 2), ..Default::default() };
            msl::write_string(&module, &info, &options, &Default::default()).expect(&name);
            let (options, pipeline) = Default::default();
            hlsl::Writer::new(String::new(), &options, &pipeline).write(&module, &info, None).expect(&name);
        }
    });
}

#[test]
fn linking_again_gives_the_same_text() {
    LINKED.iter().step_by(8).for_each(|(link, (linked, _))| assert!(link.link().source == linked.source, "{link:?}"));
}

#[test]
fn every_shader_file_and_entry_point_is_in_a_program() {
    let used: HashSet<&String> = LINKED.values().flat_map(|(linked, _)| &linked.files).collect();
    let entries: HashSet<&str> = LINKED.keys().flat_map(|link| link.entry_points).copied().collect();
    for (path, text) in
        files(&SHADERS).iter().filter(|(path, _)| path.ends_with(".wesl") && !path.starts_with("plugin/"))
    {
        assert!(used.contains(path), "{path} is in no program");
        for after in ["@vertex", "@fragment", "@compute"].into_iter().flat_map(|stage| text.split(stage).skip(1)) {
            let name = after.split("fn ").nth(1).and_then(|rest| rest.split('(').next()).unwrap();
            assert!(entries.contains(name), "{name} is in no program");
        }
    }
}

#[test]
fn every_constant_is_declared_and_varies() {
    let mut values = BTreeMap::<String, HashSet<u32>>::new();
    for (_, program) in programs() {
        let (linked, _) = &LINKED[&program.link];
        program
            .constants
            .keys()
            .map(|&name| name.to_owned())
            .chain(linked.overrides.clone())
            .for_each(|name| _ = values.entry(name).or_default());
        program.constants_in(linked).for_each(|(name, value)| _ = values.entry(name.into()).or_default().insert(value));
    }
    values.retain(|_, values| values.len() < 2);
    assert!(values.is_empty(), "these never vary: {values:?}");
}

#[test]
fn every_program_keeps_within_the_bindings_that_any_gpu_has() {
    for (link, (_, module)) in LINKED.iter() {
        let globals =
            || module.global_variables.iter().map(|(_, global)| (global.space, &module.types[global.ty].inner));
        let is_storage = |kind: &TypeInner| matches!(kind, TypeInner::Image { class: ImageClass::Storage { .. }, .. });
        let images = || globals().filter(|(_, kind)| matches!(kind, TypeInner::Image { .. }));
        let stored = images().filter(|(_, kind)| is_storage(kind)).count();
        assert!(stored <= 4 && images().count() - stored <= 16, "{link:?}");
        assert!(globals().filter(|(_, kind)| matches!(kind, TypeInner::Sampler { .. })).count() <= 16, "{link:?}");
        assert!(globals().filter(|(space, _)| matches!(space, AddressSpace::Storage { .. })).count() <= 8, "{link:?}");
    }
}

/// lavapipe in Mesa 22.3 overruns an array when a branch depends on a fourth one. `docs/portability.md` has the
/// details.
#[test]
fn no_program_has_more_than_three_uniform_buffers() {
    for (link, (_, module)) in LINKED.iter() {
        let uniforms = module.global_variables.iter().filter(|(_, global)| global.space == AddressSpace::Uniform);
        // It also leaks the traced walk at every dispatch if that branches on one, so that has only the frame's.
        let is_traced_walk = link.features.contains("walk") && link.features.contains("ray");
        assert!(uniforms.count() <= if is_traced_walk { 1 } else { 3 }, "{link:?}");
    }
}

#[test]
fn models_and_materials_know_no_light_and_lighting_knows_no_model() {
    for (path, text) in files(&SHADERS) {
        let forbidden: &[&str] = match path.split('/').next() {
            Some("brdf" | "environment") => {
                &["package::model", "package::material", "package::lighting", "package::tables"]
            }
            Some("material") => &["package::model", "package::lighting"],
            Some("models" | "plugin") => &["package::lighting", "package::tracing", "package::passes"],
            _ => &["celadon_", "models::gltf", "models::openpbr", "models::paper", "models::weidlich"],
        };
        assert!(text.lines().all(|line| line.chars().count() <= 120), "{path} has a line over 120 columns");
        // The library's rectangle is geometry that serves any lobe, though its names have the library's prefix.
        let text = text.replace("celadon_glint", "").replace("celadon_glow", "");
        let found = forbidden.iter().find(|word| path.ends_with(".wesl") && text.contains(**word));
        assert_eq!(found, None, "in {path}");
    }
}

/// The names of the structs in a type.
fn structs_in(module: &Module, ty: naga::Handle<naga::Type>) -> Vec<&str> {
    match &module.types[ty].inner {
        TypeInner::Array { base, .. } => structs_in(module, *base),
        TypeInner::Struct { members, .. } => members
            .iter()
            .flat_map(|member| structs_in(module, member.ty))
            .chain(module.types[ty].name.as_deref())
            .collect(),
        _ => Vec::new(),
    }
}

#[test]
fn every_struct_in_a_buffer_has_the_same_layout_in_both_languages() {
    use crate::material::{binding, kernels, maps, setting};
    let ours = HashMap::from([
        crate::frame::Frame::layout(),
        crate::emitters::Emitter::layout(),
        shadow::Face::layout(),
        mirror::Smoothing::layout(),
        crate::environment::distribution::Cell::layout(),
        crate::lamps::Lamp::layout(),
        crate::lamps::Stage::layout(),
        crate::cache::grid::Atlas::layout(),
        trace::buffers::Tracing::layout(),
        trace::buffers::Path::layout(),
        ground::Ground::layout(),
        develop::Denoising::layout(),
        develop::Developing::layout(),
        binding::Material::layout(),
        kernels::KernelGrid::layout(),
        maps::Input::layout(),
        maps::Placement::layout(),
        setting::Pose::layout(),
        setting::Extent::layout(),
        compose::Composition::layout(),
        evaluate::Row::layout(),
        bake::Site::layout(),
    ]);
    // The tests of `precompute` and `shading` compare these.
    let theirs = ["Collapsed", "CeladonFit", "CeladonTable", "Source", "Prefilter"];
    for (_, module) in LINKED.values() {
        let bound = module.global_variables.iter().filter(|(_, global)| global.binding.is_some());
        for name in bound.flat_map(|(_, global)| structs_in(module, global.ty)).filter(|name| !theirs.contains(name)) {
            assert_eq!(wgsl_layout(module, name).as_ref(), ours.get(name), "{name}");
        }
    }
}
