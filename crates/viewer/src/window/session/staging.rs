//! The scene around the materials: setting it up from options, and describing it as options again.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Context, Result};
use glam::Vec3;
use renderer::{Background, Camera, Choice, Compare, Ground, Lighting, Placement, View, material};
use scene::{LAMPS_KEY, Material, Setting, Staging, Up, builtin, files};
use serde_json::{Value, json};

use super::{Session, view};
use crate::cli::{Lamps, Options, saved_scene};
use crate::exposure;
use crate::inputs::{self, Inputs, Named};
use crate::window::action::Opening;
use crate::window::document::{Document, Scene};
use crate::window::light::{Light, relit};

fn light(options: &Options) -> Result<Light> {
    Ok(Light::new(
        Inputs::new(options)?.environment,
        [options.split_sum, options.lamps == Some(Lamps::File)],
        &view(options)?,
    ))
}

/// Through text, so that 0.1 is not written as 0.10000000149.
fn number(x: f32) -> Value {
    scene::decimal(x).into()
}

fn numbers(values: &[f32]) -> Value {
    values.iter().copied().map(number).collect()
}

fn triple(vector: Vec3) -> Value {
    numbers(&vector.to_array())
}

fn setting(named: &Named) -> Setting {
    match named {
        Named::File(path) => Setting::Path(files::absolute(path)),
        Named::Builtin(name) => Setting::Plain(json!(name)),
    }
}

/// The options that are no part of a scene, where they are not `render`'s defaults.
pub(super) fn model_options(view: &View) -> Vec<(&'static str, Option<Value>)> {
    let (default, compares) = (View::default(), view.compare != Compare::Off);
    vec![
        ("model", (view.model != default.model).then(|| json!(view.model.name()))),
        ("compare", compares.then(|| json!(view.other.name()))),
        ("compare_lighting", view.other_lighting.filter(|_| compares).map(|lighting| json!(lighting.name()))),
        ("divider", (view.compare == Compare::Split).then(|| number(view.divider))),
        ("error_map", Some(json!(view.compare == Compare::Error))),
        ("match_color", Some(json!(view.is_matched()))),
        ("bases", (view.alpha_bases != default.alpha_bases).then(|| json!(view.alpha_bases))),
        ("paper_lobe", (view.paper_lobe != default.paper_lobe).then(|| json!(view.paper_lobe.name()))),
        ("show", (view.show != default.show).then(|| json!(view.show.name()))),
    ]
}

/// The option that gives the mesh these materials, if they need one. With none, they are in no file and no preset.
fn material_option(document: &Document) -> Option<Option<(&'static str, Setting)>> {
    // Only its own file holds a set, and that is named as a mesh is.
    if document.mesh.is_set() {
        let is_saved = !document.has_material_edits() && document.edits().is_empty() && document.is_in_its_file();
        return Some(Some(("mesh", Setting::Path(files::absolute(document.own_path().filter(|_| is_saved)?)))));
    }
    let gives = |change: &dyn Fn(&Material) -> Option<Material>| {
        document.mesh.materials.iter().zip(&document.materials).all(|((_, own), now)| change(own).as_ref() == Some(now))
    };
    let by_preset = |(name, _)| {
        let preset = builtin::preset(name)?;
        let coated = |own: &Material| {
            let mut own = own.clone();
            material::lay_coats(&mut own, &preset).ok().map(|()| own)
        };
        let key = if gives(&|_| Some(preset.clone())) { "material" } else { gives(&coated).then_some("coat")? };
        Some((key, Setting::Plain(json!(name))))
    };
    if gives(&|own| Some(own.clone())) {
        return Some(None);
    }
    let by_source =
        document.source().filter(|_| document.edits().is_empty()).map(|source| ("material", setting(source)));
    by_source.or_else(|| builtin::presets().find_map(by_preset)).map(Some)
}

/// One word for a shell: PowerShell on Windows, and a POSIX one elsewhere.
fn quote(word: &str, for_powershell: bool) -> Result<String> {
    // PowerShell would split at a comma.
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_=./:".contains(c) || (c == ',' && !for_powershell);
    Ok(match word {
        _ if word.chars().all(is_plain) => word.into(),
        // It takes each of these for a quote, and two for one.
        _ if for_powershell => {
            let doubled = word.chars().flat_map(|c| std::iter::repeat_n(c, 1 + usize::from("'‘’‚‛".contains(c))));
            format!("'{}'", doubled.collect::<String>())
        }
        _ => shlex::try_quote(word)?.into(),
    })
}

impl Session {
    /// Takes on the light that options give, and the axis that they have up.
    pub(super) fn stage(&mut self, options: &Options) -> Result<()> {
        self.take_on(light(options)?);
        self.loader.up = options.up;
        Ok(())
    }

