//! From a mesh to a saved scene and a picture, through the real window.

use std::rc::Rc;

use glam::Affine3A;
use testkit::objects;

use crate::Scratch;
use crate::desktop::{Window, wait_for};

/// Where things are with one material.
const ALBEDO_SWATCH: [u32; 2] = [160, 131];
const TINT_SWATCH: [u32; 2] = [160, 157];
const TINT_CODE: [u32; 2] = [255, 157];
const LOCK: [u32; 2] = [307, 238];
const COBALT: [u32; 2] = [188, 340];
const LIGHT_TAB: [u32; 2] = [210, 42];
const PIECE_TAB: [u32; 2] = [284, 42];
const LAMPS_TAB: [u32; 2] = [340, 42];
const ADD_SOFT_BOX: [u32; 2] = [138, 164];
const DIP_THIS_GLAZE: [u32; 2] = [95, 154];
const MESH_LIST: [u32; 2] = [200, 79];
const SPHERE_IN_LIST: [u32; 2] = [135, 178];
/// In "Render picture…".
const SMALLEST_SIZE: [u32; 2] = [402, 266];
const REAL_TIME: [u32; 2] = [402, 291];
const BESIDE_HEADING: [u32; 2] = [600, 208];
/// In the question about a file that is already there.
const REPLACE_IT: [u32; 2] = [498, 325];

fn with_ball() -> Rc<Scratch> {
    let scratch = Rc::new(Scratch::new());
    scratch.write("ball.obj", objects::ball(24, Affine3A::IDENTITY));
    scratch
}

fn is_blue([r, _, b]: [u8; 3]) -> bool {
    b > r.saturating_add(50)
}

#[test]
fn one_click_glazes_a_mesh_and_the_saved_file_alone_gives_the_same_picture() {
    let scratch = with_ball();
    let mut window = Window::open(&scratch, "ball.obj --env white --exposure 1 --sun 1,1,1 --lighting realtime");
    window.click(COBALT);
    wait_for("cobalt", || is_blue(window.color()));
    window.xdo("mousemove 690 320 sleep 0.3 mousedown 1 sleep 0.3 mousemove 740 340 sleep 0.5 mouseup 1 key ctrl+s");
    wait_for("the question for a path", || window.is_asking());
    window.type_path("ball.toml");
    wait_for("the save", || window.title() == "ball.obj, ball.toml - Celadon");
    let take_screenshot = |window: &Window, name: &str| {
        window.xdo("key F12");
        wait_for("the screenshot", || scratch.path(name).exists());
        let picture = image::open(scratch.path(name)).unwrap().into_rgb8();
        std::fs::remove_file(scratch.path(name)).map(|()| picture).unwrap()
    };
    let seen = take_screenshot(&window, "celadon-001.png");
    scratch.run(&format!("render ball.toml --size {}x{} -o out.png", seen.width(), seen.height()));
    let rendered = image::open(scratch.path("out.png")).unwrap().into_rgb8();
    let is_alike = |seen: image::RgbImage| {
        let off = |(own, truth): (&u8, &u8)| f32::from(own.abs_diff(*truth));
        seen.iter().zip(rendered.iter()).map(off).sum::<f32>() < 0.5 * rendered.len() as f32
    };
    wait_for("the same picture as `render`", || is_alike(take_screenshot(&window, "celadon-001.png")));
    assert!(scratch.read("state/celadon/recent.json").contains("ball.toml"));
    let saved = scratch.read("ball.toml");
    scratch.write("ball.toml", saved.replace("exposure = 1", "exposure = -9"));
    wait_for("the scene that was changed on disk", || window.color()[2] < 30);
    // Killing it while it draws would count as a crash.
    window.xdo("key ctrl+q");
    wait_for("the end", || window.has_ended_well());
    scratch.write("ball.toml", saved);

    let window = Window::open(&scratch, "ball.obj --env white --lighting realtime");
    window.answer("Return");
    wait_for("the file beside the mesh", || is_alike(take_screenshot(&window, "celadon-001.png")));
}

