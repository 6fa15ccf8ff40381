//! The published table: every model's error against the reference, as a BRDF and as pictures. `cargo xtask figures`
//! prints it, and a test holds the docs to it.

use std::f32::consts::{PI, TAU};
use std::fmt::Write;

use anyhow::Result;
use glam::{Vec2, Vec3, Vec4};

use crate::{CLEAR, Coat, Truth, Viewer, material, relative_error};

/// Each row's name, and the options that draw it.
pub const ROWS: [(&str, &str); 12] = [
    ("`celadon`", ""),
    ("`celadon`, tabulated", "--route tabulated"),
    ("`celadon`, coats combined per pixel", "--route stack"),
    ("`celadon`, plain split-sum", "--split-sum"),
    ("`paper`", "--model paper"),
    ("`paper`, diffuse lobe", "--model paper --paper-lobe diffuse"),
    ("`openpbr`, same colour", "--model openpbr --match-color"),
    ("`gltf`, same colour", "--model gltf --match-color"),
    ("`weidlich-wilkie`, same colour", "--model weidlich-wilkie --match-color"),
    ("`openpbr`, same parameters", "--model openpbr"),
    ("`gltf`, same parameters", "--model gltf"),
    ("`weidlich-wilkie`, same parameters", "--model weidlich-wilkie"),
];
/// How many classes of material there are.
pub const CLASSES: usize = 4;
const CASES_PER_CLASS: usize = 3;
/// A sphere's diameter in pixels.
pub(crate) const SIDE: usize = 128;
/// Pictures are averaged over squares of this many pixels, which takes most of the reference's noise out.
pub(crate) const SQUARE: usize = 4;
const EYE: Vec3 = Vec3::new(1.0, 1.0, 5.0);

/// Error in percent, for each of [`ROWS`] and each class.
pub type Table = [[f32; CLASSES]; ROWS.len()];

type Case = ([f32; 3], Vec<Coat>);

