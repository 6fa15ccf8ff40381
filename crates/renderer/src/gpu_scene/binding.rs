//! Binding a scene for the passes, and building their pipelines ahead of time.

use std::sync::Arc;

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};
use rayon::prelude::*;
use scene::Material;

use super::GpuScene;
use crate::frame::Frame;
use crate::lamps::{Lamp, padded};
use crate::material::binding::GpuMaterial;
use crate::material::setting::Setting;
use crate::passes::trace::Traversal;
use crate::passes::{mesh, mirror, trace};
use crate::pipeline::Bindings;
use crate::shot::Shot;
use crate::{Framing, Ground, Lighting, Model, Program, Renderer, Show, View, material};

impl GpuScene {
    /// The bindings of group 0 for one draw.
    pub(crate) fn bind_frame(&self, renderer: &Renderer, shot: &Shot, frame: Frame) -> Bindings {
        let gpu = &renderer.gpu;
        self.environment.bind(gpu, renderer.tables.clone().uniform(gpu, "frame", frame), shot.is_stochastic())
    }

    /// Binds every surface for a shot's model and lighting.
    pub(crate) fn bind_materials(&mut self, renderer: &Renderer, shot: &Shot) -> Vec<Arc<GpuMaterial>> {
        let is_realtime = shot.lighting == Lighting::Realtime;
        let environment = self.environment.for_lighting(&renderer.gpu, shot.lighting);
        let key = |index: usize| (index, shot.shading, is_realtime);
        let (binder, surfaces) = (&renderer.materials, self.surfaces.clone());
        let all = &surfaces.all;
        let unbound: Vec<usize> = (0..all.len()).filter(|&index| !self.bound.contains_key(&key(index))).collect();
        if !unbound.is_empty() {
            binder.sweep();
        }
        let solved: Vec<_> =
            unbound.par_iter().with_min_len(16).map(|&index| binder.coats.of(&all[index].material)).collect();
        self.has_moved |= self.mesh.is_posed && !unbound.is_empty();
        for (index, coats) in unbound.into_iter().zip(solved) {
            let bound = binder.bind(&all[index].material, self.setting(index), shot.shading, &coats, environment);
            self.bound.insert(key(index), Arc::new(bound));
            self.solved.insert(index, coats);
        }
        if std::mem::take(&mut self.has_moved) {
            for ((index, ..), bound) in &self.bound {
                bound.set_pose(&renderer.gpu, self.mesh.pose(all[*index].owner));
            }
        }
        (0..all.len()).map(|index| self.bound[&key(index)].clone()).collect()
    }

    /// Binds every surface and then the matte ground, if there is any, for the tracer or for real-time reflections.
    pub(crate) fn traced_materials(&mut self, renderer: &Renderer, shot: &Shot) -> Vec<trace::Traced> {
        let (two_levels, surfaces) = (self.mesh.has_two_levels(), self.surfaces.clone());
        let (is_realtime, lights, has_lamps) =
            (shot.lighting == Lighting::Realtime, self.light_count(shot), self.traces_lamps(shot));
        let shade = |bound: &GpuMaterial, shading, two_levels| match is_realtime {
            true => mirror::shade_program(bound.traits, shading, two_levels, lights),
            false => trace::shade_program(bound.traits, shading, two_levels, has_lamps),
        };
        let traced = |(index, bound): (usize, Arc<GpuMaterial>)| {
            let first_region = surfaces.first_region(index);
            let program = match first_region {
                Some(_) => trace::choose_program(bound.traits, two_levels),
                None => shade(&bound, shot.shading, Some(two_levels)),
            };
            let (first_region, owner) = (first_region.unwrap_or(0) as u32, Some(surfaces.all[index].owner));
            trace::Traced { bound, program, first_region, owner }
        };
        let own = self.bind_materials(renderer, shot).into_iter().enumerate().map(traced);
        let ground = shot.ground.albedo().map(|albedo| {
            let (known, model) = (&mut self.ground[usize::from(is_realtime)], Model::Celadon.into());
            known.take_if(|(known, _)| *known != albedo);
            let (_, bound) = known.get_or_insert_with(|| {
                let (binder, matte) = (&renderer.materials, material::matte(albedo));
                let environment = self.environment.for_lighting(&renderer.gpu, shot.lighting);
                (
                    albedo,
                    Arc::new(binder.bind(&matte, Setting::default(), model, &binder.coats.of(&matte), environment)),
                )
            });
            trace::Traced { program: shade(bound, model, None), bound: bound.clone(), first_region: 0, owner: None }
        });
        own.chain(ground).collect()
    }

