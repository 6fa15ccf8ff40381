//! Sets, zones and decals through undo, saving, reloading and recovery.

use scene::{Member, Zone};

use super::*;
use crate::window::action::{Arranging, Use};

const SET: &str = "[[object]]\nmesh = 'pot.obj'\n[[object]]\nmesh = 'cup'\nmaterial = 'honey'\nposition = [3, 1, 0]\n";

impl Driven {
    fn objects(&self) -> Vec<Member> {
        self.0.document().unwrap().mesh.objects().to_vec()
    }

    /// Its objects, and all that a file would say of its materials.
    fn state(&self) -> (Vec<Member>, Vec<serde_json::Value>) {
        let said = |own: &Material| {
            let mut own = own.clone();
            own.forget_sources();
            MaterialFile { whole: Some(own), ..MaterialFile::default() }.to_json(Path::new("/"))
        };
        (self.objects(), self.0.document().unwrap().materials.iter().map(said).collect())
    }
}

#[test]
fn a_set_that_was_made_here_is_undone_step_by_step_recovered_and_saved() {
    let desk = Desk::new();
    image::RgbaImage::new(4, 2).save(desk.path("ink.png")).unwrap();
    let mut window = desk.open(&["pot.toml"]);
    let mut states = vec![window.state()];
    let steps: [&dyn Fn(&mut Driven); 7] = [
        &|window| window.act(Action::AddObject(Named::Builtin("cup".into()))),
        &|window| window.edit(|scene, _| scene.document.pose_object(|pose| pose.position.y += 2.0)),
        &|window| {
            window.edit(|scene, _| scene.document.edit(|own| own.zones.push(Zone::new(Material::default(), true))))
        },
        &|window| window.act(Action::Assign(Use::Underglaze, desk.path("ink.png"))),
        &|window| window.act(Action::Arrange(Arranging::Duplicate)),
        &|window| window.edit(|scene, _| scene.document.pose_object(|pose| (pose.turn, pose.scale) = (30.0, 2.0))),
        &|window| {
            window.edit(|scene, _| scene.document.select_object(1));
            window.act(Action::Arrange(Arranging::DropToFloor));
        },
    ];
    for step in steps {
        step(&mut window);
        states.push(window.state());
    }
    let (last, objects) = (window.state(), window.objects());
    assert!(objects.len() == 3 && (objects[1].foot().y - objects[0].foot().y).abs() < 1e-6);
    assert!(Arc::ptr_eq(objects[1].own(), objects[2].own()) && objects[2].pose.scale == 2.0);
    for state in states.iter().rev().skip(1) {
        window.act(Action::Undo);
        assert!(window.state() == *state);
    }
    assert!(!window.0.is_edited());
    (1..states.len()).for_each(|_| window.act(Action::Redo));
    drop(window);

    let mut window = desk.restore();
    assert!(window.state() == last && window.0.is_edited() && window.0.command([8, 8]).is_none());
    window.act(Action::Save(None));
    assert!(window.0.command([8, 8]).unwrap().unwrap().contains("pot.toml"));
    let reopened = desk.open(&["pot.toml"]);
    assert!(reopened.state() == last && !reopened.0.is_edited(), "{}", desk.read("pot.toml"));
}

#[test]
fn objects_that_move_in_the_file_follow_it_unless_they_were_moved_here_too() {
    let desk = Desk::new();
    desk.write("set.toml", SET);
    let mut window = desk.open(&[]);
    window.act(Action::Open(desk.path("set.toml")));
    window.edit(raise_ior);
    let type_in = |window: &mut Driven, x: &str| {
        desk.write("set.toml", &SET.replace('3', x));
        window.act(Action::Open(desk.path("set.toml")));
    };
    type_in(&mut window, "4");
    assert!(window.objects()[1].pose.position.x == 4.0 && window.ior() == 2.0 && window.0.questions.is_empty());

    window.edit(|scene, _| scene.document.select_object(1));
    window.act(Action::Arrange(Arranging::Delete));
    type_in(&mut window, "5");
    assert!(window.objects().len() == 1 && window.is_asking(is_conflict));
    window.act(Action::Settle { takes_file: true });
    assert!(window.objects()[1].pose.position.x == 5.0 && window.ior() == 2.0);
    window.act(Action::Undo);
    assert_eq!(window.objects().len(), 1);
}

#[test]
fn a_set_whose_mesh_is_gone_says_so_and_is_not_saved_over() {
    let desk = Desk::new();
    desk.write("set.toml", &SET.replace("pot.obj", "gone.obj"));
    let mut window = desk.open(&["set.toml"]);
    assert!(window.0.messages.list.iter().any(|(_, said)| said.contains("gone.obj")));
    window.edit(raise_ior);
    window.act(Action::Save(None));
    assert!(window.is_asking(|question| matches!(question, Question::Overwrite(..))));
    desk.write("gone.obj", POT);
    window.until(|session| session.document().unwrap().mesh.objects().len() == 2);
}