fn classes() -> [(&'static str, Vec<Case>); CLASSES] {
    let (warm, cool, pale) = ([0.8, 0.3, 0.1], [0.1, 0.4, 0.7], [0.9, 0.9, 0.8]);
    let (jade, amber) = ([0.7, 0.92, 0.85], [0.9, 0.6, 0.3]);
    [
        (
            "clear",
            vec![(warm, vec![(1.5, 0.05, CLEAR)]), (cool, vec![(1.33, 0.4, CLEAR)]), (pale, vec![(2.2, 0.2, CLEAR)])],
        ),
        (
            "tinted",
            vec![(pale, vec![(1.5, 0.05, jade)]), (pale, vec![(1.2, 0.3, amber)]), (warm, vec![(1.8, 0.15, [0.6; 3])])],
        ),
        (
            "η < 1",
            vec![(warm, vec![(0.8, 0.05, CLEAR)]), (cool, vec![(0.5, 0.3, CLEAR)]), (pale, vec![(0.7, 0.15, jade)])],
        ),
        (
            "stacks",
            vec![
                (warm, vec![(1.33, 0.05, CLEAR), (1.9, 0.3, CLEAR)]),
                (pale, vec![(1.9, 0.15, amber), (1.4, 0.1, CLEAR)]),
                (cool, vec![(1.4, 0.1, CLEAR), (2.1, 0.2, jade), (1.6, 0.15, CLEAR)]),
            ],
        ),
    ]
}

/// The options that give each material, class after class.
fn write_materials(viewer: &Viewer) -> Result<Vec<String>> {
    let cases = classes().into_iter().flat_map(|class| class.1).enumerate();
    let write = |(index, (albedo, coats)): (usize, Case)| {
        viewer.write(&format!("{index}.toml"), material(albedo, &coats)).map(|()| format!("--material {index}.toml"))
    };
    cases.map(write).collect()
}

/// A row of spheres for each class, facing an orthographic camera. Returns the options that draw them.
fn write_spheres(viewer: &Viewer) -> Result<String> {
    const RINGS: usize = 32;
    const COLUMNS: usize = 2 * RINGS + 1;
    let right = Vec3::Y.cross(EYE).normalize();
    let up = EYE.normalize().cross(right);
    let (mut mesh, mut materials) = (String::new(), String::new());
    for (index, (albedo, coats)) in classes().into_iter().flat_map(|class| class.1).enumerate() {
        let [column, row] = [index % CASES_PER_CLASS, index / CASES_PER_CLASS].map(|n| 2.0 * n as f32 + 1.0);
        let centre = right * (column - CASES_PER_CLASS as f32) + up * (CLASSES as f32 - row);
        writeln!(mesh, "usemtl {index}")?;
        for corner in 0..(RINGS + 1) * COLUMNS {
            let polar = Vec2::from_angle(PI * (corner / COLUMNS) as f32 / RINGS as f32);
            let ring = polar.y * Vec2::from_angle(TAU * (corner % COLUMNS) as f32 / (COLUMNS - 1) as f32);
            let normal = Vec3::new(ring.y, polar.x, ring.x);
            let ([x, y, z], [a, b, c]) = ((centre + normal).to_array(), normal.to_array());
            writeln!(mesh, "v {x} {y} {z}\nvn {a} {b} {c}")?;
        }
        for corner in (0..RINGS * COLUMNS).filter(|corner| corner % COLUMNS < COLUMNS - 1) {
            let first = index * (RINGS + 1) * COLUMNS + corner + 1;
            let [a, b, c, d] = [first, first + COLUMNS, first + COLUMNS + 1, first + 1];
            writeln!(mesh, "f {a}//{a} {b}//{b} {c}//{c}\nf {a}//{a} {c}//{c} {d}//{d}")?;
        }
        let text = material(albedo, &coats).replace("[base", &format!("[materials.{index}.base"));
        materials += &text.replace("[[coat", &format!("[[materials.{index}.coat"));
    }
    viewer.write("spheres.obj", mesh)?;
    viewer.write("spheres.toml", materials)?;
    let [x, y, z] = (4.0 * EYE).to_array();
    let (width, height) = (CASES_PER_CLASS * SIDE, CLASSES * SIDE);
    Ok(format!(
        "spheres.obj spheres.toml --ortho {} --eye {x},{y},{z} --target 0,0,0 --size {width}x{height}",
        2 * CLASSES
    ))
}

/// The squares that lie wholly on one sphere.
pub(crate) fn squares(rows: &[Vec<Vec4>], sphere: usize) -> Vec<Vec3> {
    const ACROSS: usize = SIDE / SQUARE;
    let inside = |&[x, y]: &[usize; 2]| {
        ((Vec2::new(x as f32, y as f32) + 0.5) * 2.0 / ACROSS as f32 - 1.0).length_squared() < 0.9
    };
    let sum = |[x, y]: [usize; 2]| {
        let (left, top) = (sphere % CASES_PER_CLASS * SIDE + x * SQUARE, sphere / CASES_PER_CLASS * SIDE + y * SQUARE);
        rows[top..top + SQUARE].iter().flat_map(|row| &row[left..left + SQUARE]).sum::<Vec4>().truncate()
    };
    (0..ACROSS * ACROSS).map(|index| [index % ACROSS, index / ACROSS]).filter(inside).map(sum).collect()
}

/// Each sphere under two environments.
pub fn pictures(viewer: &Viewer) -> Result<Table> {
    const ENVIRONMENTS: [&str; 2] = ["studio", "sky"];
    let (scene, mut table) = (write_spheres(viewer)?, Table::default());
    for environment in ENVIRONMENTS {
        let render = |options: &str| viewer.render(&format!("{scene} --env {environment} {options}"));
        let truth = Truth { name: &format!("spheres-{environment}"), samples: 256, is_checked: environment == "sky" };
        let truth = truth.picture(viewer, &format!("{scene} --env {environment}"), SQUARE)?;
        for (errors, (_, options)) in table.iter_mut().zip(ROWS) {
            let picture = render(options)?;
            for sphere in 0..CLASSES * CASES_PER_CLASS {
                let error = relative_error(squares(&picture, sphere), squares(&truth, sphere));
                errors[sphere / CASES_PER_CLASS] += 100.0 * error / (CASES_PER_CLASS * ENVIRONMENTS.len()) as f32;
            }
        }
    }
    Ok(table)
}

/// Each material at 400 pairs of directions.
pub fn brdf(viewer: &Viewer) -> Result<Table> {
    // Both directions are cosine-distributed, so a pair counts as much as the light that it carries.
    let mut rng = fastrand::Rng::with_seed(1);
    let angles: Vec<[f32; 3]> =
        (0..400).map(|_| [rng.f32().sqrt().max(0.05), rng.f32().sqrt().max(0.05), 180.0 * rng.f32()]).collect();
    let mut table = Table::default();
    for (index, material) in write_materials(viewer)?.iter().enumerate() {
        let totals = |options: &str| {
            let lobes = viewer.evaluate_angles(&format!("{material} {options}"), &angles)?;
            anyhow::Ok(lobes.iter().map(|[direct, indirect]| direct + indirect).collect::<Vec<_>>())
        };
        let truth = Truth { name: &format!("brdf-{index}"), samples: 16_384, is_checked: index % 4 == 1 };
        let truth = truth.brdf(viewer, material, &angles)?;
        for (errors, (_, options)) in table.iter_mut().zip(ROWS) {
            let error = relative_error(totals(options)?, truth.iter().copied());
            errors[index / CASES_PER_CLASS] += 100.0 * error / CASES_PER_CLASS as f32;
        }
    }
    Ok(table)
}

/// The table as the docs have it.
pub fn markdown(errors: &Table) -> String {
    table("model", classes().map(|class| class.0), &ROWS, errors)
}

pub(crate) fn table<const N: usize>(
    corner: &str,
    columns: [&str; N],
    rows: &[(&str, &str)],
    errors: &[[f32; N]],
) -> String {
    let row = |((name, _), errors): (&(&str, &str), &[f32; N])| {
        format!("| {name} | {} |\n", errors.map(|error| format!("{error:.1}")).join(" | "))
    };
    let rows: String = rows.iter().zip(errors).map(row).collect();
    format!("| {corner} | {} |\n|---|{}\n{rows}", columns.join(" | "), "--:|".repeat(N))
}