#[test]
fn a_tint_shows_on_a_painted_mesh_until_its_colour_is_locked() {
    let scratch = Rc::new(Scratch::new());
    image::RgbImage::from_pixel(2, 2, [170; 3].into()).save(scratch.path("paint.png")).unwrap();
    scratch.write("m.mtl", "newmtl painted\nmap_Kd paint.png\n");
    scratch.write("ball.obj", format!("mtllib m.mtl\nusemtl painted\n{}", objects::ball(24, Affine3A::IDENTITY)));
    let window = Window::open(&scratch, "ball.obj --env white --lighting local");
    let tint = |code: &str, shown: [u8; 3]| {
        wait_for("the tint's swatch", || {
            window.click(TINT_CODE);
            window.xdo(&format!("key ctrl+a type {code}"));
            window.xdo("key Return sleep 0.3");
            window.pixel(TINT_SWATCH).into_iter().zip(shown).all(|(own, wanted)| own.abs_diff(wanted) <= 1)
        })
    };
    tint("c0e0ff", [0xc0, 0xe0, 0xff]);
    wait_for("a blue tint", || is_blue(window.color()));
    let blue = window.color();
    wait_for("the colour in ρ's place", || {
        window.click(LOCK);
        window.xdo("sleep 2");
        is_blue(window.pixel(ALBEDO_SWATCH))
    });
    tint("ffffff", [0xff; 3]);
    window.xdo("key ctrl+s");
    wait_for("the question for a path", || window.is_asking());
    window.type_path("look.toml");
    wait_for("the save", || window.title() == "ball.obj, look.toml - Celadon");
    assert!(
        window.shows(blue, 6) && !scratch.read("look.toml").contains("color_under"),
        "{blue:?} {:?}",
        window.color()
    );
    assert!(scratch.read("look.toml").contains("transmittance = [1.0, 1.0, 1.0]"));
}

#[test]
fn another_built_in_mesh_keeps_the_glaze() {
    let window =
        Window::open(&Rc::new(Scratch::new()), "--shape tile --env white --albedo 0.1,0.1,0.9 --lighting local");
    for (place, changes) in [(LIGHT_TAB, ALBEDO_SWATCH), (MESH_LIST, [280, 205])] {
        let before = window.pixel(changes);
        window.click(place);
        wait_for("the next control", || window.pixel(changes) != before);
    }
    window.click(SPHERE_IN_LIST);
    wait_for("the sphere", || window.title() == "sphere - Celadon" && !is_blue(window.pixel([500, 120])));
    wait_for("its glaze", || is_blue(window.color()));
}

#[test]
fn a_picture_is_rendered_into_a_file() {
    let scratch = with_ball();
    let window = Window::open(&scratch, "ball.obj --env white --albedo 0.1,0.1,0.9 --lighting local");
    window.xdo("key ctrl+r");
    wait_for("the settings", || window.is_asking());
    for [x, y] in [SMALLEST_SIZE, REAL_TIME] {
        wait_for("the choice", || {
            window.click([x + 16, y]);
            matches!(window.pixel([x, y]), [r, g, _] if g > r + 30)
        });
    }
    let settings = window.pixel(BESIDE_HEADING);
    window.xdo("key Return");
    wait_for("the shorter question", || window.pixel(BESIDE_HEADING) != settings && window.is_asking());
    window.type_path("pot");
    wait_for("the picture", || scratch.path("pot.png").exists());
    let picture = image::open(scratch.path("pot.png")).unwrap().into_rgb8();
    assert!(picture.dimensions() == (1280, 720) && is_blue(picture[(640, 360)].0));
}

#[test]
fn a_file_that_failed_opens_once_what_it_lacks_is_there() {
    let scratch = with_ball();
    scratch.write("m.toml", "[base]\nalbedo = { texture = \"paint.png\" }");
    let window = Window::open(&scratch, "ball.obj m.toml --env white --lighting local");
    wait_for("the error", || window.stderr().contains("m.toml: line 2: texture: paint.png"));
    let error = [420, 560];
    wait_for("its box", || window.pixel(error).into_iter().max() < Some(60));
    image::RgbImage::from_pixel(2, 2, [40, 40, 230].into()).save(scratch.path("paint.png")).unwrap();
    wait_for("the texture, and no error", || {
        is_blue(window.color()) && window.pixel(error).into_iter().min() > Some(100)
    });
}

#[test]
fn export_writes_the_edited_glaze_and_asks_before_it_replaces_a_file() {
    let scratch = with_ball();
    scratch.write("out.glb", "earlier");
    let window = Window::open(&scratch, "ball.obj --env white --exposure 1 --lighting local");
    window.click(COBALT);
    wait_for("cobalt", || is_blue(window.color()));
    window.xdo("key ctrl+g");
    wait_for("the question for a path", || window.is_asking());
    window.xdo("key ctrl+a type out");
    window.xdo("key Return sleep 1");
    assert!(window.is_asking() && scratch.read("out.glb") == "earlier");
    window.click(REPLACE_IT);
    wait_for("the export", || std::fs::read(scratch.path("out.glb")).unwrap().starts_with(b"glTF"));
    let [exported, preset] =
        ["out.glb", "ball.obj --material flowing-cobalt"].map(|words| scratch.mean(&format!("{words} --size 32x32")));
    assert!(exported.abs_diff_eq(preset, 1e-4), "{exported} and {preset}");
}

