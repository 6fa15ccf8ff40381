//! A PLY's numbers. The crate's own readers refuse `nan` and `.5`, and take memory for a list's length on trust.

use ply_rs_bw::ply::{ElementDef, Encoding, PropertyType, ScalarType};

use crate::error::Outcome;
use crate::text;

const CUT_SHORT: &str = "the file ends there";

pub enum Values<'a> {
    /// The rest of the current line, and what follows that.
    Text(&'a str, &'a str),
    /// With whether it is big-endian.
    Binary(&'a [u8], bool),
}

impl<'a> Values<'a> {
    pub fn new(encoding: Encoding, body: &'a [u8]) -> Self {
        match encoding {
            Encoding::Ascii => Self::Text("", body.utf8_chunks().next().map_or("", |chunk| chunk.valid())),
            _ => Self::Binary(body, encoding == Encoding::BinaryBigEndian),
        }
    }

    fn next(&mut self, kind: &ScalarType) -> Outcome<f64> {
        fn take<const N: usize>(rest: &mut &[u8], is_big_endian: bool) -> Outcome<[u8; N]> {
            let (&(mut bytes), after) = rest.split_first_chunk::<N>().ok_or(CUT_SHORT)?;
            if is_big_endian {
                bytes.reverse();
            }
            *rest = after;
            Ok(bytes)
        }
        Ok(match self {
            Self::Text(line, rest) => {
                while line.trim_ascii_start().is_empty() {
                    *line = text::take_line(rest).ok_or(CUT_SHORT)?;
                }
                let word = text::take_word(line);
                text::number(word).ok_or_else(|| format!("`{word:.40}` is not a number"))?
            }
            Self::Binary(rest, big) => match kind {
                ScalarType::Char => i8::from_le_bytes(take(rest, *big)?).into(),
                ScalarType::UChar => u8::from_le_bytes(take(rest, *big)?).into(),
                ScalarType::Short => i16::from_le_bytes(take(rest, *big)?).into(),
                ScalarType::UShort => u16::from_le_bytes(take(rest, *big)?).into(),
                ScalarType::Int => i32::from_le_bytes(take(rest, *big)?).into(),
                ScalarType::UInt => u32::from_le_bytes(take(rest, *big)?).into(),
                ScalarType::Float => f32::from_le_bytes(take(rest, *big)?).into(),
                ScalarType::Double => f64::from_le_bytes(take(rest, *big)?),
            },
        })
    }

    fn read_row(&mut self, element: &ElementDef, row: &mut Row) -> Outcome<()> {
        for (property, values) in element.properties.values().zip(row) {
            let (count, kind) = match &property.data_type {
                PropertyType::Scalar(kind) => (1, kind),
                PropertyType::List(length, kind) => (self.next(length)? as usize, kind),
            };
            values.clear();
            for _ in 0..count {
                values.push(self.next(kind)?);
            }
        }
        // A line may have more than the header declares.
        if let Self::Text(line, _) = self {
            *line = "";
        }
        Ok(())
    }

    /// Gives each of an element's rows in turn to `take`.
    pub fn read(&mut self, element: &ElementDef, mut take: impl FnMut(&Row) -> Outcome<()>) -> Outcome<()> {
        let (ElementDef { name, count, properties }, mut row) = (element, vec![Vec::new(); element.properties.len()]);
        for number in (1..=*count).take_while(|_| !properties.is_empty()) {
            let outcome = self.read_row(element, &mut row).and_then(|()| take(&row));
            outcome.map_err(|cause| format!("{name:.20} {number} of {count}: {cause}; copy or export it again"))?;
        }
        Ok(())
    }
}

/// One element's values: a list for each property, which for a scalar has one.
pub(crate) type Row = [Vec<f64>];

pub(crate) fn pick<const N: usize>(row: &Row, columns: [usize; N]) -> [f64; N] {
    columns.map(|column| row[column].first().copied().unwrap_or(f64::NAN))
}
