//! One solved material, as WGSL functions that return constants, so that any compiler folds them into the shader.

use glam::Vec3;
use naga::{ArraySize, Handle, Module, Type, TypeInner};
use precompute::Table;
use precompute::parameters::{Finish, Slot};
use precompute::solver::{CoatDescription, Collapsed, Description, LayerStack, Route};

/// A solved material.
pub struct Material {
    /// Its route's functions and its own constants, which follow `shading::WGSL`.
    pub(crate) wgsl: String,
    pub(crate) response: Table,
    pub(crate) is_tabulated: bool,
}

/// The WGSL expression for a value of this type, given the floats that a uniform buffer would hold.
fn literal(module: &Module, ty: Handle<Type>, floats: &[f32]) -> String {
    let part = |ty, bytes: u32| literal(module, ty, &floats[bytes as usize / 4..]);
    let (name, parts): (String, Vec<String>) = match &module.types[ty].inner {
        TypeInner::Vector { size, .. } => {
            (format!("vec{}f", *size as u8), floats[..*size as usize].iter().map(|x| format!("{x:?}")).collect())
        }
        TypeInner::Array { base, size: ArraySize::Constant(count), stride } => {
            ("array".into(), (0..count.get()).map(|index| part(*base, index * stride)).collect())
        }
        TypeInner::Struct { members, .. } => {
            let name = module.types[ty].name.clone().unwrap_or_default();
            (name, members.iter().map(|member| part(member.ty, member.offset)).collect())
        }
        _ => return format!("{:?}", floats[0]),
    };
    format!("{name}({})", parts.join(", "))
}

/// The same for one of the library's structs, from its Rust twin.
fn struct_literal(name: &str, value: impl bytemuck::Pod) -> String {
    let library = [shading::WGSL, shading::WGSL_STACKS, shading::WGSL_TABULATED].concat();
    let module = naga::front::wgsl::parse_str(&library).expect("the library's tests parse it");
    let found = module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name));
    literal(&module, found.expect("a layout test finds it").0, bytemuck::cast_slice(&[value]))
}

fn vector(Vec3 { x, y, z }: Vec3) -> String {
    format!("vec3f({x:?}, {y:?}, {z:?})")
}

impl Material {
    /// Solves a material for the collapsed route if it can, and otherwise for the tabulated one. `albedo` is the mean
    /// of the base's ρ, or with `apparent` of the colour to appear. It fails if no table can hold the material.
    pub fn new(material: &Description, albedo: Vec3, apparent: bool) -> Result<Self, &'static str> {
        let plan = material.plan().for_library();
        if plan.traits.route() == Route::Collapsed {
            return Ok(Self::collapsed(&LayerStack::new(&plan.recipe.layers, material.scattering), albedo, apparent));
        }
        let ([axes, shape], solved) = (plan.tabulated()?.bits(), plan.recipe.solve());
        let mut fields = vec![
            ("albedo".into(), vector(albedo)),
            ("apparent".into(), apparent.to_string()),
            ("metallic".into(), format!("{:?}", material.of(Slot::Metallic).mean.x)),
            ("normal".into(), "normal".into()),
            ("multiple".into(), format!("{}.0", material.scattering as u8)),
            ("count".into(), format!("{}u", material.coats.len())),
        ];
        for (index, layer) in material.coats.iter().map(CoatDescription::typical).enumerate() {
            let value = |slot: Slot| if slot.is_color() { vector(layer[slot]) } else { format!("{:?}", layer[slot].x) };
            // Thickness and pooling are folded into τ and the haze, and the tangent has the anisotropy's rotation.
            let is_field = |slot: &Slot| {
                let is_folded =
                    slot.is_vector() || matches!(slot, Slot::Thickness | Slot::Pooling | Slot::AnisotropyRotation);
                !is_folded && slot.row().finish.is_none_or(|finish| material.coats[index].has(finish))
            };
            let numbers = Slot::COAT.into_iter().filter(is_field);
            let mut others = vec![("normal", "normal".into()), ("relative", layer.relative.to_string())];
            if material.coats[index].has(Finish::Anisotropy) {
                let (sin, cos) = layer[Slot::AnisotropyRotation].x.sin_cos();
                let up = "normalize(vec3f(0.0, 1.0, 1e-3) - normal * dot(normal, vec3f(0.0, 1.0, 1e-3)))";
                others.push(("tangent", format!("{cos:?} * {up} + {sin:?} * cross(normal, {up})")));
            }
            let all = numbers.map(|slot| (slot.key(), value(slot))).chain(others);
            fields.extend(all.map(|(key, value)| (format!("coats[{index}].{key}"), value)));
        }
        let fields: String =
            fields.iter().map(|(key, value): &(String, _)| format!("    surface.{key} = {value};\n")).collect();
        let (library, table) = ([shading::UNSTABLE_WGSL_COLLAPSED, shading::WGSL_TABULATED].concat(), solved.uniform);
        let table = struct_literal("CeladonTable", table);
        let wgsl = format!(
            "{library}// The `traits` of the material that this file was exported for.
fn celadon_material_traits() -> vec2u {{
    return vec2u({axes}u, {shape}u);
}}

// That material's `table`, which goes with the texture `response`.
fn celadon_material_table() -> CeladonTable {{
    return {table};
}}

// That material with each texture at its mean. Set the fields that vary from your own textures.
fn celadon_material_surface(normal: vec3f) -> CeladonSurfaceValues {{
    var surface: CeladonSurfaceValues;
{fields}    return surface;
}}
"
        );
        Ok(Self { wgsl, response: solved.table(), is_tabulated: true })
    }

    fn collapsed(stack: &LayerStack, albedo: Vec3, apparent: bool) -> Self {
        let (solved, top) = (Collapsed::new(stack), stack.interface(0));
        let (uniform, fit) =
            (struct_literal("Collapsed", solved.uniform()), struct_literal("CeladonFit", solved.fit()));
        let (library, ior, alpha) = (shading::UNSTABLE_WGSL_COLLAPSED, top.ior, top.alpha);
        let (several, dense) = (stack.layers.len() > 1, ior >= 1.0);
        let gain = vector(solved.gain(if apparent { solved.response.albedo(albedo).min(Vec3::ONE) } else { albedo }));
        let wgsl = format!(
            "{library}// The coats that this file was exported for. They go with the texture `response`.
fn celadon_material_coats() -> CeladonCoats {{
    let stack = {uniform};
    let fit = {fit};
    return CeladonCoats(stack, fit, {ior:?}, {alpha:?}, {several}, {dense});
}}

// `collapsed_gain` for that material's own base, or for the mean of its texture.
fn celadon_material_gain() -> vec3f {{
    return {gain};
}}
"
        );
        Self { wgsl, response: solved.table(), is_tabulated: false }
    }
}
