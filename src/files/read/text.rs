//! Bytes as editors and spreadsheets save them, turned into plain lines.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Enough bytes to tell UTF-16 from other encodings.
const SAMPLE_BYTES: usize = 400;

/// Some text, and the number of the line that it stands on.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

/// Each line, without the blanks at its ends.
pub fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    (1..).zip(text.lines()).map(|(number, text)| Line {
        number,
        text: text.trim(),
    })
}

/// A byte-order mark overrides the guess. Typographic characters become plain ones.
pub fn decode(bytes: &[u8]) -> String {
    const NO_BREAK_SPACES: [char; 2] = ['\u{a0}', '\u{202f}'];
    const INVISIBLE: [char; 3] = ['\u{feff}', '\u{1a}', '\u{200b}'];
    const MINUS_SIGN: char = '\u{2212}';
    let (text, ..) = guess_encoding(bytes).decode(bytes);
    text.replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(NO_BREAK_SPACES, " ")
        .replace(INVISIBLE, "")
        .replace(MINUS_SIGN, "-")
}

/// Zero bytes show UTF-16, and what is not UTF-8 is Latin-1.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let is_mostly_zero = |parity: usize| {
        let every_other = sample.iter().skip(parity).step_by(2);
        4 * every_other.filter(|&&byte| byte == 0).count() > sample.len()
    };
    if is_mostly_zero(1) {
        return UTF_16LE;
    }
    if is_mostly_zero(0) {
        return UTF_16BE;
    }
    match str::from_utf8(bytes) {
        // An error without a length only means that the last character is cut off.
        Err(error) if error.error_len().is_some() => WINDOWS_1252,
        _ => UTF_8,
    }
}
