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
fn a_material_adds_the_collapsed_route_and_its_table_to_every_language() {
    for (language, file) in
        [("wgsl", "example.wgsl"), ("glsl", "example.frag"), ("hlsl", "example.hlsl"), ("msl", "example.metal")]
    {
        let scratch = exported(&format!("{language} --material overglaze"));
        let text = std::fs::read_to_string(scratch.path(file)).unwrap();
        for call in ["celadon_material_coats(", "celadon_collapsed_light(", "celadon_prepare("] {
            assert!(text.contains(call), "{file} lacks {call}");
        }
        let table = Table::from_ktx2(&std::fs::read(scratch.path("response.ktx2")).unwrap()).unwrap();
        assert!(
            table.size() == [256, 4, 1] && scratch.read_exr("response.exr").unwrap()[2][99] == table.texel(99, 2, 0)
        );
        if language == "wgsl" {
            testkit::parse_wgsl(&text);
        }
    }
}

#[test]
fn a_material_that_varies_gets_the_tabulated_route_and_a_guide_with_no_link_to_other_files() {
    for (language, file) in [("wgsl", "example.wgsl"), ("msl", "example.metal")] {
        let scratch = exported(&format!("{language} --material oxblood"));
        let [text, guide] = [file, "celadon.md"].map(|name| std::fs::read_to_string(scratch.path(name)).unwrap());
        assert!(text.contains("celadon_tabulated_light(") && scratch.path("schlick.ktx2").exists(), "{file}");
        assert!(
            guide.contains("celadon_tabulated_light") && guide.split("](").skip(1).all(|link| link.starts_with('#'))
        );
        if language == "wgsl" {
            naga::valid::Validator::new(Default::default(), Default::default())
                .validate(&testkit::parse_wgsl(&text))
                .unwrap();
        }
    }
}

#[test]
fn a_material_that_no_table_holds_is_refused_and_nothing_is_written() {
    let scratch = Scratch::new();
    for (text, cause) in [
        ("[[coat]]\nior = { pattern = 'mottle', range = [0.8, 1.2] }", "below 1"),
        (&"[[coat]]\nior = { pattern = 'mottle' }\n".repeat(2), "two indices"),
        ("[materials.a.base]\nalbedo = 0.1\n[materials.b.base]\nalbedo = 0.2", "exactly one"),
    ] {
        scratch.write("m.toml", text);
        let output = scratch.attempt("export --lang wgsl --material m.toml -o out");
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && said.contains("m.toml") && said.contains(cause), "{said}");
        assert!(!scratch.path("out").exists());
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
    for (language, words) in [("glsl", "-V example.frag"), ("hlsl", "-D -V -S frag -e main example.hlsl")] {
        compile(&exported(&format!("{language} --material overglaze")), words);
        compile(&exported(&format!("{language} --material oxblood")), words);
    }
    hlsl.write("graph.hlsl", include_str!("unity_graph.hlsl"));
    compile(&hlsl, "-D -V -S frag -e main graph.hlsl");
    hlsl.write("Unity/graph.hlsl", include_str!("unity_urp_graph.hlsl"));
    compile(&hlsl, "-D -V -S frag -e main Unity/graph.hlsl");
    compile(&hlsl, "-D -V -S frag -e main -DSHADERGRAPH_PREVIEW Unity/graph.hlsl");
}

#[test]
#[cfg(target_os = "linux")]
fn unitys_tables_come_out_as_the_shipped_ones_when_cut_as_its_script_says() {
    let scratch = exported("hlsl");
    let run = |words: &str| {
        let (program, words) = words.split_once(' ').unwrap();
        testkit::output(std::process::Command::new(program).current_dir(scratch.path("")).args(words.split(' ')))
            .unwrap()
    };
    scratch.write("StandIns.cs", include_str!("../../../../plugins/unity/StandIns.cs"));
    run("mcs -warn:4 -warnaserror StandIns.cs Unity/Editor/CeladonTableImporter.cs");
    let said = run("mono StandIns.exe A/CeladonDirectional.exr A/CeladonDiffuse.exr A/diffuse.exr");
    let [directional, diffuse, other] = said.lines().collect::<Vec<_>>()[..] else { panic!("{said}") };
    assert_eq!(other, "untouched");
    let tables = Tables::shipped();
    for (name, table, said, shape) in [
        ("Directional", &tables.directional, directional, "Texture3D"),
        ("Diffuse", &tables.diffuse, diffuse, "Texture2DArray"),
    ] {
        let ([width, height, slices], rows) =
            (table.size(), scratch.read_exr(&format!("Unity/Celadon{name}.exr")).unwrap());
        assert_eq!((said, rows.len()), (&*format!("{shape} {slices}x1 RGBAHalf"), height));
        for (y, row) in rows.iter().rev().enumerate() {
            let shipped = (0..slices).flat_map(|slice| (0..width).map(move |x| table.texel(x, y, slice)));
            assert!(row.iter().copied().eq(shipped), "row {y} of {name}");
        }
    }
}
