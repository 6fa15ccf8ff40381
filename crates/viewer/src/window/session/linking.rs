//! "Copy link".

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use scene::{LAMPS_KEY, MaterialFile, Setting, Staging, files};

use super::staging::model_options;
use super::{Errand, Session};
use crate::inputs::Named;
use crate::link::{self, Message};
use crate::window::action::{Action, Question};
use crate::window::document::Scene;
use crate::window::light::Light;
use crate::window::messages::Severity;

/// The keys of a scene that make sense only with its own mesh.
const OF_THE_MESH: [&str; 9] = ["mesh", "up", "variant", "lamps", LAMPS_KEY, "eye", "target", "ortho", "roll"];

/// Where links lead.
pub struct Site {
    /// The file that holds the address that was last typed.
    remembered: PathBuf,
    /// In a browser, the page's own address.
    pub own: Option<String>,
    /// A mesh that the page has fetched, and its address.
    pub fetched: Option<(PathBuf, String)>,
}

impl Site {
    pub fn new(state: &Path) -> Self {
        Self { remembered: state.join("site.txt"), own: None, fetched: None }
    }
}

impl Session {
    pub fn ask_for_link(&mut self) {
        match self.site.own.clone() {
            Some(address) => self.request(Action::CopyLink(address)),
            None => {
                self.questions.push_back(Question::Site(files::read_text(&self.site.remembered).unwrap_or_default()))
            }
        }
    }

    /// The message for what is on screen, the address of its mesh if it needs one, and what had to be left out.
    fn message(
        &self,
        scene @ Scene { source, document, .. }: &Scene,
    ) -> Result<(Message, Option<&str>, Vec<&'static str>)> {
        let shown = Light { view: self.view.clone(), ..self.light() };
        let (mut staging, mut lost) = (self.describe(scene, &shown, Staging::new()), Vec::new());
        // Only with no mesh named does the vase have its own textures.
        staging.retain(|key, _| key != "shape" || source.is_some());
        if matches!(staging.get("env"), Some(Setting::Path(_))) {
            staging.remove("env");
            lost.push("the environment");
        }
        let is_fetched = |(path, _): &&(PathBuf, String)| source.as_ref().and_then(Named::path) == Some(path);
        let address = self.site.fetched.as_ref().filter(is_fetched).filter(|_| !document.mesh.is_set());
        let (file, mesh) = if scene.has_files() && address.is_none() {
            staging.retain(|key, _| !OF_THE_MESH.contains(&key.as_str()));
            lost.push("the mesh, with its lamps and its camera");
            let whole = Some(document.materials[document.selected].clone());
            (MaterialFile { whole, ..MaterialFile::default() }, &scene::Mesh::default())
        } else {
            staging.remove("mesh");
            (MaterialFile::default().updated(&document.mesh, &document.materials), &*document.mesh)
        };
        let (file, has_lost) = MaterialFile { scene: staging, ..file }.message(mesh).map_err(|cause| anyhow!(cause))?;
        lost.extend(has_lost.then_some("the pictures"));
        let model = model_options(&self.view).into_iter().filter_map(|(key, value)| Some((key.into(), value?)));
        Ok((Message { file, model: model.collect() }, address.map(|own| own.1.as_str()), lost))
    }

    pub(super) fn copy_link(&mut self, address: &str) -> Result<()> {
        let site = link::site(address).context("the site's address must start with https:// or http://")?;
        let Some(scene) = &self.scene else { return Ok(()) };
        let (message, mesh, lost) = self.message(scene)?;
        let link = message.link(site, mesh)?;
        if self.site.own.is_none() {
            // Forgetting it costs no work.
            platform::disk::make_folder(files::folder(&self.site.remembered)).ok();
            files::write_atomically(&self.site.remembered, site.as_bytes()).ok();
        }
        match lost.join("; ") {
            lost if lost.is_empty() => self.messages.say(Severity::Note, "Copied a link to this view."),
            lost => {
                self.messages.say(Severity::Warning, format!("Copied a link. It holds no files, so it lacks {lost}."))
            }
        }
        self.errands.push(Errand::Copy(link));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::window::session::tests::Desk;

    fn copied(session: &mut Session) -> String {
        session.copy_link("https://example.org/celadon/?old#older").unwrap();
        let Some(Errand::Copy(link)) = session.errands.pop() else { panic!("nothing was copied") };
        link.strip_prefix("https://example.org/celadon/#").unwrap().into()
    }

    fn follow(fragment: &str) -> Session {
        let desk = Desk::new();
        let words = Message::read(fragment).unwrap().unpack(&desk.path(""), None).unwrap();
        desk.open(&words.iter().map(|word| word.to_str().unwrap()).collect::<Vec<_>>()).0
    }

    #[test]
    fn a_link_opens_to_the_same_materials_light_camera_and_model() {
        let desk = Desk::new();
        desk.write(
            "set.toml",
            "[[object]]\nmesh = 'mug'\nmaterial = 'jun'\n[[object]]\nmesh = 'tile'\nposition = [2, 0, 0]",
        );
        desk.write("dipped.toml", "[[zone]]\nmaterial = 'honey'\nheight = [0.25, 1]\ndrips = 0.5");
        let staged = "--env sky --light kind='point',position=[1,2,3] --eye 1,1,3 --compare paper --exposure -1";
        for words in [&format!("--shape bowl --material dipped.toml {staged}"), "set.toml", "--ior 1.75"] {
            let mut sent = desk.open(&words.split(' ').collect::<Vec<_>>()).0;
            let received = follow(&copied(&mut sent));
            assert_eq!((&received.view.lamps, received.view.sides()), (&sent.view.lamps, sent.view.sides()));
            assert!(received.light() == sent.light(), "{words}");
            let [sent, received] = [sent, received].map(|mut own| {
                let Scene { camera, document, .. } = own.scene.take().unwrap();
                let file = MaterialFile::default().updated(&document.mesh, &document.materials);
                let means: Vec<_> = document.materials.iter().map(|own| own.plain_coats()).collect();
                (camera.eye, document.mesh.triangles(), file.named.len(), means)
            });
            assert!(sent.0.abs_diff_eq(received.0, 1e-5), "{words}");
            assert_eq!((sent.1, sent.2, sent.3), (received.1, received.2, received.3), "{words}");
        }
    }

    #[test]
    fn a_link_from_a_local_mesh_has_its_glaze_and_no_path() {
        let desk = Desk::new();
        let fragment = copied(&mut desk.open(&["pot.toml"]).0);
        assert!(!Message::read(&fragment).unwrap().file.contains("pot"));
        assert!(follow(&fragment).document().unwrap().materials[0].coats[0].ior.is(1.4));
    }
}
