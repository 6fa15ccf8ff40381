//! What is drawn on, and egui's input from the page's events.

use std::cell::RefCell;
use std::rc::Rc;

use egui::{
    FontData, FontDefinitions, FontFamily, FontTweak, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, Rect,
    TouchPhase, Vec2,
};
use platform::Instant;

use super::tell;

/// In points. A window that is narrower than this starts without its side panel.
const NARROW: f32 = 700.0;

/// Places are in CSS pixels.
#[derive(serde::Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Event {
    Size {
        pixels: [u32; 2],
        ratio: f32,
    },
    Modifiers {
        alt: bool,
        ctrl: bool,
        shift: bool,
        meta: bool,
    },
    Move {
        at: [f32; 2],
    },
    Button {
        at: [f32; 2],
        button: u8,
        pressed: bool,
    },
    Gone,
    /// `phase` counts from 0: a finger comes down, moves, or goes.
    Touch {
        at: [f32; 2],
        id: u64,
        phase: u8,
    },
    Wheel {
        by: [f32; 2],
        lines: bool,
    },
    Key {
        key: String,
        pressed: bool,
        repeat: bool,
    },
    Text {
        text: String,
    },
    Copy,
    Cut,
    Paste {
        text: String,
    },
    Focus {
        focused: bool,
    },
    Hover {
        files: bool,
    },
}

#[derive(Default)]
struct State {
    pixels: [u32; 2],
    ratio: f32,
    modifiers: Modifiers,
    is_unfocused: bool,
    has_files_over: bool,
    /// egui's own zoom, at the last frame.
    zoom: f32,
    events: Vec<egui::Event>,
}

#[derive(Clone)]
pub struct Canvas(web_sys::OffscreenCanvas, Rc<RefCell<State>>);

impl Canvas {
    pub(super) fn new(canvas: web_sys::OffscreenCanvas) -> Self {
        Self(canvas, Rc::new(RefCell::new(State { ratio: 1.0, zoom: 1.0, ..State::default() })))
    }

    /// In pixels.
    pub fn size(&self) -> [u32; 2] {
        self.1.borrow().pixels
    }

    pub(super) fn is_narrow(&self) -> bool {
        (self.size()[0] as f32) < NARROW * self.1.borrow().ratio
    }

    pub fn target(&self) -> wgpu::SurfaceTarget<'static> {
        wgpu::SurfaceTarget::OffscreenCanvas(self.0.clone())
    }

    pub fn set_title(&self, title: &str) {
        tell("title", title);
    }

    pub fn before_presenting(&self) {}

    pub(super) fn take(&self, event: Event) {
        use egui::Event as Egui;
        let state = &mut *self.1.borrow_mut();
        let (modifiers, place) = (state.modifiers, |at: [f32; 2]| Pos2::from(at) / state.zoom);
        let event = match event {
            Event::Size { pixels, ratio } => return (state.pixels, state.ratio) = (pixels, ratio),
            Event::Hover { files } => return state.has_files_over = files,
            Event::Modifiers { alt, ctrl, shift, meta } => {
                state.modifiers = Modifiers { alt, ctrl, shift, mac_cmd: meta, command: ctrl || meta };
                Egui::ModifiersChanged(state.modifiers)
            }
            Event::Move { at } => Egui::PointerMoved(place(at)),
            Event::Button { at, button, pressed } => {
                let buttons = [PointerButton::Primary, PointerButton::Middle, PointerButton::Secondary];
                let Some(&button) = buttons.get(usize::from(button)) else { return };
                Egui::PointerButton { pos: place(at), button, pressed, modifiers }
            }
            Event::Gone => Egui::PointerGone,
            Event::Touch { at, id, phase } => {
                let phase = [TouchPhase::Start, TouchPhase::Move, TouchPhase::End][usize::from(phase.min(2))];
                Egui::Touch { device_id: egui::TouchDeviceId(0), id: id.into(), phase, pos: place(at), force: None }
            }
            Event::Wheel { by, lines } => Egui::MouseWheel {
                unit: if lines { MouseWheelUnit::Line } else { MouseWheelUnit::Point },
                delta: -Vec2::from(by),
                phase: TouchPhase::Move,
                source: egui::MouseWheelSource::Unknown,
                modifiers,
            },
            Event::Key { key, pressed, repeat } => {
                let Some(key) = Key::from_name(&key) else { return };
                Egui::Key { key, physical_key: None, pressed, repeat, modifiers }
            }
            Event::Text { text } => Egui::Text(text),
            Event::Copy => Egui::Copy,
            Event::Cut => Egui::Cut,
            Event::Paste { text } => Egui::Paste(text),
            Event::Focus { focused } => {
                state.is_unfocused = !focused;
                Egui::WindowFocused(focused)
            }
        };
        state.events.push(event);
    }
}

/// The desktop's without its emoji, which would add a twentieth to the download. The panels' icons are in these.
fn fonts() -> FontDefinitions {
    let mut fonts = FontDefinitions::default();
    let icons = FontData::from_static(epaint_default_fonts::EMOJI_ICON);
    fonts.font_data.insert("icons".into(), icons.tweak(FontTweak { scale: 0.9, ..FontTweak::default() }).into());
    fonts.families.entry(FontFamily::Proportional).or_default().extend(["icons", "Hack"].map(String::from));
    fonts
}

pub struct Input {
    /// A hidden tab gets no frames at all.
    pub is_occluded: bool,
    context: egui::Context,
    canvas: Canvas,
    largest_texture: usize,
    start: Instant,
}

impl Input {
    pub fn new(context: egui::Context, canvas: &Canvas, largest_texture: usize) -> Self {
        context.set_fonts(fonts());
        Self { is_occluded: false, context, canvas: canvas.clone(), largest_texture, start: Instant::now() }
    }

    /// All that has happened since the last frame.
    pub fn gather(&mut self) -> egui::RawInput {
        let state = &mut *self.canvas.1.borrow_mut();
        state.zoom = self.context.zoom_factor();
        let size = Vec2::from(state.pixels.map(|side| side as f32)) / (state.ratio * state.zoom);
        let mut input = egui::RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, size)),
            max_texture_side: Some(self.largest_texture),
            time: Some(self.start.elapsed().as_secs_f64()),
            events: std::mem::take(&mut state.events),
            hovered_files: state.has_files_over.then(Default::default).into_iter().collect(),
            focused: !state.is_unfocused,
            ..Default::default()
        };
        input.viewports.entry(egui::ViewportId::ROOT).or_default().native_pixels_per_point = Some(state.ratio);
        input
    }

    /// Sets the cursor and the clipboard, and brings up a phone's keyboard.
    pub fn answer(&mut self, output: egui::PlatformOutput) {
        use egui::CursorIcon as Icon;
        let cursor = match output.cursor_icon {
            Icon::Text => "text",
            Icon::PointingHand => "pointer",
            Icon::Grab => "grab",
            Icon::Grabbing => "grabbing",
            Icon::Move => "move",
            Icon::Crosshair => "crosshair",
            Icon::ResizeHorizontal => "ew-resize",
            Icon::ResizeVertical => "ns-resize",
            _ => "default",
        };
        tell("cursor", cursor);
        tell("typing", if output.ime.is_some() { "yes" } else { "" });
        for command in output.commands {
            if let egui::OutputCommand::CopyText(text) = command {
                tell("copy", &text);
            }
        }
    }
}
