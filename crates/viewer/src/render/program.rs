//! Joining shader files into programs, and the constants that specialise them.

use super::surface::Traits;
use crate::model::{Model, PaperLobe, Route, Shading, wgsl};

/// A source text with its entry points. The shading programs hold their model's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Mesh(ModelSource),
    Evaluate(ModelSource),
    Convert,
    Copy,
    Accumulate,
    Compose,
    Sum,
    /// The `shading` crate builds this one itself.
    Prefilter,
}

/// A model's file, and whether its colour is matched to Celadon's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ModelSource {
    text: &'static str,
    matched: bool,
}

/// Shows a parameter in place of a model.
pub const PARAMETERS: ModelSource = ModelSource { text: wgsl!("models/parameters"), matched: false };

impl ModelSource {
    pub fn new(shading: Shading, route: Route) -> Self {
        Self { text: shading.model.source(route), matched: shading.is_matched() }
    }

    fn joined(self) -> String {
        [self.text, if self.matched { wgsl!("viewer/matched") } else { wgsl!("viewer/unmatched") }].concat()
    }
}

impl Kind {
    pub fn source(self) -> String {
        let screen = wgsl!("viewer/screen");
        let shading = |model: &str, entry: &str| {
            let bindings = wgsl!("viewer/bindings", "viewer/ambient", "viewer/surface");
            [shading::WGSL, shading::WGSL_STACKS, shading::WGSL_ENVIRONMENT, bindings, screen, model, entry].concat()
        };
        match self {
            Self::Mesh(model) => shading(&model.joined(), wgsl!("viewer/mesh")),
            Self::Evaluate(model) => shading(&model.joined(), wgsl!("viewer/evaluate")),
            Self::Convert => shading("", wgsl!("viewer/convert")),
            Self::Copy => [screen, wgsl!("viewer/copy")].concat(),
            Self::Accumulate => [screen, wgsl!("viewer/accumulate")].concat(),
            Self::Prefilter => [shading::WGSL, shading::WGSL_ENVIRONMENT, wgsl!("environment/prefilter")].concat(),
            Self::Compose | Self::Sum => {
                [shading::WGSL, shading::WGSL_ENVIRONMENT, screen, wgsl!("viewer/compose")].concat()
            }
        }
    }

