//! Cutting a part along the edges between its material's regions, so that each region is a material of its own in
//! plain glTF. The shader that draws the zones says which region a point is in.

use std::collections::HashMap;
use std::ops::{Add, Mul};
use std::sync::Arc;

use glam::{Vec3, Vec4Swizzles};
use scene::{Geometry, Part};

use super::sites::{self, Spread};
use crate::passes::bake::{BakePass, Site};
use crate::pipeline::Bindings;
use crate::program::Program;
use crate::space::Space;
use crate::triangle::{area, exact_key};
use crate::{Error, Gpu};

/// Regions are looked for at points this far apart in unit space, unless that would make more than `MOST_POINTS`.
const SPACING: f32 = 0.014;
const MOST_POINTS: f32 = 2e6;
/// How often a triangle that an edge crosses is halved at the most, and how often the crossing is then bisected.
const HALVINGS: usize = 12;
const BISECTIONS: usize = 7;

/// The shader that says which region a point is in, with what it is bound to.
pub struct Finder<'a> {
    pub pass: &'a BakePass,
    pub gpu: &'a Gpu,
    pub program: &'a Program,
    pub groups: [&'a Bindings; 2],
}

impl Finder<'_> {
    /// The region of each of so many points.
    async fn regions(&self, count: usize, site: &(dyn Fn(usize) -> Site + Sync)) -> Result<Vec<usize>, Error> {
        let values = self.pass.measure(self.gpu, self.program, self.groups, count, site).await?;
        Ok(values.into_iter().map(|value| value.x as usize).collect())
    }
}

/// An edge by where its ends are, so that the triangles on both sides of a seam are split alike.
type Edge = [[u32; 3]; 2];

/// A triangle's edges as pairs of vertices. Each is in the order of its [`Edge`].
fn edges(geometry: &Geometry, corners: &[u32; 3]) -> [(Edge, [usize; 2]); 3] {
    [0, 1, 2].map(|corner| {
        let mut ends = [corner, (corner + 1) % 3].map(|own| corners[own] as usize);
        let place = |vertex: usize| exact_key(geometry.positions[vertex]);
        ends.sort_by_key(|&vertex| place(vertex));
        (ends.map(place), ends)
    })
}

/// Adds a vertex at this share of the way between two others, and returns its number.
fn add_between(geometry: &mut Geometry, [a, b]: [usize; 2], share: f32) -> u32 {
    fn extend<T: Copy + Add<Output = T> + Mul<f32, Output = T>>(values: &mut Vec<T>, [a, b]: [usize; 2], share: f32) {
        if !values.is_empty() {
            values.push(values[a] * (1.0 - share) + values[b] * share);
        }
    }
    let Geometry { positions, normals, tangents, uvs: [first, second], colors, sides, .. } = geometry;
    [positions, normals].into_iter().for_each(|values| extend(values, [a, b], share));
    [tangents, colors].into_iter().for_each(|values| extend(values, [a, b], share));
    [first, second, sides].into_iter().for_each(|values| extend(values, [a, b], share));
    geometry.positions.len() as u32 - 1
}

/// Adds the triangles that fill one whose edges have these further vertices. Any two of those are joined.
fn fill(indices: &mut Vec<u32>, corners: [u32; 3], on_edges: [Option<u32>; 3]) {
    let Some((at, middle)) = (0..3).find_map(|at| Some((at, on_edges[at]?))) else { return indices.extend(corners) };
    let [a, b, c] = [0, 1, 2].map(|step| corners[(at + step) % 3]);
    fill(indices, [a, middle, c], [None, None, on_edges[(at + 2) % 3]]);
    fill(indices, [middle, b, c], [None, on_edges[(at + 1) % 3], None]);
}

/// Splits each of these edges at its share of the way along.
fn split(part: &mut Part, shares: &HashMap<Edge, f32>) {
    let (old, mut added) = (part.geometry.clone(), HashMap::new());
    let (mut new, mut indices) = (Geometry { sources: Vec::new(), ..Geometry::clone(&old) }, Vec::new());
    for corners in old.indices.as_chunks().0 {
        let on_edges = edges(&old, corners).map(|(edge, ends)| {
            let share = *shares.get(&edge)?;
            Some(*added.entry(ends).or_insert_with(|| add_between(&mut new, ends, share)))
        });
        fill(&mut indices, *corners, on_edges);
    }
    part.geometry = Arc::new(Geometry { indices, ..new });
}

