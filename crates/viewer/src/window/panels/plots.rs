//! The plot drawer.

use egui::Ui;
use egui_plot::{Legend, Line, LineStyle, Plot, Points};
use renderer::Choice;

use super::style::COLORS;
use crate::window::curves::{Chart, Curves, Request, Subject};
use crate::window::session::Session;
use crate::window::viewport::Viewport;

pub struct Plots {
    subject: Subject,
    angle: f32,
    curves: Option<Curves>,
}

impl Default for Plots {
    fn default() -> Self {
        Self { subject: Subject::default(), angle: 45.0, curves: None }
    }
}

impl Plots {
    pub fn forget_device(&mut self) {
        self.curves = None;
    }

    pub fn show(&mut self, ui: &mut Ui, session: &Session, viewport: &Viewport) {
        ui.add_space(4.0);
        ui.horizontal(|ui| {
            for (subject, name) in [(Subject::Lobes, "Lobes"), (Subject::Albedo, "Albedo"), (Subject::Tables, "Tables")]
            {
                ui.selectable_value(&mut self.subject, subject, name);
            }
            ui.separator();
            if self.subject == Subject::Lobes {
                ui.label("Light at");
                ui.spacing_mut().slider_width = (ui.available_size_before_wrap().x - 60.0).clamp(20.0, 100.0);
                ui.add(egui::Slider::new(&mut self.angle, 0.0..=85.0).suffix("°").max_decimals(0));
            }
            let hint = match self.subject {
                Subject::Tables => "The top coat. Lines are compressed tables, dots the walk.".into(),
                _ => format!("Lines are {}, dots the reference. Mean of R, G and B.", session.view.model.name()),
            };
            if ui.available_width() > 60.0 {
                ui.add(egui::Label::new(egui::RichText::new(hint).weak()).truncate());
            }
        });
        let Some(document) = session.document() else { return };
        let material = renderer::material::untextured(document.edited());
        let request = Request {
            subject: self.subject,
            material,
            shading: session.view.shading(session.view.model),
            angle: self.angle,
        };
        match self
            .curves
            .get_or_insert_with(|| Curves::new(viewport.renderer.clone(), viewport.wake.clone()))
            .charts(request)
        {
            Ok(charts) if charts.is_empty() => _ = ui.weak("Measuring…"),
            Ok(charts) => ui.columns(charts.len(), |columns| {
                columns.iter_mut().zip(charts).for_each(|(ui, chart)| draw(ui, chart, self.angle))
            }),
            Err(error) => _ = ui.colored_label(COLORS[0], format!("{error:#}")),
        }
        ui.take_available_space();
    }
}

fn draw(ui: &mut Ui, chart: &Chart, angle: f32) {
    ui.label(chart.title);
    let plot = Plot::new(chart.title)
        .x_axis_label(chart.axis.unwrap_or("along the surface"))
        .y_axis_label(chart.value)
        .include_y(0.0)
        .allow_scroll(false)
        .min_size(egui::vec2(16.0, 16.0))
        .y_axis_min_width(42.0);
    let plot = if chart.axis.is_none() {
        plot.data_aspect(1.0).show_grid(false)
    } else {
        plot.legend(
            Legend::default()
                .text_style(egui::TextStyle::Small)
                .position(egui_plot::Corner::LeftTop)
                .background_alpha(0.5),
        )
    };
    plot.show(ui, |plot| {
        if chart.axis.is_none() {
            let reach =
                chart.curves.iter().flat_map(|curve| &curve.points).map(|[x, y]| x.hypot(*y)).fold(1e-6, f64::max);
            let at =
                |degrees: f64, radius: f64| [radius * degrees.to_radians().sin(), radius * degrees.to_radians().cos()];
            let faint = egui::Color32::from_gray(55);
            for radius in [0.5 * reach, reach] {
                plot.line(
                    Line::new("", (-45..=45).map(|step| at(2.0 * f64::from(step), radius)).collect::<Vec<_>>())
                        .color(faint),
                );
            }
            (-3..=3).for_each(|step| {
                plot.line(Line::new("", vec![[0.0; 2], at(30.0 * f64::from(step), reach)]).color(faint))
            });
            let light = Line::new("light", vec![[0.0; 2], at(-f64::from(angle), reach)]);
            plot.line(light.color(egui::Color32::WHITE).style(LineStyle::dashed_dense()));
        }
        for curve in &chart.curves {
            let (name, points, color) = (curve.name.clone(), curve.points.clone(), COLORS[curve.color]);
            match curve.truth {
                true => plot.points(Points::new(name, points).color(color).radius(2.5)),
                false => plot.line(Line::new(name, points).color(color).width(1.5)),
            }
        }
    });
}
