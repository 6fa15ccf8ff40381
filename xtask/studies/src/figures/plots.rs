//! The paper's plots: statistics of a coated Lambertian, compression, and lobe profiles.

use std::path::Path;

use anyhow::Result;
use fastrand::Rng;
use glam::Vec3;
use plotters::prelude::*;
use precompute::{Coat, Scattering, Stack, Tables};

use testkit::{CLEAR, Viewer, material};

const PATHS: u32 = 100_000;
const COLORS: [RGBColor; 6] = [
    RGBColor(20, 20, 20),
    RGBColor(30, 140, 110),
    RGBColor(215, 110, 30),
    RGBColor(60, 110, 210),
    RGBColor(190, 60, 130),
    RGBColor(140, 140, 140),
];

type Curve = (String, Vec<(f32, f32)>);

struct Chart {
    title: String,
    axis: &'static str,
    curves: Vec<Curve>,
}

/// One coat with one microfacet bounce, as in the paper.
pub fn coat(ior: f32, alpha: f32) -> Stack {
    Stack { coats: vec![Coat { ior, alpha, transmittance: CLEAR }], scattering: Scattering::Single }
}

fn curve(name: String, [low, high]: [f32; 2], value: impl Fn(f32, &mut Rng) -> f32) -> Curve {
    let point = |step: u8| low + (high - low) * f32::from(step) / 60.0;
    (name, (0..=60).map(point).map(|x| (x, value(x, &mut Rng::with_seed(1)))).collect())
}

fn save(path: &Path, columns: usize, charts: &[Chart]) -> Result<()> {
    let rows = charts.len().div_ceil(columns);
    let page = SVGBackend::new(path, (420 * columns as u32, 280 * rows as u32)).into_drawing_area();
    page.fill(&WHITE)?;
    for (area, Chart { title, axis, curves }) in page.split_evenly((rows, columns)).iter().zip(charts) {
        let points = || curves.iter().flat_map(|curve| &curve.1);
        let across = points().map(|point| point.0).fold(f32::MAX, f32::min)
            ..points().map(|point| point.0).fold(f32::MIN, f32::max);
        let top = 1.05 * points().map(|point| point.1).fold(0.0, f32::max);
        let mut builder = ChartBuilder::on(area);
        builder
            .caption(title, ("sans-serif", 16))
            .margin(8)
            .margin_right(120)
            .x_label_area_size(34)
            .y_label_area_size(38);
        let mut chart = builder.build_cartesian_2d(across, 0.0..top)?;
        chart.configure_mesh().x_desc(*axis).x_labels(6).y_labels(6).max_light_lines(0).draw()?;
        for (index, ((name, points), color)) in (0..).zip(curves.iter().zip(COLORS)) {
            chart.draw_series(LineSeries::new(points.iter().copied(), color.stroke_width(2)))?;
            area.draw_text(name, &("sans-serif", 14).into_font().color(&color), (308, 40 + 18 * index))?;
        }
    }
    Ok(page.present()?)
}

fn statistics() -> Vec<Chart> {
    const COSINES: [f32; 2] = [0.005, 1.0];
    const IORS: [f32; 2] = [0.25, 4.0];
    let lit = |ior, alpha, cos, rng: &mut Rng| coat(ior, alpha).illuminate(Vec3::ONE, cos, PATHS, rng, |_, _| {});
    let transmitted = |alpha| curve(format!("α {alpha}"), COSINES, |cos, rng| lit(1.5, alpha, cos, rng).transmitted.x);
    let diffuse = |alpha| {
        let escaped = curve(format!("T10, α {alpha}"), IORS, |ior, rng| coat(ior, alpha).base_light(PATHS, rng).1.x);
        [escaped, curve(format!("R10, α {alpha}"), IORS, |ior, rng| coat(ior, alpha).base_light(PATHS, rng).0.x)]
    };
    let energy = |ior| {
        [0.0, 0.1, 0.5].map(|alpha| {
            curve(format!("η {ior}, α {alpha}"), COSINES, |cos, rng| lit(ior, alpha, cos, rng).indirect.x)
        })
    };
    let variance = |alpha| {
        curve(format!("α {alpha}"), IORS, |ior, rng| {
            let mut moment = 0.0;
            let energy = coat(ior, alpha).illuminate(Vec3::ONE, 1.0, PATHS, rng, |fate, indirect| {
                moment += f32::from(indirect) * fate.weight.x * 0.5 * fate.direction.truncate().length_squared();
            });
            moment / energy.indirect.x
        })
    };
    vec![
        Chart {
            title: "T01 for η 1.5".into(), axis: "cos θ", curves: [0.0, 0.02, 0.06, 0.1].map(transmitted).into()
        },
        Chart { title: "Diffuse T10 and R10".into(), axis: "η", curves: [0.0, 0.5, 1.0].map(diffuse).concat() },
        Chart {
            title: "Indirect energy ρ2+ over white".into(),
            axis: "cos θ",
            curves: [0.8, 2.5].map(energy).concat(),
        },
        Chart { title: "Variance σ2+".into(), axis: "η", curves: [0.0, 0.1, 0.3, 0.5].map(variance).into() },
    ]
}

fn compression((ior, alpha): (f32, f32)) -> Chart {
    let (stack, tables, range) = (coat(ior, alpha), Tables::shipped(), [0.005, 1.0]);
    let paper = |bases| {
        curve(format!("paper, {bases} bases"), range, |cos, _| {
            tables.paper_at(stack.coats[0], stack.scattering, cos, bases)[0]
        })
    };
    let curves = vec![
        curve("raw".into(), range, |cos, rng| stack.illuminate(Vec3::ZERO, cos, PATHS, rng, |_, _| {}).transmitted.x),
        curve("celadon".into(), range, |cos, _| tables.directional_at(stack.interface(0), cos).y),
        paper(4),
        paper(2),
    ];
    Chart { title: format!("T01 for η {ior}, α {alpha}"), axis: "cos θ", curves }
}

fn profile(viewer: &Viewer, ior: f32, alpha: f32) -> Result<Chart> {
    let angles: Vec<f32> = (-44..=44i8).map(|step| 2.0 * f32::from(step)).collect();
    let rows: Vec<[f32; 3]> = angles.iter().map(|angle| [1.0, angle.to_radians().cos(), 0.0]).collect();
    let curve = |model: &str| {
        let material = viewer.material(&material([0.8; 3], &[(ior, alpha, CLEAR)]))?;
        let options = format!("--model {model} --scattering single --samples 65536 {material}");
        let lobes = viewer.evaluate_angles(&options, &rows)?;
        Ok((model.to_owned(), angles.iter().zip(lobes).map(|(&angle, lobes)| (angle, lobes[1].x)).collect()))
    };
    let curves = ["reference", "celadon", "paper"].into_iter().map(curve).collect::<Result<_>>()?;
    Ok(Chart { title: format!("Indirect lobe for η {ior}, α {alpha}"), axis: "degrees from the normal", curves })
}

pub fn draw(viewer: &Viewer, folder: &Path) -> Result<()> {
    save(&folder.join("statistics.svg"), 2, &statistics())?;
    save(&folder.join("compression.svg"), 2, &[(2.0, 0.0), (0.7, 0.05)].map(compression))?;
    let profiles = [(0.7, 0.01), (0.7, 0.3), (1.5, 0.01), (1.5, 0.3)].map(|(ior, alpha)| profile(viewer, ior, alpha));
    save(&folder.join("profiles.svg"), 2, &profiles.into_iter().collect::<Result<Vec<_>>>()?)
}