#[test]
fn a_soft_box_is_aimed_by_a_click_undone_recovered_and_saved() {
    // The ball's radius is 100 pixels, and its centre is at (690, 320).
    const VIEW: &str = "--env none --background 0.3 --lighting local --ortho 5.9 --eye 0,0,9 --target 0,0,0";
    const AIM: [u32; 2] = [745, 350];
    let scratch = with_ball();
    let mut window = Window::open(
        &scratch,
        &format!("ball.obj {VIEW} --ground none --albedo 0.02 --ior 3 --alpha 0.02 --exposure 1"),
    );
    let shines = |window: &Window| window.pixel([AIM[0] - 3, AIM[1] - 3]).into_iter().min() > Some(170);
    let before = window.pixel(ALBEDO_SWATCH);
    window.click(LAMPS_TAB);
    wait_for("the tab", || window.pixel(ALBEDO_SWATCH) != before);
    window.click(ADD_SOFT_BOX);
    wait_for("the lamp", || window.is_edited());
    assert!(!shines(&window));
    window.click(AIM);
    wait_for("its highlight", || shines(&window));
    window.xdo("key ctrl+z");
    wait_for("its earlier place", || !shines(&window));
    let kept =
        || window.recovery_files().iter().filter_map(|file| std::fs::read_to_string(file).ok()).collect::<String>();
    wait_for("the recovery file", || kept().contains("[[light]]") && !kept().contains("target = [0.5"));
    window.xdo("key ctrl+shift+z");
    wait_for("the newer one", || shines(&window) && kept().contains("target = [0.5"));
    window.app.0.kill().and_then(|()| window.app.0.wait()).unwrap();

    let window = Window::open(&scratch, "--shape tile --env white");
    window.answer("Return");
    wait_for("the recovered highlight", || window.title().starts_with("ball.obj") && shines(&window));
    window.xdo("key ctrl+s");
    wait_for("the question for a path", || window.is_asking());
    window.type_path("lit.toml");
    wait_for("the save", || scratch.path("lit.toml").exists() && !window.is_edited());
    assert!(scratch.read("lit.toml").contains("version = 3"));
    let rows = scratch.render("lit.toml --size 59x59");
    assert!(rows[32][35].x > 20.0 * rows[32][23].x, "{} and {}", rows[32][35], rows[32][23]);
}

#[test]
fn a_pot_is_dipped_with_the_mouse_kept_as_a_glaze_and_duplicated() {
    // The ball's radius is 100 pixels, and its centre is at (690, 320).
    const VIEW: &str = "--env white --lighting local --ground none --ortho 5.9 --eye 0,0,9 --target 0,0,0";
    let scratch = with_ball();
    let window = Window::open(&scratch, &format!("ball.obj {VIEW} --albedo 0.1,0.1,0.9"));
    let drag = |[x, y]: [u32; 2], [right, down]: [i32; 2]| {
        let there = format!("mousemove_relative -- {} {} sleep 0.5", right / 2, down / 2);
        window.xdo(&format!("mousemove {x} {y} sleep 0.5 mousedown 1 sleep 0.5 {there} {there} mouseup 1"));
    };
    let is_clay = |place| matches!(window.pixel(place), [r, _, b] if r > b.saturating_add(20));
    let before = window.pixel(ALBEDO_SWATCH);
    window.click(PIECE_TAB);
    wait_for("the tab", || window.pixel(ALBEDO_SWATCH) != before);
    window.click(DIP_THIS_GLAZE);
    wait_for("a bare foot", || is_clay([660, 405]) && is_blue(window.pixel([660, 335])));
    drag([690, 370], [0, -90]);
    wait_for("a higher dip line", || is_clay([660, 335]) && is_blue(window.pixel([660, 260])));

    window.xdo("key ctrl+b");
    wait_for("the question for a name", || window.is_asking());
    window.type_path("dipped");
    wait_for("the thumbnail", || scratch.path("data/celadon/glazes/dipped.png").exists());
    let kept = scratch.mean(&format!("ball.obj --material dipped --show albedo {VIEW} --ortho 1 --size 16x16"));
    assert!(
        kept.truncate().abs_diff_eq(glam::Vec3::new(0.1, 0.1, 0.9), 1e-3),
        "the selected zone's glaze has ρ = {kept}"
    );

    window.xdo("key ctrl+d sleep 1 key ctrl+s");
    wait_for("the question for a path", || window.is_asking());
    window.type_path("set.toml");
    wait_for("the save", || scratch.path("set.toml").exists() && !window.is_edited());
    assert_eq!(scratch.read("set.toml").matches("[[object]]").count(), 2);
}
