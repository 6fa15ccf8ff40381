//! The figures that the README and the docs give are the ones that the code gives.

use testkit::accuracy::{self, CLASSES, ROWS, Table};

use crate::Scratch;

const README: &str = include_str!("../../../../README.md");
const ACCURACY: &str = include_str!("../../../../docs/accuracy.md");

/// The rows of errors under a heading, each with its place in [`ROWS`].
fn rows_under(page: &str, heading: &str) -> Vec<(usize, Vec<f32>)> {
    let section = page.lines().skip_while(|line| *line != heading).skip(1).take_while(|line| !line.starts_with('#'));
    let row = |line: &str| {
        let mut cells = line.strip_prefix("| `")?.trim_end_matches('|').split('|').map(str::trim);
        let name = format!("`{}", cells.next()?);
        let place = ROWS.iter().position(|row| row.0 == name).unwrap_or_else(|| panic!("{name} is not measured"));
        Some((place, cells.map(|cell| cell.parse().unwrap()).collect()))
    };
    section.filter_map(row).collect()
}

#[track_caller]
fn assert_published(measured: &Table, published: Vec<(usize, Vec<f32>)>, least_rows: usize) {
    let table = accuracy::markdown(measured);
    assert!(published.len() >= least_rows, "rows are missing from this table:\n{table}");
    for (row, errors) in published {
        // Rounding, and the noise that another GPU's reference has.
        let near = |class: usize| (measured[row][class] - errors[class]).abs() <= 0.15 + 0.01 * errors[class];
        assert!(errors.len() == CLASSES && (0..CLASSES).all(near), "{} is out of date:\n{table}", ROWS[row].0);
    }
}

#[test]
fn the_errors_as_pictures_are_current() {
    let measured = accuracy::pictures(&Scratch::new()).unwrap();
    assert_published(&measured, rows_under(ACCURACY, "### As pictures"), ROWS.len());
    assert_published(&measured, rows_under(README, "## How close"), 4);
}

#[test]
fn the_errors_as_a_brdf_are_current() {
    assert_published(&accuracy::brdf(&Scratch::new()).unwrap(), rows_under(ACCURACY, "### As a BRDF"), ROWS.len());
}
