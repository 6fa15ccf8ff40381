//! Ways in which work could be lost, with a session that reads real files on its own threads.

mod sets;

use std::sync::mpsc;

use super::*;
use crate::cli;
use crate::window::action::{Action, Choice, Purpose};
use crate::window::loader::{Job, Loaded};

const POT: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl body\nf 1 2 3\nusemtl lid\nf 3 2 1\n";
const SCENE: &str = "coat = [{ ior = 1.4 }]\n[scene]\nmesh = 'pot.obj'\nup = 'z'\nenv = 'white'\nexposure = 1\n";

/// A folder with a pot and a scene of it, which is also the state folder.
pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("pot.obj", POT);
        desk.write("pot.toml", SCENE);
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        files::absolute(&self.0.path().join(name))
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Words that name a file here stand for its path.
    pub fn open(&self, words: &[&str]) -> Driven {
        let word = |word: &&str| if self.path(word).is_file() { self.path(word).into() } else { word.into() };
        let options = cli::read(["celadon"].iter().chain(words).map(word).collect()).unwrap().options;
        let (woken, wakes) = mpsc::channel();
        let wake: Wake = Arc::new(move || _ = woken.send(()));
        let mut driven = Driven(Session::new(&options, u64::MAX, self.0.path(), &wake).unwrap(), wakes);
        driven.0.aspect = Some(1.0);
        driven.settle();
        driven
    }

    /// Starts with no arguments, and accepts the offer of unsaved edits.
    fn restore(&self) -> Driven {
        let mut driven = self.open(&[]);
        let Some(Question::Restore(folder)) = driven.0.questions.pop_front() else { panic!("nothing is offered") };
        driven.act(Action::Restore(folder));
        driven
    }
}

/// Dropping one leaves its recovery file, as being killed does.
pub struct Driven(pub Session, mpsc::Receiver<()>);

impl Driven {
    fn until(&mut self, is_done: impl Fn(&Session) -> bool) {
        loop {
            self.0.receive();
            self.0.note_edits(false);
            if is_done(&self.0) {
                return;
            }
            self.1.recv_timeout(std::time::Duration::from_secs(90)).expect("nothing more happens");
        }
    }

    fn settle(&mut self) {
        self.until(|session| session.loader.jobs.progress().next().is_none());
    }

    fn act(&mut self, action: Action) {
        self.0.request(action);
        self.settle();
    }

    fn edit(&mut self, change: impl FnOnce(&mut Scene, &mut View)) {
        change(self.0.scene.as_mut().unwrap(), &mut self.0.view);
        self.settle();
    }

    fn ior(&self) -> f32 {
        self.0.document().unwrap().materials[0].coats[0].ior.value.x
    }

    fn environment(&self) -> String {
        self.0.surroundings.environment.as_ref().unwrap().0.label()
    }

    fn is_asking(&mut self, kind: fn(&Question) -> bool) -> bool {
        self.0.questions.pop_front().as_ref().is_some_and(kind)
    }
}

fn raise_ior(scene: &mut Scene, _: &mut View) {
    scene.document.materials[0].coats[0].ior = 2.0.into();
}

fn is_conflict(question: &Question) -> bool {
    matches!(question, Question::Conflict(_))
}

#[test]
fn a_change_of_light_is_an_edit_that_is_undone_and_asked_about() {
    let desk = Desk::new();
    let mut window = desk.open(&["pot.toml"]);
    window.edit(|scene, _| scene.camera = scene.camera.turned(0.2));
    assert!(!window.0.is_edited());
    window.edit(|_, view| view.exposure = 2.0);
    window.0.loader.choose_environment(Named::Builtin("sky".into()));
    window.settle();
    window.act(Action::Quit);
    assert!(!window.0.is_finished() && window.is_asking(|question| matches!(question, Question::Unsaved(_))));
    window.act(Action::Undo);
    assert_eq!((window.environment(), window.0.view.exposure), ("white".into(), 2.0));
    window.act(Action::Undo);
    assert!(window.0.view.exposure == 1.0 && !window.0.is_edited());
    window.0.perform(Action::Redo);
    window.act(Action::Redo);
    window.act(Action::Save(None));
    assert!(window.environment() == "sky" && !window.0.is_edited() && desk.read("pot.toml").contains("sky"));
}

#[test]
fn a_restored_scene_has_its_light_and_its_camera_and_saves_them() {
    let desk = Desk::new();
    let mut window = desk.open(&["pot.toml"]);
    window.edit(raise_ior);
    window.edit(|scene, view| (scene.camera, view.rotation) = (scene.camera.turned(0.2), 40.0));
    let seen = |Driven(session, _): &Driven| {
        let scene = session.scene.as_ref().unwrap();
        (session.light(), scene.camera, scene.document.bounds, scene.document.materials.clone())
    };
    let before = seen(&window);
    drop(window);
    let mut window = desk.restore();
    assert!(seen(&window) == before && window.environment() == "white" && window.0.is_edited());
    window.act(Action::Save(None));
    drop(window);
    let window = desk.open(&["pot.toml"]);
    assert!(seen(&window) == before && window.0.questions.is_empty());
}

#[test]
fn orbiting_alone_is_recovered_and_not_asked_about() {
    let desk = Desk::new();
    let mut window = desk.open(&["pot.toml"]);
    window.edit(|scene, _| scene.camera = scene.camera.turned(0.2));
    let camera = window.0.scene.as_ref().unwrap().camera;
    drop(window);
    let mut window = desk.restore();
    assert_eq!(window.0.scene.as_ref().unwrap().camera, camera);
    window.act(Action::Quit);
    assert!(window.0.is_finished());
}

