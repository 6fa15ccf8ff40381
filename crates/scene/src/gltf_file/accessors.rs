//! Accessors: interleaved, quantised and sparse. The `gltf` crate's own readers take neither quantised data nor
//! damaged files.

use gltf::json::accessor::{Accessor, ComponentType};
use gltf::json::validation::Checked::Valid;

use super::buffers::Data;
use super::json::get;
use crate::error::Outcome;
use crate::limits;

/// `bytes` are at least one of that kind.
pub fn component(bytes: &[u8], kind: ComponentType) -> f64 {
    match kind {
        ComponentType::I8 => f64::from(bytes[0] as i8),
        ComponentType::U8 => f64::from(bytes[0]),
        ComponentType::I16 => f64::from(i16::from_le_bytes([bytes[0], bytes[1]])),
        ComponentType::U16 => f64::from(u16::from_le_bytes([bytes[0], bytes[1]])),
        ComponentType::U32 => f64::from(u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]])),
        ComponentType::F32 => f64::from(f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]])),
    }
}

/// The inverse of that.
pub fn push_component(bytes: &mut Vec<u8>, value: f64, kind: ComponentType) {
    match kind {
        ComponentType::F32 => bytes.extend((value as f32).to_le_bytes()),
        _ => bytes.extend(&(value as i64).to_le_bytes()[..kind.size()]),
    }
}

/// Takes a stored value to what it means.
pub fn dequantise(accessor: &Accessor) -> impl Fn(f64) -> f32 {
    let full = match accessor.component_type {
        Valid(kind) if accessor.normalized => match kind.0 {
            ComponentType::I8 => Some(127.0),
            ComponentType::U8 => Some(255.0),
            ComponentType::I16 => Some(32767.0),
            ComponentType::U16 => Some(65535.0),
            _ => None,
        },
        _ => None,
    };
    move |stored| full.map_or(stored, |full| (stored / full).max(-1.0)) as f32
}

impl Data<'_> {
    /// `count` elements of `size` bytes each, after checking that the view holds them.
    fn elements(&self, view: usize, offset: u64, count: usize, size: usize) -> Outcome<impl Iterator<Item = &[u8]>> {
        let (bytes, stride) = self.view(view)?;
        let stride = stride.unwrap_or(size);
        let needed = count.saturating_sub(1).saturating_mul(stride).saturating_add(size.min(count * size));
        let bytes = bytes.get(offset as usize..).filter(|bytes| bytes.len() >= needed);
        let bytes =
            bytes.ok_or_else(|| format!("{count} elements do not fit in buffer view {view}; export it again"))?;
        Ok((0..count).map(move |element| &bytes[element * stride..][..size]))
    }

    /// Components that the accessor does not have are `fill`.
    pub fn decode<T: Copy, const N: usize>(
        &self,
        index: usize,
        fill: T,
        convert: impl Fn(f64) -> T,
    ) -> Outcome<Vec<[T; N]>> {
        let accessor = get(&self.root.accessors, index, "accessor")?;
        let (Valid(kind), Valid(shape)) = (accessor.component_type, accessor.type_) else {
            return Err(format!("accessor {index} has an unknown type; export it again"));
        };
        // With no view, nothing but the rest of the file vouches for the count.
        let most = if accessor.buffer_view.is_some() { 3 * limits::TRIANGLES } else { self.size().max(1 << 20) };
        if accessor.count.0 > most as u64 {
            return Err(format!(
                "accessor {index} declares {} elements and the limit is {most}; export it again",
                accessor.count.0
            ));
        }
        let (count, size) = (accessor.count.0 as usize, kind.0.size() * shape.multiplicity());
        let element = |bytes: &[u8]| {
            let mut components = bytes.chunks(kind.0.size());
            std::array::from_fn(|_| components.next().map_or(fill, |bytes| convert(component(bytes, kind.0))))
        };
        let mut values: Vec<[T; N]> = match accessor.buffer_view {
            Some(view) => self
                .elements(view.value(), accessor.byte_offset.map_or(0, |o| o.0), count, size)?
                .map(element)
                .collect(),
            None => vec![element(&vec![0; size]); count],
        };
        if let Some(sparse) = &accessor.sparse {
            let damaged = || format!("the sparse indices of accessor {index} are out of range; export it again");
            let (Valid(width), true) = (sparse.indices.component_type, sparse.count.0 <= count as u64) else {
                return Err(damaged());
            };
            let (at, new, count) = (&sparse.indices, &sparse.values, sparse.count.0 as usize);
            let places = self.elements(at.buffer_view.value(), at.byte_offset.0, count, width.0.size())?;
            for (place, bytes) in places.zip(self.elements(new.buffer_view.value(), new.byte_offset.0, count, size)?) {
                *values.get_mut(component(place, width.0) as usize).ok_or_else(damaged)? = element(bytes);
            }
        }
        Ok(values)
    }

    /// Vectors of `N`; a component that is not stored is 1, as a colour's alpha is.
    pub fn floats<const N: usize>(&self, index: usize) -> Outcome<Vec<[f32; N]>> {
        self.decode(index, 1.0, dequantise(get(&self.root.accessors, index, "accessor")?))
    }

    pub fn indices(&self, index: usize) -> Outcome<Vec<u32>> {
        Ok(self.decode::<u32, 1>(index, 0, |stored| stored as u32)?.into_flattened())
    }
}