/// The long edges of the triangles that lie in more than one region, each to be split in the middle.
async fn crossed(part: &Part, space: &Space, spacing: f32, find: &Finder<'_>) -> Result<HashMap<Edge, f32>, Error> {
    let (vertices, spread) = (sites::placed(&part.geometry, part, space), Spread::new(part, space, spacing));
    let at_vertices = find.regions(vertices.len(), &|at| vertices[at]).await?;
    let sharp = |at: usize| {
        let site = spread.site(at);
        Site { position: site.position.with_w(0.0), ..site }
    };
    let (triangles, mut shares) = (part.geometry.indices.as_chunks::<3>().0, HashMap::new());
    for (point, region) in find.regions(spread.count(), &sharp).await?.into_iter().enumerate() {
        let corners = &triangles[spread.triangle(point)];
        if corners.iter().any(|&corner| at_vertices[corner as usize] != region) {
            let is_long = |[a, b]: [usize; 2]| vertices[a].position.distance(vertices[b].position) > 1.5 * spacing;
            shares.extend(
                edges(&part.geometry, corners).into_iter().filter(|own| is_long(own.1)).map(|own| (own.0, 0.5)),
            );
        }
    }
    Ok(shares)
}

/// Where the region changes along each edge whose ends differ. An edge that changes right at an end is left whole.
async fn crossings(part: &Part, space: &Space, find: &Finder<'_>) -> Result<HashMap<Edge, f32>, Error> {
    let vertices = sites::placed(&part.geometry, part, space);
    let regions = find.regions(vertices.len(), &|at| vertices[at]).await?;
    let all = part.geometry.indices.as_chunks().0.iter().flat_map(|corners| edges(&part.geometry, corners));
    let mut changing: Vec<_> = all.filter(|(_, [a, b])| regions[*a] != regions[*b]).collect();
    changing.sort();
    changing.dedup_by_key(|own| own.0);
    let mut shares = vec![0.5; changing.len()];
    for round in 0..BISECTIONS {
        let site = |at: usize| {
            let [a, b] = changing[at].1.map(|end| &vertices[end]);
            sites::between([a, b, b], Vec3::new(1.0 - shares[at], shares[at], 0.0), 0.0)
        };
        let (found, step) = (find.regions(shares.len(), &site).await?, 0.25 / (1 << round) as f32);
        for ((share, region), (_, [a, _])) in shares.iter_mut().zip(found).zip(&changing) {
            *share += if region == regions[*a] { step } else { -step };
        }
    }
    let edges = changing.into_iter().map(|own| own.0);
    Ok(edges.zip(shares).filter(|(_, share)| (0.01..0.99).contains(share)).collect())
}

/// The triangles of each region that shows on a part, by the region's number. They follow the part's first instance.
pub async fn cut(part: &Part, space: &Space, find: &Finder<'_>) -> Result<Vec<(usize, Geometry)>, Error> {
    let (mut part, vertices) = (part.clone(), sites::placed(&part.geometry, part, space));
    let areas = part
        .geometry
        .indices
        .as_chunks::<3>()
        .0
        .iter()
        .map(|own| area(own.map(|at| vertices[at as usize].position.xyz())));
    let spacing = SPACING.max((areas.sum::<f32>() / MOST_POINTS).sqrt());
    for _ in 0..HALVINGS {
        let shares = crossed(&part, space, spacing, find).await?;
        if shares.is_empty() {
            break;
        }
        split(&mut part, &shares);
    }
    let shares = crossings(&part, space, find).await?;
    split(&mut part, &shares);

    let (vertices, triangles) = (sites::placed(&part.geometry, &part, space), part.geometry.indices.as_chunks::<3>().0);
    let centre =
        |at: usize| sites::between(triangles[at].map(|own| &vertices[own as usize]), Vec3::splat(1.0 / 3.0), 0.0);
    let mut sorted: Vec<_> = find.regions(triangles.len(), &centre).await?.into_iter().zip(triangles).collect();
    sorted.sort_by_key(|own| own.0);
    let gather = |run: &[(usize, &[u32; 3])]| {
        let (mut sources, mut numbers) = (Vec::new(), HashMap::new());
        let mut number = |vertex: u32| {
            *numbers.entry(vertex).or_insert_with(|| {
                sources.push(vertex);
                sources.len() as u32 - 1
            })
        };
        let indices = run.iter().flat_map(|own| *own.1).map(&mut number).collect();
        (run[0].0, part.geometry.gather(&sources, indices))
    };
    Ok(sorted.chunk_by(|a, b| a.0 == b.0).map(gather).collect())
}
