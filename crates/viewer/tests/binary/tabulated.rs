//! Coats that are textured, partial or over metal, and the other hard kinds.

use testkit::{assert_below, grey_material, relative_error as error, sweep, worst};

use crate::Scratch;

const TILE: &str = "--shape tile --ortho 2 --eye 3,0,4 --target 0,0,0 --size 32x32 --sun 0.3,0.5,0.8";

#[test]
fn each_number_that_varies_shades_as_its_value_does() {
    let scratch = Scratch::new();
    // The left half is off every node, and far from the mean.
    image::RgbImage::from_fn(16, 16, |x, _| [if x < 8 { 51 } else { 255 }; 3].into())
        .save(scratch.path("m.png"))
        .unwrap();
    let numbers = [
        ("WEIGHT", 1.0, 0.1),
        ("IOR", 1.3, 1.9),
        ("ALPHA", 0.05, 0.5),
        ("THICKNESS", 0.2, 3.0),
        ("LOWER", 0.4, 0.1),
        ("METAL", 0.5, 1.0),
    ];
    let template = "[base]\nalbedo = [0.9, 0.6, 0.3]\nmetallic = METAL\n[[coat]]\nweight = WEIGHT\nior = IOR\nalpha = ALPHA\n\
                    transmittance = [0.6, 0.8, 0.9]\nthickness = THICKNESS\n[[coat]]\nior = 2.2\nalpha = LOWER\n";
    let left_half = |mapped: &[usize]| {
        let text = numbers.iter().enumerate().fold(template.to_owned(), |text, (index, (name, low, high))| {
            let map = format!("{{ texture = \"m.png\", channel = \"r\", range = [{low}, {high}] }}");
            text.replace(name, &if mapped.contains(&index) { map } else { (0.8 * low + 0.2 * high).to_string() })
        });
        let rows = scratch.render(&format!("{TILE} --env sky {}", scratch.material(&text).unwrap()));
        assert!(rows[16][9].w > 0.999);
        rows[16][9].truncate()
    };
    let truth = left_half(&[]);
    for (index, (name, ..)) in numbers.iter().enumerate() {
        assert_below(error([left_half(&[index])], [truth]), 0.015, name);
    }
    assert_below(error([left_half(&[0, 2, 4, 5])], [truth]), 0.05, "as glTF's clearcoat");
}

#[test]
fn metal_of_a_textured_colour_shades_as_that_colour_does() {
    let scratch = Scratch::new();
    image::RgbImage::from_fn(16, 16, |x, _| if x < 8 { [255, 188, 89] } else { [89, 89, 255] }.into())
        .save(scratch.path("m.png"))
        .unwrap();
    let [mapped, plain] = ["{ texture = \"m.png\" }", "[1, 0.503, 0.1]"].map(|color| {
        let text = format!("[base]\nalbedo = {color}\nmetallic = 1\n[[coat]]\n[[coat]]\nalpha = 0.3\n");
        scratch.render(&format!("{TILE} --env sky {}", scratch.material(&text).unwrap()))[16][9].truncate()
    });
    assert_below(error([mapped], [plain]), 0.03, "metal");
}

#[test]
fn white_metal_and_a_white_base_under_clear_partial_coats_vanish_in_the_furnace() {
    let scratch = Scratch::new();
    let three = grey_material(1.0, &[[1.8, 0.2, 1.0], [1.3, 0.05, 1.0], [1.6, 0.4, 1.0]]);
    for (metallic, weight) in [(1.0, 1.0), (0.5, 0.6), (0.0, 0.3)] {
        let text = three.replace("[base]", &format!("[base]\nmetallic = {metallic}"));
        scratch.write("m.toml", text.replace("[[coat]]", &format!("[[coat]]\nweight = {weight}")));
        assert_below(worst(&scratch.sphere("m.toml --env white"), 1.0), 0.005, (metallic, weight));
    }
}

#[test]
fn the_first_random_materials_of_each_hard_kind_follow_the_reference() {
    // These include the noise of so few samples.
    let errors =
        [0, 1, 2, 3].map(|kind| sweep::materials(&Scratch::new(), kind, 2, 64).unwrap().iter().sum::<f32>() / 200.0);
    for (error, measured) in errors.into_iter().zip([0.048, 0.032, 0.053, 0.044]) {
        testkit::assert_pinned(error, measured, errors);
    }
}

#[test]
fn a_dozen_lamps_and_a_strip_are_as_good_as_two_lamps() {
    let [two, dozen, strip] = sweep::lamps(&Scratch::new(), 0.15, 256).unwrap();
    assert_below(dozen.max(strip), two + 1.5, (two, dozen, strip));
}