    /// The same for a document that is about to be shown, whose own lamps may need an exposure.
    pub(super) fn stage_for(&mut self, options: &Options, next: &Document) -> Result<()> {
        self.first = None;
        self.stage(options)?;
        if options.exposure.is_none() && self.shines_mesh_lamps() {
            self.view.exposure = exposure::suited(&next.mesh, &self.surroundings.named);
        }
        Ok(())
    }

    /// Opens a material file in its own scene. That has the mesh that is here if it is told to, or if it names none and
    /// has no objects.
    pub(super) fn open_staged(
        &mut self,
        path: &Path,
        staging: &Staging,
        keeps_mesh: bool,
        has_objects: bool,
    ) -> Result<()> {
        let mut options = saved_scene::options(staging, path)?;
        let mut mesh = Inputs::new(&options)?.mesh.filter(|_| !keeps_mesh);
        if keeps_mesh || (mesh.is_none() && !has_objects) {
            mesh = self.scene.as_ref().and_then(|scene| scene.source.clone());
            options.up = if staging.contains_key("up") { options.up } else { self.loader.up };
        }
        let (material, viewpoint) = (Some(Named::File(path.to_owned())), Some(options.viewpoint()));
        self.loader.document(Opening {
            mesh,
            material,
            viewpoint,
            variant: options.variant.clone(),
            staged: (!staging.is_empty()).then(|| Box::new(options)),
            ..Opening::default()
        });
        Ok(())
    }

    /// Follows a change to the scene in the document's own file.
    pub(super) fn restage(&mut self, path: &Path, staging: &Staging) -> Result<()> {
        let options = saved_scene::options(staging, path)?;
        let Some(scene) = &mut self.scene else { return Ok(()) };
        let is_other = |mesh: Named| scene.source.as_ref().map(setting) != Some(setting(&mesh));
        let mesh = &scene.document.mesh;
        if options.up != self.loader.up
            || options.variant != mesh.variant
            || Inputs::new(&options)?.mesh.is_some_and(is_other)
        {
            let has_objects = mesh.is_set();
            return self.open_staged(path, staging, false, has_objects);
        }
        let placed = Camera::placed(
            options.viewpoint().placement(mesh, scene.document.bounds)?,
            scene.document.bounds,
            self.aspect.unwrap_or(1.0),
        );
        scene.camera = placed.unwrap_or(scene.camera);
        self.disk.saved_camera = Some(scene.camera);
        scene.document.merge_light(light(&options)?);
        self.follow_light();
        Ok(())
    }

    /// `staging`, with everything that the window sets as it is now, in this light.
    pub(super) fn describe(
        &self,
        scene @ Scene { source, camera, document }: &Scene,
        light: &Light,
        mut staging: Staging,
    ) -> Staging {
        // A set's meshes are in its `[[object]]` tables.
        let (view, default, is_alone) = (&light.view, View::default(), !document.mesh.is_set());
        let file = source.as_ref().filter(|mesh| is_alone && mesh.path().is_some());
        let unless = |own: f32, default: f32| (own != default).then(|| number(own));
        let flag = |is_set: bool| is_set.then_some(json!(true));
        let suns = view.suns.iter().map(|sun| numbers(&sun.direction.extend(sun.irradiance).to_array()));
        let ground = match view.ground {
            Ground::None => json!("none"),
            Ground::Shadow => json!("shadow"),
            Ground::Matte(color) => triple(color),
            Ground::Sweep(color) => json!(format!("sweep:{}", color.to_array().map(|x| x.to_string()).join(","))),
        };
        let background = match view.background {
            Background::Environment => None,
            Background::Color(color) => Some(triple(color)),
            Background::Transparent | Background::Chequerboard => Some(json!("transparent")),
        };
        let plain = [
            // The opening scene's mesh is that shape.
            ("shape", (is_alone && file.is_none()).then(|| json!(source.as_ref().map_or("vase".into(), Named::label)))),
            ("up", (scene.has_files() && self.loader.up == Up::Z).then(|| json!("z"))),
            ("variant", document.mesh.variant.as_ref().map(|name| json!(name))),
            ("env_rotation", unless(view.rotation, default.rotation)),
            ("split_sum", flag(light.split_sum)),
            ("sun", (!view.suns.is_empty()).then(|| suns.collect())),
            ("lamps", light.mesh_lamps.then(|| json!("file"))),
            ("reflections", (view.reflections != default.reflections).then(|| json!(view.reflections.name()))),
            ("lighting", Some(json!(view.lighting.name()))),
            ("denoise", flag(self.view.denoise && relit(&self.view, view).uses(Lighting::Traced))),
            ("clamp", view.clamp.map(number)),
            ("ground", Some(ground)),
            ("background", background),
            ("eye", Some(json!(inputs::in_file(camera.eye, document.mesh.origin)))),
            ("target", Some(json!(inputs::in_file(camera.target, document.mesh.origin)))),
            ("fov", unless(camera.fov, Placement::default().fov)),
            ("ortho", camera.ortho.map(number)),
            ("roll", unless(camera.roll, 0.0)),
            ("camera", None),
            // Without one, it would be set to suit the mesh's lamps.
            ("exposure", unless(view.exposure, if light.mesh_lamps { f32::NAN } else { default.exposure })),
            ("tone_map", (view.tone_map != default.tone_map).then(|| json!(view.tone_map.name()))),
            ("blur", unless(view.blur, default.blur)),
            ("no_msaa", flag(!view.msaa)),
        ];
        let all = plain.into_iter().map(|(key, value)| (key, value.map(Setting::Plain)));
        let lamps = (!view.lamps.is_empty()).then(|| Setting::Lamps(view.lamps.clone()));
        let others = [("mesh", file.map(setting)), ("env", Some(setting(&light.environment))), (LAMPS_KEY, lamps)];
        for (key, setting) in all.chain(others) {
            staging.remove(key);
            staging.extend(setting.map(|setting| (key.into(), setting)));
        }
        staging
    }

