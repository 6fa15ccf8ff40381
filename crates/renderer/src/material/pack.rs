//! Packing scalar maps into the unused alpha of colour textures, where that saves the shader a texture read.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;

use scene::{Image, Material, Pixels, Slot, Texture};

use super::filtering::ALPHA;

/// The two source images of a packed image, and the packed image itself. It is cached for as long as both exist.
type Packed = ([Weak<Image>; 2], Arc<Image>);

#[derive(Default)]
pub struct Packer(Mutex<HashMap<(u64, u64, usize), Packed>>);

/// Whether two 8-bit textures have the same size, UVs and sampler, so that one read can serve both.
fn aligned(a: &Texture, b: &Texture) -> bool {
    let bytes = [a, b].iter().all(|texture| matches!(texture.image.pixels, Pixels::Bytes(_)));
    bytes && a.image.size == b.image.size && *a == Texture { image: a.image.clone(), ..b.clone() }
}

impl Packer {
    /// Forgets the packed images whose sources no longer exist.
    pub fn sweep(&self) {
        self.0.lock().retain(|_, (parents, _)| parents.iter().all(|parent| parent.strong_count() > 0));
    }

    fn image(&self, color: &Arc<Image>, number: &Arc<Image>, channel: usize) -> Arc<Image> {
        let pack = || ([color, number].map(Arc::downgrade), color.with_alpha_from(number, channel));
        self.0.lock().entry((color.id(), number.id(), channel)).or_insert_with(pack).1.clone()
    }

    /// An equivalent material that reads as few textures as packing allows.
    pub fn pack(&self, material: &Material) -> Material {
        // A decal needs its own alpha.
        if material.inputs().any(|(_, input)| input.decals().next().is_some()) {
            return material.clone();
        }
        let maps = || material.inputs().filter_map(|(slot, input)| Some((slot, input.map.as_ref()?)));
        let uses = |texture: &Texture| {
            maps()
                .filter(|(_, map)| map.texture() == Some(texture))
                .map(|(slot, map)| (slot, map.channel_for(slot)))
                .collect::<Vec<_>>()
        };
        let mut textures: Vec<&Texture> = Vec::new();
        for texture in material.textures() {
            if !textures.contains(&texture) {
                textures.push(texture);
            }
        }
        // Opacity goes into the first colour texture's alpha, where premultiplying can stop hidden colours from
        // bleeding.
        textures.sort_by_key(|&texture| material.base.opacity.texture() != Some(texture));
        let only = |texture: &Texture, test: fn(Slot, Option<usize>) -> bool| {
            uses(texture).into_iter().all(|(slot, channel)| test(slot, channel))
        };
        let mut hosts: Vec<_> = textures
            .iter()
            .filter(|texture| only(texture, |slot, channel| slot.is_color() && channel != Some(ALPHA)))
            .collect();

        let mut packed = material.clone();
        for guest in
            textures.iter().filter(|texture| only(texture, |slot, channel| !slot.is_color() && channel.is_some()))
        {
            let channels: std::collections::BTreeSet<usize> =
                uses(guest).into_iter().filter_map(|(_, channel)| channel).collect();
            if hosts.iter().filter(|host| aligned(host, guest)).count() < channels.len() {
                continue;
            }
            for (channel, host) in channels.into_iter().zip(hosts.extract_if(.., |host| aligned(host, guest))) {
                let image = self.image(&host.image, &guest.image, channel);
                for map in packed.maps_mut() {
                    let moves = map.texture() == Some(guest) && map.channel.unwrap_or(0) == channel;
                    if moves || map.texture() == Some(host) {
                        map.texture_mut().into_iter().for_each(|texture| texture.image = image.clone());
                        map.channel = if moves { Some(ALPHA) } else { map.channel };
                    }
                }
            }
        }
        packed
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::material::untextured;

    #[test]
    fn four_textured_parameters_take_two_reads_and_keep_their_values() {
        let material = &scene::builtin::opening_scene().materials[0].1;
        let packed = Packer::default().pack(material);
        assert_eq!(untextured(&packed), untextured(material));
        let images: std::collections::HashSet<u64> = packed.textures().map(|texture| texture.image.id()).collect();
        assert_eq!(images.len(), 2);
    }

    #[test]
    fn textures_with_different_uv_transforms_stay_apart() {
        let mut material = scene::builtin::opening_scene().materials[0].1.clone();
        material.base.albedo.map.as_mut().unwrap().texture_mut().unwrap().scale *= 2.0;
        assert_eq!(Packer::default().pack(&material), material);
    }
}