    /// The program that the view's model draws a material with, or its first region if it has zones.
    pub fn program(&mut self, renderer: &Renderer, material: usize, view: &View, framing: Framing) -> Program {
        let (shot, surface) = (Shot::new(&self.possible(view), framing), self.surfaces.showing(material).start);
        match shot.lighting {
            Lighting::Traced => self.traced_materials(renderer, &shot).swap_remove(surface).program,
            _ => {
                let traits = self.bind_materials(renderer, &shot)[surface].traits;
                mesh::program(traits, mesh::Layer::all(traits, false)[0], &shot, self.light_count(&shot))
            }
        }
    }

    pub(crate) fn traversal(&self, shot: &Shot) -> Traversal {
        let (two_levels, has_openings) = (self.mesh.has_two_levels(), self.has_openings());
        Traversal { two_levels, has_openings, has_lamps: self.traces_lamps(shot) }
    }

    /// A job that builds the pipelines which a slider of this material can lead to, so that dragging it builds none.
    /// With zones there would be too many, so it builds none.
    pub fn anticipate(&self, material: usize, view: &View, framing: Framing) -> impl FnOnce(&Renderer) + use<> {
        let own = Some(&self.surfaces.all[material]).filter(|own| own.zoned.is_none());
        let reachable = own.map(|own| within_a_slider(&own.material)).unwrap_or_default();
        let shot = Shot::new(&self.possible(view), framing);
        let (lights, traversal, is_posed) = (self.light_count(&shot), self.traversal(&shot), self.mesh.is_posed);
        move |renderer| {
            let (gpu, setting) = (&renderer.gpu, Setting { is_posed, ..Setting::default() });
            for traits in reachable.iter().map(|next| renderer.materials.traits(next, setting, shot.shading)) {
                match shot.lighting {
                    Lighting::Traced => {
                        let program =
                            trace::shade_program(traits, shot.shading, Some(traversal.two_levels), traversal.has_lamps);
                        let has_openings = traversal.has_openings || traits.has_openings();
                        renderer.trace.prepare(
                            gpu,
                            shot.ground,
                            Traversal { has_openings, ..traversal },
                            vec![program],
                        );
                    }
                    _ => mesh::Layer::all(traits, true)
                        .iter()
                        .for_each(|&layer| drop(renderer.mesh.pipeline(gpu, (traits, layer, false), &shot, lights))),
                }
            }
        }
    }

    /// A job that builds all that tracing this view needs, so that its first slice is as short as any.
    pub fn prepare_tracing(
        &mut self,
        renderer: &Renderer,
        view: &View,
        framing: Framing,
    ) -> impl FnOnce(&Renderer) + use<> {
        let shots = Shot::all(view, framing);
        let materials = shots.iter().flat_map(|shot| self.traced_materials(renderer, &shot.traced()));
        let programs: Vec<Program> = materials.map(|own| own.program).collect();
        let (mesh, environment, ground) = (self.mesh.clone(), self.environment.clone(), view.ground);
        let traversal = self.traversal(&shots[0]);
        move |renderer| {
            mesh.tables(&renderer.gpu);
            environment.tables(&renderer.gpu);
            renderer.trace.prepare(&renderer.gpu, ground, traversal, programs);
            renderer.develop.prepare(&renderer.gpu);
        }
    }
}

