//! What `celadon export` writes.

use precompute::{Table, Tables};

use crate::Scratch;

fn exported(language: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.run(&format!("export --lang {language} -o ."));
    scratch
}

#[test]
fn every_language_has_the_five_calls_under_their_real_names_and_no_bindings() {
    for (language, file) in
        [("wgsl", "celadon.wgsl"), ("glsl", "celadon.glsl"), ("hlsl", "celadon.hlsl"), ("msl", "celadon.metal")]
    {
        let text = std::fs::read_to_string(exported(language).path(file)).unwrap();
        let calls = ["prepare", "light", "environment", "sample", "density"].map(|call| format!(" celadon_{call}("));
        assert!(calls.iter().all(|call| text.contains(call)) && text.contains("// Call once a pixel."), "{file}");
        for unwanted in ["@group", "register(", "layout(", "[[texture", " _e1", "(_e", "normal_1", "normal_2"] {
            assert!(!text.contains(unwanted), "{file} has {unwanted}");
        }
    }
}

#[test]
fn the_wgsl_example_is_valid_and_both_forms_of_the_tables_are_the_shipped_ones() {
    let scratch = exported("wgsl");
    let module = naga::front::wgsl::parse_str(&std::fs::read_to_string(scratch.path("example.wgsl")).unwrap()).unwrap();
    naga::valid::Validator::new(Default::default(), Default::default()).validate(&module).unwrap();
    for (name, table) in &Tables::shipped().named()[..2] {
        assert_eq!(&&Table::from_ktx2(&std::fs::read(scratch.path(&format!("{name}.ktx2"))).unwrap()).unwrap(), table);
        let ([width, height, slices], rows) = (table.size(), scratch.read_exr(&format!("{name}.exr")).unwrap());
        assert!(
            rows.len() == height * slices
                && (0..rows.len()).all(|y| (0..width).all(|x| rows[y][x] == table.texel(x, y % height, y / height)))
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn glslang_compiles_the_glsl_and_the_hlsl() {
    let compile = |scratch: &Scratch, words: &str| {
        let output = std::process::Command::new("glslangValidator")
            .current_dir(scratch.path(""))
            .args(words.split(' '))
            .output()
            .unwrap();
        assert!(output.status.success(), "{words}: {}", String::from_utf8_lossy(&output.stdout));
    };
    let (glsl, hlsl) = (exported("glsl"), exported("hlsl"));
    compile(&glsl, "example.frag");
    compile(&glsl, "-V example.frag");
    compile(&hlsl, "-D -V -S frag -e main example.hlsl");
    hlsl.write("graph.hlsl", include_str!("unity_graph.hlsl"));
    compile(&hlsl, "-D -V -S frag -e main graph.hlsl");
}
