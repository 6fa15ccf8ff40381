//! The tabulated route: coats that are textured, partial or over metal.

use glam::Vec3;
use precompute::Scattering;
use precompute::parameters::{MOST_COATS, Slot};
use precompute::solver::{self, CoatDescription, Description, TabulatedUniform, Values};

use crate::{Environment, upload};

/// What a material's parameters are, or the ranges that they vary over. Parameters are named by their keys in a
/// material file, and those that are not set have their defaults. Values are clamped to their bounds.
///
/// ```
/// let ranges = shading::Ranges::new(2)?.varying(Some(0), "alpha", [0.01, 0.3], [0.1; 3])?.set(Some(1), "ior", [1.9; 3])?;
/// assert_eq!(shading::Tabulated::new(&ranges)?.lobes(), 2);
/// # Ok::<(), shading::RangesError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Ranges(Description);

/// Why a material cannot be described or tabulated.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct RangesError(String);

impl Ranges {
    /// One to four default coats over a default base.
    pub fn new(coats: usize) -> Result<Self, RangesError> {
        if !(1..=MOST_COATS).contains(&coats) {
            return Err(RangesError(format!("there are {coats} coats; use one to four")));
        }
        let (base, coats) = (Slot::BASE.map(Values::default_of), vec![CoatDescription::default(); coats]);
        Ok(Self(Description { base, coats, scattering: Scattering::default() }))
    }

    /// Chooses how every interface is modelled.
    pub fn scattering(self, scattering: Scattering) -> Self {
        Self(Description { scattering, ..self.0 })
    }

    /// Makes a coat's index relative to the coat above. Coats are counted from 0 at the top.
    pub fn relative(mut self, coat: usize) -> Result<Self, RangesError> {
        self.coat(coat)?.relative = true;
        Ok(self)
    }

    /// Gives a parameter of a coat, or with `None` of the base, one value. A number is read from the first channel.
    pub fn set(self, coat: Option<usize>, key: &str, value: [f32; 3]) -> Result<Self, RangesError> {
        self.with(coat, key, Values::constant(value.into()))
    }

    /// Lets a parameter vary within a range. The table is most exact near its mean. For `normal`, only the fact that it
    /// varies matters.
    pub fn varying(self, coat: Option<usize>, key: &str, range: [f32; 2], mean: [f32; 3]) -> Result<Self, RangesError> {
        self.with(coat, key, Values { range: Some(range), ..Values::constant(Vec3::from(mean)) })
    }

    fn coat(&mut self, index: usize) -> Result<&mut CoatDescription, RangesError> {
        let count = self.0.coats.len();
        self.0
            .coats
            .get_mut(index)
            .ok_or_else(|| RangesError(format!("there is no coat {index}; use less than {count}")))
    }

    fn with(mut self, coat: Option<usize>, key: &str, values: Values) -> Result<Self, RangesError> {
        let (slots, all): (&[Slot], &mut [Values]) = match coat {
            Some(index) => (&Slot::COAT, &mut self.coat(index)?.values),
            None => (&Slot::BASE, &mut self.0.base),
        };
        let keys: Vec<&str> = slots.iter().map(|slot| slot.key()).collect();
        let index = keys.iter().position(|own| *own == key);
        let index = index.ok_or_else(|| RangesError(format!("there is no parameter `{key}`; use one of {keys:?}")))?;
        all[index] = values.clamped(slots[index]);
        Ok(self)
    }
}

/// A material that is solved for the `celadon_tabulated_*` functions of [`crate::WGSL_TABULATED`]. Make it again when
/// its ranges change, which takes a few milliseconds for each of the 13 to 33 nodes of each coat's varying parameters.
#[derive(Clone, Debug)]
pub struct Tabulated {
    traits: solver::Traits,
    solved: solver::Tabulated,
}

impl Tabulated {
    /// It fails where no table can hold the material: if two indices vary, or one that varies can be below 1.
    pub fn new(ranges: &Ranges) -> Result<Self, RangesError> {
        let plan = ranges.0.plan();
        let traits = plan.tabulated().map_err(|cause| RangesError(format!("{cause}; use `stack_prepare` for it")))?;
        Ok(Self { traits, solved: plan.recipe.solve() })
    }

    /// The `traits: vec2u` argument. Write it into the shader, or pass it as `override` constants.
    pub fn traits(&self) -> [u32; 2] {
        self.traits.bits()
    }

    /// How many glossy lobes it has, which is what `celadon_tabulated_lobes` returns.
    pub fn lobes(&self) -> u32 {
        self.traits.lobes()
    }

    /// The `table` argument.
    pub fn uniform(&self) -> TabulatedUniform {
        self.solved.uniform
    }

    /// The `response: texture_2d<f32>` argument, to be read with [`crate::Tables::sampler`].
    pub fn response(&self, device: &wgpu::Device, queue: &wgpu::Queue) -> wgpu::TextureView {
        upload::table(device, queue, "response", &self.solved.table())
    }

    /// The environment under the kernel of its mean coats. It takes the place of [`Environment::irradiance`].
    pub fn irradiance(
        &self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        environment: &Environment,
    ) -> wgpu::TextureView {
        environment.unstable_gather_curve(device, queue, &self.solved.kernel)
    }
}