impl Shot {
    /// A stored value over the radiance that it stands for. It keeps a strong lamp's highlight within half floats.
    pub fn scale(&self, scene: &GpuScene) -> f32 {
        let strongest = scene.lamps(self).iter().map(Lamp::strength).fold(10.0, f32::max);
        if self.show.parameter().is_some() { 1.0 } else { scene.environment().prefiltered.scale * (10.0 / strongest) }
    }

    /// The frame's uniform buffer for one draw. `seed` numbers the draw, and it takes `samples` samples for each pixel.
    pub fn frame(&self, scene: &GpuScene, seed: u32, samples: u32) -> Frame {
        // Roberts's R2 sequence.
        let offset = (Vec2::new(0.754_877_7, 0.569_840_3) * (seed % 65_536) as f32 + 0.5).fract() - 0.5;
        let jitter = if self.is_stochastic() { offset } else { Vec2::ZERO };
        let (environment, space) = (&scene.environment().prefiltered, scene.mesh().space());
        let scale = self.scale(scene);
        let gain = scale / environment.scale;
        let spot = |spot: &shading::Spot| shading::Source {
            direction: (self.world_from_environment() * Vec3::from(spot.light.direction)).into(),
            ..spot.light
        };
        let [low, high] = self.framing.window;
        let (step, corner) = (2.0 * (high - low) / self.framing.sides(), 2.0 * low - 1.0);
        Frame {
            clip_from_world: self.framing.clip_from_world(scene.mesh().bounds, jitter),
            eye: self.framing.camera.homogeneous_eye(),
            unit: space.centre.extend(space.scale),
            show: match self.show {
                Show::Shaded => Vec3::new(gain, gain, scale),
                Show::Direct => Vec3::X * gain,
                Show::Indirect => Vec3::Y * gain,
                _ => Vec3::X,
            },
            seed,
            spots: std::array::from_fn(|index| scene.environment().spots.get(index).map(spot).unwrap_or_default()),
            lamps: padded(scene.lamps(self).iter()),
            fading: if matches!(self.ground, Ground::Sweep(_)) { (step, corner).into() } else { Vec4::ZERO },
            footing: space.core.xz(),
            mirror_scale: Vec2::ZERO,
            mirror_size: Vec2::ZERO,
            rotation: Vec2::from_angle(self.rotation.to_radians()),
            samples,
            floor: space.floor,
            padding: Default::default(),
        }
    }
}

/// The material after each move of one slider that changes its traits.
fn within_a_slider(now: &Material) -> Vec<Material> {
    let edited = |edit: &dyn Fn(&mut Material)| {
        let mut material = now.clone();
        edit(&mut material);
        material
    };
    let mut reachable =
        vec![edited(&|next| next.base.emission.value = Vec3::splat(f32::from(now.base.emission.is(0.0))))];
    reachable
        .push(edited(&|next| next.base.transmission.value = Vec3::splat(f32::from(now.base.transmission.is(0.0)))));
    for value in [0.0, 0.5, 1.0].map(Vec3::splat) {
        reachable.push(edited(&|next| next.base.metallic.value = value));
        if let Some(top) = now.coats.first() {
            reachable.push(edited(&|next| next.coats[0].pooling = value.into()));
            reachable.push(edited(&|next| next.coats[0].haze.value = value));
            let ior = 2.0 * value;
            let map = top.ior.map.clone().map(|map| scene::Map { range: [ior; 2], ..map });
            reachable.push(edited(&|next| next.coats[0].ior = scene::Input { value: ior, map: map.clone() }));
        }
        reachable.extend((0..now.coats.len()).map(|coat| edited(&|next| next.coats[coat].weight.value = value)));
    }
    // Moving a coat's slider holds the base's ρ first.
    reachable.push(edited(&material::hold_albedo));
    reachable
}
