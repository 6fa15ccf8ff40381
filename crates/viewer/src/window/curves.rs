//! The numbers behind the plots, worked out by a task that always takes the newest request.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use anyhow::Result;
use glam::Vec3;
use platform::tasks::{self, Sender};
use precompute::{Coat, Stack, Tables};
use rayon::prelude::*;
use renderer::goniophotometer::{Goniophotometer, Query, Row};
use renderer::{Choice, Model, Renderer, Shading, material};
use scene::Material;

use super::jobs::Wake;

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Subject {
    #[default]
    Lobes,
    Albedo,
    Tables,
}

#[derive(Clone, PartialEq)]
pub struct Request {
    pub subject: Subject,
    pub material: Material,
    pub shading: Shading,
    /// Of the light from the normal, in degrees.
    pub angle: f32,
}

pub struct Curve {
    pub name: String,
    /// Curves of one quantity share a colour.
    pub color: usize,
    /// Ground truth is drawn as dots.
    pub truth: bool,
    pub points: Vec<[f64; 2]>,
}

pub struct Chart {
    pub title: &'static str,
    /// What the vertical axis or the radius shows.
    pub value: &'static str,
    /// The horizontal axis; with none, the chart is polar.
    pub axis: Option<&'static str>,
    pub curves: Vec<Curve>,
}

pub struct Curves {
    requests: Sender<Request>,
    answers: Receiver<Result<Vec<Chart>>>,
    asked: Option<Request>,
    charts: Result<Vec<Chart>>,
}

impl Curves {
    pub fn new(renderer: Arc<Renderer>, wake: Wake) -> Self {
        let ((requests, inbox), (outbox, answers)) = (tasks::channel::<Request>(), channel());
        tasks::spawn(async move || {
            let meter = Goniophotometer::new(&renderer);
            while let Ok(request) = inbox.next(Duration::MAX).await {
                let request = inbox.newest().unwrap_or(request);
                let charts = match (&meter, request.subject) {
                    (_, Subject::Tables) => Ok(tables(&request)),
                    (Ok(meter), Subject::Lobes) => lobes(meter, &request).await,
                    (Ok(meter), Subject::Albedo) => albedo(meter, &request).await,
                    (Err(error), _) => Err(anyhow::anyhow!("{error:#}")),
                };
                outbox.send(charts).ok();
                wake();
            }
        });
        Self { requests, answers, asked: None, charts: Ok(Vec::new()) }
    }

    /// The latest charts, which follow the request after a moment.
    pub fn charts(&mut self, request: Request) -> &Result<Vec<Chart>> {
        if self.asked.as_ref() != Some(&request) {
            self.requests.send(request.clone());
            self.asked = Some(request);
        }
        if let Some(charts) = self.answers.try_iter().last() {
            self.charts = charts;
        }
        &self.charts
    }
}

fn grey(color: Vec3) -> f64 {
    f64::from(color.element_sum() / 3.0)
}

/// The model that is chosen, and then the reference.
fn queries(request: &Request, samples: u32, albedo: bool) -> impl Iterator<Item = Query<'_>> {
    let models = [request.shading.model].into_iter().filter(|model| !model.is_stochastic()).chain([Model::Reference]);
    models.map(move |model| Query {
        material: &request.material,
        shading: Shading { model, ..request.shading },
        samples,
        albedo,
    })
}

async fn lobes(meter: &Goniophotometer<'_>, request: &Request) -> Result<Vec<Chart>> {
    let mut charts = [("Direct lobe", "√BRDF"), ("Indirect lobe", "BRDF, 1/sr")].map(|(title, value)| Chart {
        title,
        value,
        axis: None,
        curves: Vec::new(),
    });
    for query in queries(request, 1024, false) {
        // Crowded about the mirror direction, where a smooth coat's whole lobe is.
        let count = if query.shading.model.is_stochastic() { 32 } else { 200 };
        let angle = |step: i32| {
            request.angle + (step as f32 / count as f32).abs().powf(1.6) * (88.0 * step.signum() as f32 - request.angle)
        };
        let angles: Vec<f32> = (-count..=count).map(angle).collect();
        let row = |angle: &f32| Row {
            cos_in: request.angle.to_radians().cos(),
            cos_out: angle.to_radians().cos(),
            phi: if *angle > 0.0 { 180.0 } else { 0.0 },
            ..Row::default()
        };
        let measured = meter.measure(query, &angles.iter().map(row).collect::<Vec<_>>()).await?;
        for (lobe, chart) in charts.iter_mut().enumerate() {
            let point = |(angle, lobes): (&f32, &[Vec3; 2])| {
                let (radius, (sin, cos)) =
                    (grey(lobes[lobe]).powf([0.5, 1.0][lobe]), f64::from(*angle).to_radians().sin_cos());
                [radius * sin, radius * cos]
            };
            let points = angles.iter().zip(&measured).map(point).collect();
            chart.curves.push(Curve {
                name: query.shading.model.name().into(),
                color: lobe,
                truth: query.shading.model.is_stochastic(),
                points,
            });
        }
    }
    Ok(charts.into())
}

