//! The library on a real device: its sampler against its density, and what prefiltering keeps.

use std::f32::consts::PI;

use glam::{Vec3, Vec4};
use shading::{Coat, Environment, Ranges, Scattering, Sources, Stack, Tables, Tabulated};
use testkit::{assert_below, chi_squared, grid_direction};
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::util::DeviceExt;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

struct Bench {
    device: wgpu::Device,
    queue: wgpu::Queue,
    traits: [u32; 2],
}

impl Bench {
    /// With no adapter this fails; it never skips.
    fn new() -> Outcome<Self> {
        let adapter = pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default()))?;
        let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
        Ok(Self { device, queue, traits: [0; 2] })
    }

    /// Runs an entry point of `probes.wgsl` over pairs of vectors, and returns what it leaves in each first one.
    fn run(
        &self,
        entry_point: &str,
        first_binding: u32,
        resources: Vec<wgpu::BindingResource>,
        pairs: &[[Vec4; 2]],
    ) -> Outcome<Vec<Vec4>> {
        use wgpu::BufferUsages as Usages;
        let device = &self.device;
        let source = [shading::WGSL, shading::WGSL_STACKS, shading::WGSL_TABULATED, shading::WGSL_ENVIRONMENT];
        let source = source.concat() + include_str!("probes.wgsl");
        let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(source.into()),
        });
        let constants = &[("TRAITS_X", self.traits[0].into()), ("TRAITS_Y", self.traits[1].into())];
        let compilation_options = wgpu::PipelineCompilationOptions { constants, ..Default::default() };
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: None,
            module,
            entry_point: Some(entry_point),
            compilation_options,
            cache: None,
        });
        let buffer = |usage| {
            device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
                label: None,
                contents: bytemuck::cast_slice(pairs),
                usage,
            })
        };
        let (data, staging) = (buffer(Usages::STORAGE | Usages::COPY_SRC), buffer(Usages::MAP_READ | Usages::COPY_DST));
        let bound = (first_binding..).zip(resources).chain([(0, data.as_entire_binding())]);
        let entries: Vec<_> = bound.map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
        let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &entries,
        });
        let mut encoder = device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.dispatch_workgroups(pairs.len() as u32 / 64, 1, 1);
        drop(pass);
        encoder.copy_buffer_to_buffer(&data, 0, &staging, 0, data.size());
        self.queue.submit([encoder.finish()]);
        staging.map_async(wgpu::MapMode::Read, .., |_| {});
        device.poll(wgpu::PollType::wait_indefinitely())?;
        Ok(bytemuck::pod_collect_to_vec::<u8, Vec4>(&staging.get_mapped_range(..)?).into_iter().step_by(2).collect())
    }
}

#[test]
fn importance_sampling_matches_its_density_and_finds_the_albedo() -> Outcome {
    const DRAWS: usize = 1 << 17;
    let bench = Bench::new()?;
    let tables = Tables::new(&bench.device, &bench.queue);
    let resources = || vec![TextureView(&tables.directional), TextureView(&tables.diffuse), Sampler(&tables.sampler)];
    let mut rng = fastrand::Rng::with_seed(3);
    // η, α, the view's cosine and ρ.
    for case in [[1.5, 0.2, 0.7, 1.0], [2.5, 0.7, 0.2, 1.0], [0.7, 0.3, 0.9, 1.0]].map(Vec4::from) {
        let random: Vec<_> = (0..DRAWS).map(|_| [Vec4::new(rng.f32(), rng.f32(), rng.f32(), 0.0), case]).collect();
        let drawn = bench.run("draw", 1, resources(), &random)?;
        let directions: Vec<Vec3> = drawn.iter().map(|light| light.truncate()).collect();
        let pdf = |grid: &[Vec3]| {
            let pairs: Vec<_> = grid.iter().map(|light| [light.extend(0.0), case]).collect();
            bench.run("density", 1, resources(), &pairs).unwrap().iter().map(|pdf| pdf.x).collect()
        };
        assert_below(chi_squared(&directions, pdf), 1.35, case);
        let albedo = drawn.iter().map(|light| f64::from(light.w)).sum::<f64>() / DRAWS as f64;
        assert!((albedo - 1.0).abs() < 0.01, "white returns {albedo} for {case}");
    }
    Ok(())
}

