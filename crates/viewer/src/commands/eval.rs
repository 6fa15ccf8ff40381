//! `celadon eval`.

use std::io::{BufWriter, Read, Write};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use renderer::goniophotometer::{Goniophotometer, Query, Row};
use scene::{Material, Overrides, Slot, files};

use crate::cli::{self, Options, Usage};
use crate::inputs::{self, Inputs};
use crate::kept;

/// The first three are required.
const COLUMNS: [&str; 9] =
    ["cos_in", "cos_out", "phi", "ior", "alpha", "albedo", "transmittance", "scattering", "phi_in"];

fn column_name(cell: &str) -> String {
    cell.trim_matches(|c: char| c.is_whitespace() || "\"#\u{FEFF}".contains(c)).to_lowercase().replace([' ', '-'], "_")
}

fn parse_row(cell: impl Fn(usize) -> Option<String>) -> Result<Row, String> {
    let required = |column: usize, most: f32| {
        let name = COLUMNS[column];
        let text = cell(column).ok_or_else(|| format!("{name} is empty; give it a number"))?;
        let number = text.parse::<f32>().ok().filter(|x| x.abs() <= most * 1.000_001);
        number.map(|x| x.min(most)).ok_or_else(|| format!("{name} is `{text}`; use a number from -{most} to {most}"))
    };
    let overrides = Overrides {
        ior: cell(3).map(|text| cli::number(&text, Slot::Ior)).transpose()?,
        alpha: cell(4).map(|text| cli::number(&text, Slot::Alpha)).transpose()?,
        albedo: cell(5).map(|text| cli::color(&text, Slot::Albedo)).transpose()?,
        transmittance: cell(6).map(|text| cli::color(&text, Slot::Transmittance)).transpose()?,
        scattering: cell(7).map(|text| text.parse()).transpose()?,
    };
    let phi_in = if cell(8).is_some() { required(8, 1e6)? } else { 0.0 };
    Ok(Row { cos_in: required(0, 1.0)?, cos_out: required(1, 1.0)?, phi: required(2, 1e6)?, phi_in, overrides })
}

/// Reads rows as spreadsheets save them: any of four separators, a decimal comma, and lines above the header.
fn parse(text: &str) -> Result<Vec<Row>> {
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    let known = |line: &str, separator: u8| {
        line.split(char::from(separator)).filter(|cell| COLUMNS.contains(&&*column_name(cell))).count()
    };
    let candidates = text
        .lines()
        .enumerate()
        .take(100)
        .flat_map(|(at, line)| b",;\t|".map(|separator| (known(line, separator), at, separator)));
    let (_, header_line, separator) =
        candidates.min_by_key(|&(known, at, _)| (std::cmp::Reverse(known), at)).unwrap_or((0, 0, b','));
    let body = text.splitn(header_line + 1, '\n').last().unwrap_or_default();
    let mut reader =
        csv::ReaderBuilder::new().delimiter(separator).flexible(true).trim(csv::Trim::All).from_reader(body.as_bytes());
    let header = reader.headers()?.clone();
    let names: Vec<String> = header.iter().map(column_name).collect();
    let places = COLUMNS.map(|column| names.iter().position(|name| name == column));
    let missing: Vec<&str> = (0..3).filter(|&column| places[column].is_none()).map(|column| COLUMNS[column]).collect();
    if !missing.is_empty() {
        bail!("there is no column {}; the header must name cos_in, cos_out and phi", missing.join(" or "));
    }
    if let Some(twice) = COLUMNS.iter().find(|column| names.iter().filter(|name| name == column).count() > 1) {
        bail!("there are two columns named {twice}; remove one");
    }
    let mut rows = Vec::new();
    for record in reader.records() {
        let record = record?;
        // A spreadsheet's #N/A and a colour's #rrggbb are cells, not comments.
        let is_comment = record[0].starts_with("# ") || &record[0] == "#";
        if record.iter().all(str::is_empty) || is_comment || record == header {
            continue;
        }
        let line = header_line as u64 + record.position().map_or(0, csv::Position::line);
        if record.iter().skip(names.len()).any(|cell| !cell.is_empty()) {
            bail!("line {line}: there are more cells than columns; put a colour r,g,b or a decimal comma in quotes");
        }
        let cell = |column: usize| {
            let text = record.get(places[column]?).filter(|text| !text.is_empty())?.replace('−', "-");
            // One comma is a decimal comma: a colour has none or two.
            Some(if text.matches(',').count() == 1 && !text.contains('.') { text.replace(',', ".") } else { text })
        };
        rows.push(parse_row(cell).map_err(|cause| anyhow!("line {line}: {cause}"))?);
    }
    Ok(rows)
}