#[test]
fn orbiting_what_has_no_file_leaves_nothing_to_restore() {
    let desk = Desk::new();
    let mut window = desk.open(&["--shape", "mug"]);
    window.edit(|scene, _| scene.camera = scene.camera.turned(0.2));
    drop(window);
    assert!(desk.open(&[]).0.questions.is_empty());
}

#[test]
fn a_recovery_file_with_no_scene_opens_in_that_of_its_material_file() {
    let (desk, folder) = (Desk::new(), "unsaved/window-1");
    std::fs::create_dir_all(desk.0.path().join(folder)).unwrap();
    let sources =
        serde_json::json!({ "mesh": { "file": desk.path("pot.obj") }, "material": { "file": desk.path("pot.toml") } });
    let edits = "version = 1\n[[materials.body.coat]]\nior = 2\n";
    for (name, text) in [("lock", ""), ("sources.json", &sources.to_string()), ("edits.toml", edits)] {
        desk.write(&format!("{folder}/{name}"), text);
    }
    let window = desk.restore();
    assert_eq!((window.ior(), window.environment(), window.0.view.exposure), (2.0, "white".into(), 1.0));
}

#[test]
fn a_file_that_lends_its_materials_is_not_saved_to() {
    let (desk, master) = (Desk::new(), "coat = [{ ior = 1.7 }]");
    desk.write("master.toml", master);
    let mut window = desk.open(&["pot.toml"]);
    window.act(Action::Take(desk.path("master.toml"), Taking::Materials));
    assert!(window.ior() == 1.7 && window.0.is_edited());
    window.act(Action::Save(None));
    assert!(desk.read("pot.toml").contains("1.7") && desk.read("master.toml") == master);
    window.act(Action::Undo);
    assert_eq!(window.ior(), 1.4);
    let window = desk.open(&["pot.obj", "--material", "master.toml"]);
    assert!(window.ior() == 1.7 && window.0.document().unwrap().own_path().is_none());
}

#[test]
fn a_conflict_that_is_left_open_is_asked_about_before_a_save_even_after_a_restore() {
    let (desk, typed) = (Desk::new(), SCENE.replace("1.4 }", "1.4 }, { ior = 1.9 }"));
    let mut window = desk.open(&["pot.toml"]);
    window.edit(raise_ior);
    desk.write("pot.toml", &typed);
    window.until(|session| !session.questions.is_empty());
    assert!(window.is_asking(is_conflict));
    window.act(Action::Save(None));
    assert!(window.is_asking(is_conflict) && desk.read("pot.toml") == typed);
    drop(window);
    let mut window = desk.restore();
    assert!(window.is_asking(is_conflict));
    window.act(Action::Settle { takes_file: true });
    assert!(window.0.document().unwrap().materials[0].coats.len() == 2 && !window.0.is_edited());
}

#[test]
fn a_file_that_changed_after_a_crash_or_under_an_edited_light_is_a_conflict() {
    let desk = Desk::new();
    let mut window = desk.open(&["pot.toml"]);
    window.edit(raise_ior);
    drop(window);
    desk.write("pot.toml", &SCENE.replace("1.4", "1.25"));
    let mut window = desk.restore();
    assert!(window.is_asking(is_conflict));
    window.act(Action::Settle { takes_file: true });

    window.edit(|_, view| view.exposure = 2.0);
    desk.write("pot.toml", &SCENE.replace("exposure = 1", "exposure = -3"));
    window.until(|session| !session.questions.is_empty());
    assert!(window.is_asking(is_conflict) && window.0.view.exposure == 2.0);
    window.act(Action::Settle { takes_file: true });
    assert!(window.0.view.exposure == -3.0 && !window.0.is_edited());
}

#[test]
fn a_file_is_followed_after_its_folder_is_made_anew() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("out")).unwrap();
    desk.write("out/pot.obj", POT);
    let mut window = desk.open(&["out/pot.obj"]);
    for triangles in [3, 4] {
        std::fs::remove_dir_all(desk.path("out")).and_then(|()| std::fs::create_dir(desk.path("out"))).unwrap();
        desk.write("out/pot.obj", &(POT.to_owned() + &"f 1 2 3\n".repeat(triangles - 2)));
        window.until(|session| session.document().unwrap().mesh.triangles() == triangles as u64);
    }
}

#[test]
fn a_file_dialog_that_never_appeared_is_no_cancel() {
    for has_appeared in [false, true] {
        let desk = Desk::new();
        let mut window = desk.open(&["pot.toml"]);
        window.0.has_lost_focus = has_appeared;
        window
            .0
            .loader
            .jobs
            .start(Job::Dialog, "Asking", async { Ok(Loaded::Chosen(Purpose::Gltf, Choice::Nothing("a".into()))) });
        window.settle();
        assert_eq!(window.is_asking(|question| matches!(question, Question::Path(..))), !has_appeared);
    }
}

#[test]
fn a_document_that_crashed_opens_in_local_once_and_keeps_its_own_lighting() {
    let desk = Desk::new();
    let mut window = desk.open(&["pot.toml"]);
    window.0.note_drawing(true);
    assert_eq!(desk.open(&["pot.toml"]).0.view.lighting, Lighting::Realtime, "that window is still open");
    // A crash would leave this, without its lock.
    desk.write("drawing/left", &window.0.identity().unwrap());
    drop(window);
    assert_eq!(desk.open(&["pot.obj"]).0.view.lighting, Lighting::Realtime, "that is another document");

    let mut window = desk.open(&["pot.toml"]);
    assert!(window.0.view.lighting == Lighting::Local && !window.0.is_edited());
    assert!(window.0.messages.list.iter().any(|(_, message)| message.contains("opens in local")));
    window.act(Action::Save(None));
    assert!(desk.read("pot.toml").contains("realtime"));
    assert_eq!(desk.open(&["pot.toml"]).0.view.lighting, Lighting::Realtime);
}