#[test]
fn a_rectangle_gives_what_a_grid_of_lights_over_it_gives() -> Outcome {
    let bench = Bench::new()?;
    let tables = Tables::new(&bench.device, &bench.queue);
    let resources = || vec![TextureView(&tables.directional), TextureView(&tables.diffuse), Sampler(&tables.sampler)];
    // η, α, the view's cosine and ρ. Some of the rectangles cross the horizon.
    for case in [[1.5, 0.05, 0.8, 0.7], [1.5, 0.3, 0.4, 0.7], [2.0, 0.7, 0.9, 0.7]].map(Vec4::from) {
        let centres: Vec<_> = (0..256).map(|at| [(2.0 * grid_direction(at, 16, 0.0)).extend(0.0), case]).collect();
        let lit = bench.run("rectangle", 1, resources(), &centres)?;
        for (lobe, limit) in [(0, 0.1), (1, 0.02)] {
            let column = |at: usize| lit.iter().map(move |own| Vec3::splat(own[at]));
            assert_below(testkit::relative_error(column(lobe), column(lobe + 2)), limit, (case, lobe));
        }
    }
    Ok(())
}

#[test]
fn a_tabulated_material_has_the_walks_albedo_wherever_its_roughness_lies() -> Outcome {
    let lower = Coat { ior: 1.9, alpha: 0.2, transmittance: [0.9, 0.7, 0.5] };
    let ranges =
        Ranges::new(2)?.varying(Some(0), "alpha", [0.02, 0.5], [0.2; 3])?.set(Some(1), "ior", [lower.ior; 3])?;
    let ranges = ranges.set(Some(1), "alpha", [lower.alpha; 3])?.set(Some(1), "transmittance", lower.transmittance)?;
    let solved = Tabulated::new(&ranges)?;
    let bench = Bench { traits: solved.traits(), ..Bench::new()? };
    let Bench { device, queue, .. } = &bench;
    let (tables, contents) = (Tables::new(device, queue), bytemuck::bytes_of(&solved.uniform()).to_vec());
    let usage = wgpu::BufferUsages::UNIFORM;
    let uniform =
        device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents: &contents, usage });
    let response = solved.response(device, queue);
    let textures = [&response, &tables.directional, &tables.schlick].map(TextureView);
    let resources = textures.into_iter().chain([Sampler(&tables.sampler), uniform.as_entire_binding()]).collect();
    let cases: Vec<_> = (0..64).map(|case| [Vec4::new(0.02 + 0.0075 * case as f32, 0.7, 0.0, 0.0); 2]).collect();
    let albedos = bench.run("tabulated_albedo", 6, resources, &cases)?;
    for (albedo, [case, _]) in albedos.iter().zip(&cases).step_by(20) {
        let top = Coat { ior: 1.5, alpha: case.x, transmittance: [1.0; 3] };
        let stack = Stack { coats: vec![top, lower], scattering: Scattering::Multiple };
        let walk = stack.illuminate(Vec3::splat(0.8), case.y, 100_000, &mut fastrand::Rng::with_seed(1), |_, _| {});
        assert_below(testkit::relative_error([albedo.truncate()], [walk.direct + walk.indirect]), 0.02, case);
    }
    let two_indices =
        ranges.varying(Some(0), "ior", [1.2, 1.5], [1.3; 3])?.varying(Some(1), "ior", [1.6, 2.0], [1.8; 3])?;
    assert!(Tabulated::new(&two_indices).is_err() && two_indices.set(None, "ior", [1.5; 3]).is_err());
    Ok(())
}

