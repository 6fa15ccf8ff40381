//! Telling whether two spellings are the same file name: in any letter case, Unicode form and code page.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};

use encoding_rs::{
    BIG5, EUC_JP, EUC_KR, Encoding, GB18030, SHIFT_JIS, UTF_8, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252,
};
use oem_cp::code_table::DECODING_TABLE_CP_MAP;
use unicode_normalization::UnicodeNormalization;

/// What a program that knows no Unicode may have written a name in.
const CODE_PAGES: [&Encoding; 9] =
    [UTF_8, WINDOWS_1252, GB18030, SHIFT_JIS, BIG5, EUC_KR, EUC_JP, WINDOWS_1251, WINDOWS_1250];

/// What zip programs on Windows write names in: the DOS code pages of America, Western and Central Europe, Russia,
/// Turkey, Greece, the Baltic and Israel.
const DOS_CODE_PAGES: [u16; 8] = [437, 850, 852, 866, 857, 737, 775, 862];

/// The text that these bytes are in each code page where they are valid.
fn decodings(bytes: &[u8]) -> impl Iterator<Item = String> {
    let decode =
        |page: &'static Encoding| Some(page.decode_without_bom_handling_and_without_replacement(bytes)?.into());
    let decode_dos = |page: u16| DECODING_TABLE_CP_MAP.get(&page)?.decode_string_checked(bytes);
    CODE_PAGES.into_iter().filter_map(decode).chain(DOS_CODE_PAGES.into_iter().filter_map(decode_dos))
}

/// What a reference may have meant, starting with itself. Text of no known encoding was read as Windows-1252, which
/// loses no byte; and a short name in another code page can pass for UTF-8.
pub fn readings(reference: &str) -> Vec<String> {
    let mut readings = vec![reference.to_owned()];
    if !reference.is_ascii() {
        let (bytes, _, is_lossy) = WINDOWS_1252.encode(reference);
        readings.extend(decodings(&bytes).filter(|_| !is_lossy).chain(decodings(reference.as_bytes())));
    }
    readings
}

/// The same for all spellings of a name. Download sites swap the long and the short form of an extension.
fn key(name: &str) -> String {
    let key = name.to_lowercase().nfc().collect::<String>();
    let shortened = |(long, short)| Some(format!("{}{short}", key.strip_suffix(long)?));
    [(".jpeg", ".jpg"), (".tiff", ".tif")].into_iter().find_map(shortened).unwrap_or(key)
}

/// The names in one folder.
#[derive(Default)]
pub struct Listing(HashMap<String, Vec<OsString>>);

impl Listing {
    /// `stored` is how the folder holds the name, which need not be Unicode.
    pub fn add(&mut self, name: &OsStr, stored: &[u8]) {
        let spellings = str::from_utf8(stored).map_or_else(|_| decodings(stored).collect(), |text| vec![text.into()]);
        for spelling in spellings {
            let alike = self.0.entry(key(&spelling)).or_default();
            if !alike.iter().any(|known| known == name) {
                alike.push(name.into());
            }
        }
    }

    /// That very name if it is here, or else another spelling of it.
    pub fn find(&self, name: &str) -> Option<&OsString> {
        self.0.get(&key(name))?.iter().min_by_key(|&found| (found != name, found))
    }
}