async fn albedo(meter: &Goniophotometer<'_>, request: &Request) -> Result<Vec<Chart>> {
    let mut curves = Vec::new();
    for query in queries(request, 8192, true) {
        let step = if query.shading.model.is_stochastic() { 8 } else { 1 };
        let angles: Vec<u8> = (0..=88).step_by(step).collect();
        let rows: Vec<Row> = angles
            .iter()
            .map(|&angle| Row { cos_out: f32::from(angle).to_radians().cos(), ..Row::default() })
            .collect();
        let measured = meter.measure(query, &rows).await?;
        for (color, part) in ["direct", "indirect", "absorbed"].into_iter().enumerate() {
            let value = |lobes: &[Vec3; 2]| grey(lobes.get(color).copied().unwrap_or(1.0 - lobes[0] - lobes[1]));
            let points = angles.iter().zip(&measured).map(|(&angle, lobes)| [f64::from(angle), value(lobes)]).collect();
            curves.push(Curve { name: part.into(), color, truth: query.shading.model.is_stochastic(), points });
        }
    }
    Ok(vec![Chart { title: "Directional albedo", value: "share", axis: Some("degrees from the normal"), curves }])
}

/// The top coat's entries in each table, against the walk that they were baked from.
fn tables(request: &Request) -> Vec<Chart> {
    const PATHS: u32 = 10_000;
    let whole = material::stack(&material::effective(&request.material, Model::Celadon));
    let (tables, interface) = (Tables::shipped(), whole.interface(0));
    let tau = grey(whole.layers[0][scene::Slot::Transmittance]) as f32;
    let coat = |tau| Coat { ior: interface.ior, alpha: interface.alpha, transmittance: [tau; 3] };
    let stack = |tau| Stack { coats: vec![coat(tau)], scattering: whole.scattering };
    let paper = |tau, cos| tables.paper_at(coat(tau), whole.scattering, cos, request.shading.alpha_bases as usize);
    let seeded = || fastrand::Rng::with_seed(1);
    let walk = |cos: f32| stack(tau).illuminate(Vec3::ZERO, cos.max(0.01), PATHS, &mut seeded(), |_, _| {});
    let curve = |name: &str, color, truth, value: &(dyn Fn(f32) -> f32 + Sync)| {
        let steps: u16 = if truth { 12 } else { 128 };
        let points = (0..=steps)
            .into_par_iter()
            .map(|step| f32::from(step) / f32::from(steps))
            .map(|x| [x, value(x)].map(f64::from));
        Curve { name: name.into(), color, truth, points: points.collect() }
    };
    let chart = |title,
                 axis,
                 raw: &(dyn Fn(f32) -> f32 + Sync),
                 ours: &(dyn Fn(f32) -> f32 + Sync),
                 theirs: Option<&(dyn Fn(f32) -> f32 + Sync)>| {
        let curves = [
            Some(curve("raw", 2, true, raw)),
            Some(curve("celadon", 1, false, ours)),
            theirs.map(|value| curve("paper", 0, false, value)),
        ];
        Chart { title, value: "share", axis: Some(axis), curves: curves.into_iter().flatten().collect() }
    };
    let transmitted = |cos| tables.transmitted_at(interface, cos, tau);
    let base_light = |tau| stack(tau).base_light(PATHS, &mut seeded());
    vec![
        chart("R01", "cos θ", &|cos| walk(cos).direct.x, &|cos| tables.directional_at(interface, cos).x, None),
        chart("T01", "cos θ", &|cos| walk(cos).transmitted.x, &transmitted, Some(&|cos| paper(tau, cos)[0])),
        chart(
            "R10, diffuse",
            "τ",
            &|tau| base_light(tau).0.x,
            &|tau| tables.diffuse_at(interface, tau).0,
            Some(&|tau| paper(tau, 1.0)[1]),
        ),
        chart(
            "T10, diffuse",
            "τ",
            &|tau| base_light(tau).1.x,
            &|tau| tables.diffuse_at(interface, tau).1,
            Some(&|tau| paper(tau, 1.0)[2]),
        ),
    ]
}