#[test]
fn rust_and_wgsl_count_the_same_lobes() -> Outcome {
    let solve = |case: u32| -> Outcome<Tabulated> {
        let mut ranges = Ranges::new(2)?;
        let switches = [(None, "metallic"), (Some(0), "weight"), (Some(0), "anisotropy"), (Some(1), "anisotropy")];
        for (_, (coat, key)) in (0..).zip(switches).filter(|(bit, _)| case >> bit & 1 != 0) {
            ranges = ranges.set(coat, key, [0.5; 3])?;
        }
        Ok(Tabulated::new(&ranges)?)
    };
    let solved = (0..16).map(solve).collect::<Outcome<Vec<_>>>()?;
    let halves = |[x, y]: [u32; 2]| Vec4::from([x & 0xffff, x >> 16, y & 0xffff, y >> 16].map(|half| half as f32));
    let pairs: Vec<_> = solved.iter().cycle().take(64).map(|own| [halves(own.traits()); 2]).collect();
    for (counted, own) in Bench::new()?.run("count_lobes", 1, Vec::new(), &pairs)?.iter().zip(&solved) {
        assert_eq!(counted.x as u32, own.lobes(), "{:x?}", own.traits());
    }
    Ok(())
}

#[test]
fn a_sun_of_a_million_keeps_its_energy_at_every_roughness() -> Outcome {
    const HEIGHT: usize = 128;
    const SIDE: usize = 1024;
    let bench = Bench::new()?;
    let mut texels = vec![[0.5; 3]; 2 * HEIGHT * HEIGHT];
    texels[40 * 2 * HEIGHT + 100] = [1e6; 3];
    let power = 0.5 * 4.0 * PI + 1e6 * (PI / HEIGHT as f32).powi(2) * (PI * 40.5 / HEIGHT as f32).sin();
    for sources in [Sources::Separate, Sources::Prefiltered] {
        let environment = Environment::new(&bench.device, &bench.queue, HEIGHT, &texels, sources)?;
        assert_eq!(environment.sources.len(), usize::from(sources == Sources::Separate));
        for level in [0.0, 0.4, 1.5, 3.0, 5.2] {
            let grid: Vec<_> =
                (0..SIDE * SIDE).map(|index| [grid_direction(index, SIDE, -1.0).extend(level), Vec4::ZERO]).collect();
            let read = bench.run(
                "radiance",
                4,
                vec![TextureView(&environment.radiance), Sampler(&environment.sampler)],
                &grid,
            )?;
            let mapped =
                read.iter().map(|radiance| f64::from(radiance.x)).sum::<f64>() as f32 * 4.0 * PI / grid.len() as f32;
            let lit: f32 = environment
                .sources
                .iter()
                .map(|source| source.irradiance[0] * (level - source.level).clamp(0.0, 1.0))
                .sum();
            let kept = (mapped + lit) / environment.scale / power;
            assert!((kept - 1.0).abs() < 0.05, "level {level} of {sources:?} keeps {kept}");
        }
    }
    Ok(())
}

#[test]
fn a_picture_of_the_wrong_shape_or_with_nan_is_refused() -> Outcome {
    let Bench { device, queue, .. } = Bench::new()?;
    for (height, texels) in [(2, vec![[1.0; 3]; 7]), (0, vec![]), (1, vec![[f32::NAN; 3]; 2])] {
        assert!(Environment::new(&device, &queue, height, &texels, Sources::Separate).is_err());
    }
    Environment::new(&device, &queue, 1, &[[1.0; 3]; 2], Sources::Separate)?;
    Ok(())
}

#[test]
fn the_library_declares_no_bindings_and_its_example_is_valid() -> Outcome {
    let library = [shading::WGSL, shading::WGSL_STACKS, shading::WGSL_ENVIRONMENT].concat();
    let module = naga::front::wgsl::parse_str(&library)?;
    assert!(module.global_variables.is_empty() && module.entry_points.is_empty() && module.overrides.is_empty());
    let example = naga::front::wgsl::parse_str(&(library + include_str!("../examples/sphere.wgsl")))?;
    naga::valid::Validator::new(Default::default(), Default::default()).validate(&example)?;
    Ok(())
}