    /// The vertex and the fragment entry point, or the compute one.
    pub fn entry_points(self) -> &'static [&'static str] {
        match self {
            Self::Mesh(_) => &["mesh_vertex", "mesh_fragment"],
            Self::Evaluate(_) => &["screen_vertex", "evaluate_fragment"],
            Self::Convert => &["screen_vertex", "convert_fragment"],
            Self::Copy => &["screen_vertex", "copy_fragment"],
            Self::Accumulate => &["screen_vertex", "accumulate_fragment"],
            Self::Compose => &["screen_vertex", "compose_fragment"],
            Self::Sum => &["screen_vertex", "sum_fragment"],
            Self::Prefilter => &["prefilter"],
        }
    }

    #[cfg(test)]
    pub fn parse(self) -> naga::Module {
        let source = self.source();
        naga::front::wgsl::parse_str(&source).unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Program {
    pub kind: Kind,
    /// Values for the source's `override` declarations.
    pub constants: Vec<(&'static str, u32)>,
}

impl From<Kind> for Program {
    fn from(kind: Kind) -> Self {
        Self { kind, constants: Vec::new() }
    }
}

impl Program {
    pub fn with(mut self, name: &'static str, value: impl Into<u32>) -> Self {
        self.constants.push((name, value.into()));
        self
    }

    /// Specialised for a material. `maps` is described in `viewer/surface.wgsl`.
    pub fn for_material(kind: Kind, traits: Traits, maps: [u32; 7], placed: bool) -> Self {
        let names = ["MAPS_0", "MAPS_1", "MAPS_2", "MAPS_3", "MAPS_4", "MAPS_5", "MAPS_6"];
        Self { kind, constants: names.into_iter().zip(maps).collect() }
            .with("PLACED", placed)
            .with("COATS", traits.coats)
            .with("METAL", traits.metal)
            .with("PARTIAL", traits.partial)
            .with("APPARENT", traits.apparent)
            .with("VARYING_BASE", traits.varying_base)
            .with("VARYING_COATS", traits.varying_coats)
            .with("THIN", traits.thin)
            .with("SPLIT_NORMALS", traits.split_normals)
            .with("VERTEX_COLORS", traits.vertex_colors)
            .with("PERCEPTUAL", traits.perceptual)
            .with("RELATIVE", traits.relative)
    }

    pub fn for_mesh(
        self,
        traits: Traits,
        blend: scene::Blend,
        double_sided: bool,
        sources: usize,
        suns: usize,
    ) -> Self {
        (self.with("SOURCES", sources as u32).with("SUNS", suns as u32))
            .with("BLEND", blend as u32)
            .with("DOUBLE_SIDED", double_sided)
            .with("EMISSIVE", traits.emissive)
    }

    pub fn to_json(&self) -> serde_json::Value {
        let constants: std::collections::BTreeMap<_, _> = self.constants.iter().copied().collect();
        serde_json::json!({ "source": self.kind.source(), "entry_points": self.kind.entry_points(), "constants": constants })
    }

    pub fn with_model(self, shading: Shading) -> Self {
        let program = self.with("STOCHASTIC", shading.model.is_stochastic());
        match shading.model {
            Model::Paper => program
                .with("ALPHA_BASES", shading.alpha_bases)
                .with("DIFFUSE_LOBE", shading.paper_lobe == PaperLobe::Diffuse),
            _ => program,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::mem::size_of;

    use super::*;
    use crate::render::{compose, dress, evaluate, frame, lighting};

    #[test]
    fn shading_binds_at_most_sixteen_textures() {
        let module = Kind::Mesh(PARAMETERS).parse();
        let is_texture =
            |global: &naga::GlobalVariable| matches!(module.types[global.ty].inner, naga::TypeInner::Image { .. });
        assert!(module.global_variables.iter().filter(|(_, global)| is_texture(global)).count() <= 16);
    }

    #[test]
    fn shared_structs_have_the_same_layout_in_both_languages() {
        macro_rules! check {
            ($kind:expr, $name:literal, $rust:ty, $($field:ident),*) => {
                let module = $kind.parse();
                let (_, found) = module.types.iter().find(|(_, found)| found.name.as_deref() == Some($name)).unwrap();
                let naga::TypeInner::Struct { members, span } = &found.inner else { panic!() };
                assert_eq!(*span as usize, size_of::<$rust>(), $name);
                let theirs: Vec<_> = members.iter().map(|member| (member.name.as_deref().unwrap(), member.offset as usize)).collect();
                assert_eq!(theirs, [$((stringify!($field), std::mem::offset_of!($rust, $field))),*]);
            };
        }
        let kind = Kind::Evaluate(PARAMETERS);
        check!(
            kind,
            "Frame",
            frame::Frame,
            clip_from_world,
            environment_from_world,
            eye,
            show,
            seed,
            sources,
            suns,
            samples,
            parameter,
            parameter_coat
        );
        check!(
            kind,
            "Material",
            dress::Uniform,
            inputs,
            placements,
            collapsed,
            gain,
            multiple,
            albedo,
            cutoff,
            reflectance
        );
        check!(kind, "Source", shading::Source, direction, spread, irradiance, level);
        check!(kind, "Cell", lighting::Cell, threshold, other, density);
        check!(kind, "Row", evaluate::GpuRow, light, ior, view, alpha, albedo, multiple, transmittance);
        check!(
            Kind::Compose,
            "Composition",
            compose::Composition,
            rays,
            mesh_scale,
            environment_scale,
            exposure,
            blur,
            divider,
            hottest
        );
    }
}
