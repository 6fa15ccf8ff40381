//! The released surface of the library. Nothing may be taken out of this file or of `released.txt`.

use naga::common::wgsl::TypeContext;
use shading::{Coat, Collapsed, CollapsedUniform, Environment, EnvironmentError, Scattering, Source, Sources, Stack};
use wgpu::{Device, Queue, Sampler, TextureView};

/// Each constant, struct and function of the joined WGSL, as its name and one line.
fn declarations() -> Vec<(String, String)> {
    let module = testkit::parse_wgsl(
        &[shading::WGSL, shading::WGSL_STACKS, shading::WGSL_TABULATED, shading::WGSL_ENVIRONMENT].concat(),
    );
    let spell = |ty| module.to_ctx().type_to_string(ty);
    let mut lines = Vec::new();
    for name in module.constants.iter().filter_map(|(_, constant)| constant.name.clone()) {
        lines.push((name.clone(), format!("const {name}")));
    }
    for (_, ty) in module.types.iter() {
        if let (Some(name), naga::TypeInner::Struct { members, .. }) = (&ty.name, &ty.inner) {
            let field = |member: &naga::StructMember| {
                format!("{}: {}", member.name.as_deref().unwrap_or_default(), spell(member.ty))
            };
            let fields = members.iter().map(field).collect::<Vec<_>>().join(", ");
            lines.push((name.clone(), format!("struct {name} {{ {fields} }}")));
        }
    }
    for (_, function) in module.functions.iter() {
        let name = function.name.clone().unwrap_or_default();
        let arguments = function.arguments.iter().map(|argument| spell(argument.ty)).collect::<Vec<_>>().join(", ");
        let result = function.result.as_ref().map(|result| spell(result.ty)).unwrap_or_default();
        lines.push((name.clone(), format!("fn {name}({arguments}) -> {result}")));
    }
    lines
}

#[test]
fn the_wgsl_keeps_every_released_declaration_and_prefixes_new_ones() {
    let (now, released) = (declarations(), include_str!("released.txt"));
    let lost: Vec<_> = released.lines().filter(|line| !now.iter().any(|(_, own)| own == line)).collect();
    assert!(lost.is_empty(), "gone or changed: {lost:#?}");
    // The text shares a namespace with its user's shader, where any other new name might already be taken.
    for (name, line) in now.iter().filter(|(_, line)| !released.lines().any(|known| known == line)) {
        assert!(name.to_lowercase().starts_with("celadon"), "`{line}` needs the prefix");
    }
}

type Rgb = [f32; 3];
type Prefilter = fn(&Device, &Queue, usize, &[Rgb], Sources) -> Result<Environment, EnvironmentError>;

const _: Prefilter = Environment::new;
const _: fn(&Device, &Queue) -> shading::Tables = shading::Tables::new;
const _: fn(&Collapsed) -> CollapsedUniform = Collapsed::uniform;
const _: fn(&Collapsed, &Device, &Queue) -> TextureView = Collapsed::response;
const _: fn(&Collapsed, &Device, &Queue, &Environment) -> TextureView = Collapsed::irradiance;
const _: [fn(&Collapsed, Rgb) -> Rgb; 3] = [Collapsed::color, Collapsed::albedo, Collapsed::gain];
const _: fn(&Collapsed) -> Rgb = Collapsed::direct_albedo;
const _: fn(shading::Tables) -> ([TextureView; 4], Sampler) =
    |own| ([own.directional, own.diffuse, own.schlick, own.paper], own.sampler);
const _: fn(Environment) -> ([TextureView; 4], Sampler) =
    |own| ([own.radiance, own.irradiance, own.kernels, own.picture], own.sampler);
const _: fn(Environment) -> (Vec<Source>, f32) = |own| (own.sources, own.scale);
// Users write these out in full and match on them, so they cannot gain a field or a variant.
const _: Source = Source { direction: [0.0; 3], spread: 0.0, irradiance: [0.0; 3], level: 0.0 };
const _: fn(Sources, Scattering) =
    |(Sources::Separate | Sources::Prefiltered), (Scattering::Single | Scattering::Multiple)| {};

#[test]
fn a_stack_written_out_in_full_collapses() {
    let coat = Coat { ior: 1.5, alpha: 0.1, transmittance: [1.0; 3] };
    let collapsed = Collapsed::new(&Stack { coats: vec![coat], scattering: Scattering::Multiple });
    assert!((collapsed.color([1.0; 3])[0] + collapsed.direct_albedo()[0] - 1.0).abs() < 0.01);
}
