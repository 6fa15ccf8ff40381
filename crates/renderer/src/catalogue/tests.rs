use std::collections::{BTreeMap, HashMap, HashSet};
use std::hash::Hash;
use std::sync::LazyLock;

use naga::back::{hlsl, msl, pipeline_constants};
use naga::{AddressSpace, ImageClass, Module, TypeInner};
use rayon::prelude::*;
use testkit::{parse_wgsl, wgsl_layout};
use wesl::syntax::TranslationUnit;

use super::*;
use crate::program::{Link, Linked, SHADERS, resources};

static LINKED: LazyLock<HashMap<Link, (Linked, Module)>> = LazyLock::new(|| {
    let links: HashSet<Link> = programs().into_iter().map(|(_, program)| program.link).collect();
    let parsed = |linked: Linked| (parse_wgsl(&linked.syntax.to_string()), linked);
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

/// Also translates it for Metal and DX12.
fn validate(name: &str, program: &Program, syntax: &TranslationUnit, module: &Module) -> naga::valid::ModuleInfo {
    let mut validator = naga::valid::Validator::new(naga::valid::ValidationFlags::all(), Default::default());
    let info = validator.validate(module).unwrap_or_else(|own| panic!("{}", own.emit_to_string(&syntax.to_string())));
    let constants = program.constants.iter().map(|(&name, &value)| (name.into(), value.into())).collect();
    for entry in program.entry_points() {
        let stage = module.entry_points.iter().find(|found| found.name == *entry).expect(name).stage;
        let (module, info) =
            pipeline_constants::process_overrides(module, &info, Some((stage, entry)), &constants).expect(name);
        let options = msl::Options { lang_version: (2, 2), ..Default::default() };
        msl::write_string(&module, &info, &options, &Default::default()).expect(name);
        let (options, pipeline) = Default::default();
        hlsl::Writer::new(String::new(), &options, &pipeline).write(&module, &info, None).expect(name);
    }
    info
}

/// One program for each value of `key`, with its name.
fn distinct<K: Hash + Eq + Send>(key: fn(&Program) -> K) -> impl ParallelIterator<Item = (String, Program)> {
    let reduced = programs().into_iter().map(|(name, program)| (name, program.reduced(&LINKED[&program.link].0)));
    reduced.map(|own| (key(&own.1), own)).collect::<HashMap<_, _>>().into_par_iter().map(|(_, own)| own)
}

#[test]
fn every_program_is_valid_with_all_its_branches() {
    distinct(|program| program.link.clone()).for_each(|(name, program)| {
        let (linked, module) = &LINKED[&program.link];
        validate(&name, &program, &linked.syntax, module);
    });
}

#[test]
fn every_program_is_valid_once_folded_and_binds_just_what_it_uses() {
    distinct(Program::clone).for_each(|(name, program)| {
        let folded = program.folded(&LINKED[&program.link].0);
        let module = parse_wgsl(&folded.to_string());
        let info = validate(&name, &program, &folded, &module);
        // A pipeline's layout has only what its entry points use, and a bind group must have exactly that.
        let entries = || (0..module.entry_points.len()).map(|at| info.get_entry_point(at));
        let bound = module.global_variables.iter().filter(|(_, own)| own.binding.is_some());
        let bound = bound.filter(|&(global, _)| entries().any(|entry| !entry[global].is_empty()));
        let bound: HashSet<_> = bound.filter_map(|(_, own)| own.name.clone()).collect();
        assert_eq!(resources(&folded).map(|own| own.0).collect::<HashSet<_>>(), bound, "{name}");
    });
}

/// What WESL finds wrong with one file on its own, in any of its declarations.
fn mistake_in(file: &str, features: &[&str], sources: &impl wesl::Resolver) -> Option<String> {
    let mut options = wesl::CompileOptions { keep: Some(Vec::new()), validate: true, ..Default::default() };
    options.features.flags = features.iter().map(|&name| (name.to_owned(), wesl::Feature::Enable)).collect();
    let path = wesl::ModulePath::from_path(format!("/{file}"));
    wesl::compile(&path, sources, &wesl::NoMangler, &options).err().map(|error| error.to_string())
}

/// naga sees only the declarations that a program uses. WESL takes long to check whole programs, so it checks each file
/// once for each set of its features that any program has.
#[test]
fn every_declaration_is_sound_even_if_no_program_uses_it() {
    let mut faulty = wesl::VirtualResolver::new();
    faulty.add_module(wesl::ModulePath::from_path("/a.wesl"), "@if(on) fn unused() -> f32 { return lost; }".into());
    assert!(mistake_in("a.wesl", &["on"], &faulty).is_some_and(|mistake| mistake.contains("lost")));

    let (texts, mut variants) = (HashMap::<_, _>::from_iter(files(&SHADERS)), HashMap::new());
    for (link, (linked, _)) in LINKED.iter() {
        for file in &linked.files {
            let features = link.features.iter().copied().filter(|name| texts[file].contains(name));
            variants.insert((file, features.collect::<Vec<_>>()), link);
        }
    }
    variants.into_par_iter().for_each(|((file, features), link)| {
        if let Some(mistake) = mistake_in(file, &features, link) {
            panic!("with {features:?}: {mistake}");
        }
    });
}

#[test]
fn linking_again_gives_the_same_text() {
    for (link, (linked, _)) in LINKED.iter().step_by(8) {
        assert!(link.link().syntax.to_string() == linked.syntax.to_string(), "{link:?}");
    }
}

#[test]
fn folding_again_gives_the_same_text() {
    for (name, program) in programs().into_iter().step_by(16) {
        assert!(program.folded_source() == program.folded(&LINKED[&program.link].0).to_string(), "{name}");
    }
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
        for (name, value) in program.reduced(linked).constants {
            values.entry(name.into()).or_default().insert(value);
        }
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