fn material(options: &Options) -> Result<Material> {
    let inputs = Inputs::new(options)?;
    if inputs.mesh.is_some() {
        bail!(Usage("eval measures a material, not a mesh; use --material".into()));
    }
    let file = inputs::material(inputs.material.as_ref())?;
    let mut material = match (inputs.material.as_ref(), file.whole) {
        (Some(named), None) => {
            bail!("{}: it has only [materials.NAME] tables; give it a top-level material", named.label())
        }
        (_, whole) => whole.unwrap_or_else(|| scene::builtin::unassigned(false)),
    };
    inputs.changes.apply([("default", &mut material)])?;
    if material.inputs().any(|(_, input)| input.map.is_some()) {
        let warning = "its textures are read at their centre, and its patterns count at their means";
        inputs::report(inputs.material.as_ref(), &[warning.into()]);
    }
    Ok(material)
}

pub fn run(path: &Path, options: &Options) -> Result<()> {
    let (text, name) = if path == Path::new("-") {
        let mut bytes = Vec::new();
        std::io::stdin().read_to_end(&mut bytes).context("standard input cannot be read")?;
        (files::decode_text(bytes), "standard input".to_owned())
    } else {
        (files::read_text(path)?, path.display().to_string())
    };
    let rows = parse(&text).context(name.clone())?;
    let (material, view) = (material(options)?, options.view(4096)?);
    inputs::report_unshown([&material], view.model);
    let renderer = kept::renderer(&options.gpu)?;
    let query = Query { material: &material, shading: view.shading(view.model), samples: view.samples, albedo: false };
    let lobes = pollster::block_on(Goniophotometer::new(&renderer)?.measure(query, &rows)).context(name)?;

    let mut out = BufWriter::new(std::io::stdout().lock());
    writeln!(out, "direct_r,direct_g,direct_b,indirect_r,indirect_g,indirect_b")?;
    for [direct, indirect] in lobes {
        writeln!(
            out,
            "{:?},{:?},{:?},{:?},{:?},{:?}",
            direct.x, direct.y, direct.z, indirect.x, indirect.y, indirect.z
        )?;
    }
    Ok(out.flush()?)
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn rows_read_the_same_however_a_spreadsheet_saved_them() {
        for text in [
            "cos_in,cos_out,phi,ior\n0.5,0.25,-90,1.5\n",
            "sep=;\r\nMy rows\r\n\r\nIOR;Phi;Cos In;cos_out;note\r\n1,5;−90;0,5;0,25;x\r\n;;;;\r\n",
            "cos_in\tcos_out\tphi\tior\t\r\"0.5\"\t .25\t-9e1\t1.50\t\r# the end",
        ] {
            let rows = parse(text).unwrap();
            let read: Vec<_> = rows.iter().map(|row| (row.cos_in, row.cos_out, row.phi, row.overrides.ior)).collect();
            assert_eq!(read, [(0.5, 0.25, -90.0, Some(1.5))], "{text:?}");
        }
    }

    #[test]
    fn a_bad_cell_is_refused_by_line_and_column() {
        for (text, words) in [
            ("cos_in,phi\n1,0\n", "cos_out"),
            ("title\ncos_in,cos_out,phi\n1,1,0\n1,2,0\n", "line 4: cos_out is `2`"),
            ("cos_in,cos_out,phi,ior\n1,1,0,9\n", "line 2: ior is 9"),
            ("cos_in,cos_out,phi\n0,5,1,0\n", "more cells than columns"),
            ("cos_in,cos_out,phi\n#N/A,1,0\n", "cos_in is `#N/A`"),
            ("cos_in,cos_out,phi\nnan,1,0\n", "cos_in is `nan`"),
        ] {
            let error = parse(text).err().unwrap().to_string();
            assert!(error.contains(words), "{error}");
        }
    }
}