    /// The `render` command for the view at this size. There is none until materials that need a file are saved.
    pub(super) fn command(&self, size: [u32; 2]) -> Option<Result<String>> {
        let scene = self.scene.as_ref()?;
        let environment = self.surroundings.environment.as_ref().map_or(&self.surroundings.named, |(shown, _)| shown);
        let shown = Light { environment: environment.clone(), view: self.view.clone(), ..self.light() };
        let (material, mut staging) = (material_option(&scene.document)?, self.describe(scene, &shown, Staging::new()));
        // Only with no mesh named does the vase have its own textures.
        staging.retain(|key, _| key != "shape" || scene.source.is_some());
        let more = model_options(&self.view).into_iter().chain([("size", Some(json!(size)))]);
        let more = more.filter_map(|(key, value)| Some((key, Setting::Plain(value?))));
        let first = staging.remove("mesh").map(|mesh| ("mesh", mesh)).into_iter().chain(material);
        let settings = first.chain(staging.iter().map(|(key, own)| (key.as_str(), own.clone()))).chain(more);
        let word = |word: OsString| {
            let text =
                word.to_str().with_context(|| format!("{}: its name is not Unicode; rename it", word.display()))?;
            quote(text, cfg!(windows))
        };
        let words = settings.flat_map(|(key, setting)| saved_scene::arguments(key, &setting)).map(word);
        Some(
            words.collect::<Result<Vec<_>>>().map(|words| format!("celadon render {} -o picture.png", words.join(" "))),
        )
    }
}

#[cfg(test)]
#[cfg(unix)]
mod tests {
    use renderer::MatchColor;

    use super::*;
    use crate::cli::{self, Command};
    use crate::window::session::tests::Desk;

    #[test]
    fn the_copied_command_gives_the_view_the_camera_and_the_materials() {
        let desk = Desk::new();
        let mesh = desk.path("it's a $(pot).obj");
        std::fs::write(&mesh, "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n").unwrap();
        let words = "--coat honey --env sky --sun 0,-1,0,2 --ground 0.5 --exposure -1 --compare gltf --blur 0.3 --up z";
        let mut session =
            desk.open(&[mesh.to_str().unwrap()].into_iter().chain(words.split(' ')).collect::<Vec<_>>()).0;
        let line = session.command([300, 200]).unwrap().unwrap();
        let read = cli::read(shlex::split(&line).unwrap().into_iter().map(Into::into).collect()).unwrap();
        let Some(Command::Render { options, .. }) = read.command else { panic!("{line}") };
        let scene = session.scene.as_mut().unwrap();
        let wanted = View { match_color: MatchColor::Always, refines: false, denoise: false, ..session.view.clone() };
        assert_eq!(
            (options.view(4096).unwrap(), options.camera(&scene.document.mesh, scene.document.bounds).unwrap()),
            (wanted, scene.camera)
        );
        assert!(options.files == [mesh] && options.coat == Some("honey".into()) && options.up == Up::Z, "{line}");

        scene.document.materials[0].coats[0].ior = 2.0.into();
        assert!(session.command([300, 200]).is_none());
    }

    #[test]
    fn a_name_stays_one_word_in_either_shell() {
        for name in ["/a/it's $(x) `y`; z.obj", "--eye=-1,2,3", "/a/line\nbreak & \"more\"!.obj"] {
            assert_eq!(shlex::split(&quote(name, false).unwrap()).unwrap(), [name]);
        }
        assert_eq!(quote(r"C:\it's ’$x.obj", true).unwrap(), r"'C:\it''s ’’$x.obj'");
    }
}
