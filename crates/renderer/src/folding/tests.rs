use super::*;

/// `main` stores in `out`, and has the runtime value `x`. `COUNT` is 2, `ON` is true and `NONE` keeps its default.
fn module(others: &str, main: &str) -> TranslationUnit {
    let globals = "override COUNT: u32 = 1; override NONE: u32 = 0; override ON: bool = false;
        @group(0) @binding(0) var<storage, read_write> out: u32;";
    let entry = "@compute @workgroup_size(1) fn main(@builtin(local_invocation_index) x: u32)";
    format!("{globals} {others} {entry} {{ {main} }}").parse().unwrap()
}

fn folded(others: &str, main: &str) -> String {
    let text = fold(&module(others, main), &["main"], &[("COUNT", 2), ("ON", 1)].into()).to_string();
    testkit::parse_wgsl(&text);
    text
}

#[track_caller]
fn assert_folds(main: &str, expected: &str) {
    let body = |text: String| text.split_once("fn main").unwrap().1.to_owned();
    assert_eq!(body(folded("", main)), body(module("", expected).to_string()));
}

#[test]
fn what_the_constants_rule_out_is_removed() {
    assert_folds("if COUNT > 2u { out = 1u; } out = 2u;", "out = 2u;");
    assert_folds("if !ON { out = 1u; } else { out = 2u; }", "{ out = 2u; }");
    assert_folds("if x > 0u && NONE != 0u { out = 1u; }", "");
    assert_folds("if ON { return; } out = 1u;", "{ return; }");
    assert_folds(
        "if !ON { out = 1u; } else if x > 0u { out = 2u; } else if ON { out = 3u; } else { out = 4u; }",
        "if x > 0u { out = 2u; } else { out = 3u; }",
    );
    assert_folds("if x > 0u { return; } else if ON { return; } out = 1u;", "if x > 0u { return; } else { return; }");
    assert_folds("switch COUNT { default: { out = 1u; } case 1u, 2u: { out = 2u; } }", "{ out = 2u; }");
    assert_folds("switch NONE { case 1u: { out = 1u; } default: { out = 2u; } }", "{ out = 2u; }");
    assert_folds("for (var k = COUNT; k < 2u; k++) { out = 1u; }", "");
    assert_folds("loop { if ON { break; } out = 1u; } out = 2u;", "loop { { break; } } out = 2u;");
    let rest = "let k = x; continuing { out = k; } }";
    assert_folds(&format!("loop {{ if ON {{ break; }} {rest}"), &format!("loop {{ {{ break; }} {rest}"));
}

#[test]
fn what_depends_on_running_it_stays() {
    for main in [
        "var k = 0u; k = x; if k == 0u { out = 1u; }",
        "let COUNT = x; if COUNT == 2u { out = 1u; }",
        "let k = x; { let k = 0u; out = k; } if k == 0u { out = 1u; }",
        "let k = 5u; for (var k = 0u; k < COUNT; k++) { if k == 0u { out = 1u; } }",
        "let half: f32 = 1; if half / 2 > 0 { out = 1u; }",
        "let none = NONE; if none - 1u > 0u { out = 1u; }",
        "switch COUNT { default: { if x > 0u { break; } out = 1u; } }",
        "switch COUNT { case 2: { out = 1u; } default: { out = 2u; } }",
        "if x > 0u { return; } out = 1u;",
    ] {
        assert_folds(main, main);
    }
}

#[test]
fn a_side_effect_is_never_lost() {
    let others = "fn loud() -> bool { out += 1u; return false; } fn quiet(given: bool) -> bool { return false; }
        struct Pair { a: bool, b: bool }";
    let conditions = ["loud()", "loud() && !ON", "quiet(loud())", "Pair(ON, loud()).a", "select(ON, loud(), false)"];
    for condition in conditions {
        assert!(folded(others, &format!("if {condition} {{}}")).contains("out += 1u"), "{condition}");
    }
    assert!(!folded(others, "if !ON && loud() {}").contains("out"));
}

#[test]
fn a_function_is_copied_for_each_body_that_its_arguments_leave() {
    let others = "struct Slot { least: f32, input: u32 } const FIRST = Slot(0.5, 0u);
        fn has_map(input: u32) -> bool { return ((array(NONE, COUNT)[1u] >> input) & 1u) != 0u; }
        fn read(slot: Slot) -> u32 { if has_map(slot.input) { return 111u; } return 222u * out; }";
    let text = folded(others, "out = read(FIRST) + read(Slot(0.0, 1u)) + read(Slot(0.0, x));");
    assert_eq!(["fn read", "111u", "222u", "has_map"].map(|word| text.matches(word).count()), [3, 2, 2, 2], "{text}");
    let text = folded(others, "out = read(FIRST) + read(Slot(0.0, 1u)) + read(Slot(0.0, 2u));");
    assert_eq!(["fn read", "111u", "222u", "has_map"].map(|word| text.matches(word).count()), [2, 1, 1, 0], "{text}");
    assert!(text.contains("read(FIRST) + read_copy2(Slot(0.0, 1u)) + read(Slot(0.0, 2u))"), "{text}");
}

#[test]
fn each_operator_gives_what_wgsl_does() {
    let truths = "7u + 2u == 9u, 7u - 2u == 5u, 7u * 2u == 14u, 7u / 2u == 3u, 7u % 4u == 3u, (7u << 2u) == 28u, \
        (7u >> 1u) == 3u, (6u & 3u) == 2u, (6u | 3u) == 7u, (6u ^ 3u) == 5u, 1u != 2u, (1u < 2u), !(2u < 2u), \
        2u <= 2u, !(3u <= 2u), (2u > 1u), !(2u > 2u), 2u >= 2u, !(1u >= 2u), min(1u,2u) == 1u, max(1u,2u) == 2u, \
        u32(true) == 1u, select(1u,2u,true) == 2u, vec2u(1u,2u).y == 2u, false || true, !(true && false)";
    for truth in truths.split(", ") {
        // naga checks the assertion.
        let checked = format!("const_assert ({truth});");
        assert_folds(&format!("{checked} if {truth} {{ out = 1u; }}"), &format!("{checked} {{ out = 1u; }}"));
    }
}
