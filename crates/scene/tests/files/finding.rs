//! Finding the files that a mesh names.

use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS};

use crate::obj::QUAD;
use crate::{Folder, texel};

/// Whether a mesh in `source` finds the picture at `path`, given these bytes for its name.
fn finds(source: &str, name: &[u8], path: &str) -> bool {
    let folder = Folder::new();
    folder.picture(path, [128; 3]);
    folder.write(&format!("{source}/a.mtl"), [b"newmtl m\nmap_Kd ", name].concat());
    let mesh = folder.mesh(&format!("{source}/a.obj"), format!("mtllib a.mtl\n{QUAD}")).unwrap();
    mesh.warnings.is_empty() && texel(&mesh.materials[0].1.base.albedo, [0.5; 2]) == [128; 3]
}

#[test]
fn a_name_may_be_in_an_east_asian_code_page() {
    // 表 and 功 end in the byte of a backslash, and あ in that of a no-break space.
    for (page, name) in [(GBK, "贴图/釉色.png"), (SHIFT_JIS, "表面あ.png"), (BIG5, "功夫茶.png"), (EUC_KR, "청자.png")]
    {
        assert!(finds(".", &page.encode(&name.replace('/', "\\")).0, name), "{name}");
    }
}

#[test]
fn accents_may_be_composed_or_not_in_the_name_or_on_the_disk() {
    let (composed, decomposed) = ("Gr\u{e8}s.png", "gre\u{300}s.png");
    assert!(finds(".", composed.as_bytes(), decomposed) && finds(".", decomposed.as_bytes(), composed));
    assert!(!finds(".", b"gres.png", composed));
}

#[test]
fn pictures_may_be_in_a_textures_folder_beside_or_above() {
    for (source, name, path) in [
        ("pot", "clay.png", "pot/Textures/clay.png"),
        ("pot/source", r"D:\work\maps\clay.png", "pot/textures/clay.png"),
        ("pot/source/v2", "clay.jpg", "pot/textures/clay.jpeg"),
    ] {
        assert!(finds(source, name.as_bytes(), path), "{path}");
    }
    assert!(!finds("pot/source", b"clay.png", "pot/other/clay.png"));
}
