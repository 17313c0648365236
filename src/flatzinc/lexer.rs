//! Splits FlatZinc text into tokens.

use super::syntax::{checked_value, infinite_value};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Word(&'a str),
    Int(i64),
    Float(f64),
    Text,
    Symbol(&'static str),
    End,
}

impl std::fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Word(text) | Self::Symbol(text) => write!(f, "`{text}`"),
            Self::Int(value) => write!(f, "`{value}`"),
            Self::Float(value) => write!(f, "`{value:?}`"),
            Self::Text => f.write_str("a string"),
            Self::End => f.write_str("the end of the file"),
        }
    }
}

pub struct Lexer<'a> {
    bytes: &'a [u8],
    at: usize,
    /// The line of the last token.
    pub line: usize,
}

const SYMBOLS: [&str; 12] = [",", "(", ")", "[", "]", ";", "::", ":", "..", "=", "{", "}"];

/// Gives the code point too, because a character such as a no-break space cannot be seen.
fn unexpected_character(rest: &[u8]) -> String {
    match rest
        .utf8_chunks()
        .next()
        .and_then(|chunk| chunk.valid().chars().next())
    {
        Some(character) if !character.is_ascii() => {
            format!(
                "unexpected character `{character}` (U+{:04X}): FlatZinc is ASCII",
                u32::from(character)
            )
        }
        _ => format!("unexpected character `{}`", rest[0].escape_ascii()),
    }
}

impl<'a> Lexer<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            at: 0,
            line: 1,
        }
    }

    pub fn next(&mut self) -> Result<Token<'a>, String> {
        let last_line = self.line;
        self.skip_blanks();
        let Some(byte) = self.peek(0) else {
            self.line = last_line;
            return Ok(Token::End);
        };
        match byte {
            b'-' | b'+' if self.peek(1).is_some_and(|next| next.is_ascii_alphabetic()) => {
                self.signed_infinity()
            }
            b'0'..=b'9' | b'-' | b'+' => self.number(),
            b'a'..=b'z' | b'A'..=b'Z' | b'_' => Ok(Token::Word(self.word())),
            b'"' => self.string(),
            _ => {
                let rest = &self.bytes[self.at..];
                let symbol = SYMBOLS
                    .iter()
                    .find(|symbol| rest.starts_with(symbol.as_bytes()));
                let symbol = symbol.ok_or_else(|| unexpected_character(rest))?;
                self.at += symbol.len();
                Ok(Token::Symbol(symbol))
            }
        }
    }

    /// Reads the plain `123,` entries that come next in an array, and stops before anything else.
    pub fn take_plain_ints(&mut self, values: &mut Vec<i64>) {
        const MOST_DIGITS: usize = 18;
        let (mut value, mut digits) = (0, 0);
        for &byte in &self.bytes[self.at..] {
            match byte {
                b'0'..=b'9' if digits < MOST_DIGITS => {
                    (value, digits) = (value * 10 + i64::from(byte - b'0'), digits + 1)
                }
                b',' if digits > 0 => {
                    values.push(value);
                    self.at += digits + 1;
                    (value, digits) = (0, 0);
                }
                _ => return,
            }
        }
    }

    fn peek(&self, ahead: usize) -> Option<u8> {
        self.bytes.get(self.at + ahead).copied()
    }

    /// `keep` must accept ASCII only.
    fn take_while(&mut self, keep: impl Fn(u8) -> bool) -> &'a str {
        let start = self.at;
        while self.peek(0).is_some_and(&keep) {
            self.at += 1;
        }
        std::str::from_utf8(&self.bytes[start..self.at]).unwrap_or_default()
    }

    fn word(&mut self) -> &'a str {
        self.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    }

    /// Without a sign, `infinity` is left as a word, because a model may have declared that name.
    fn signed_infinity(&mut self) -> Result<Token<'a>, String> {
        let start = self.at;
        self.at += 1;
        self.word();
        let text = String::from_utf8_lossy(&self.bytes[start..self.at]);
        infinite_value(&text)
            .map(Token::Int)
            .ok_or_else(|| format!("`{text}` is not a number"))
    }

    fn skip_blanks(&mut self) {
        let mut in_comment = false;
        while let Some(byte) = self.peek(0) {
            match byte {
                b'\n' => (self.line, in_comment) = (self.line + 1, false),
                b'\r' if self.peek(1) != Some(b'\n') => {
                    (self.line, in_comment) = (self.line + 1, false)
                }
                b'%' => in_comment = true,
                _ if in_comment || byte.is_ascii_whitespace() => {}
                _ => return,
            }
            self.at += 1;
        }
    }

    fn string(&mut self) -> Result<Token<'a>, String> {
        loop {
            self.at += if self.peek(0) == Some(b'\\') { 2 } else { 1 };
            match self.peek(0) {
                None | Some(b'\n') => return Err("a string is not closed".into()),
                Some(b'"') => {
                    self.at += 1;
                    return Ok(Token::Text);
                }
                _ => {}
            }
        }
    }

    fn number(&mut self) -> Result<Token<'a>, String> {
        let start = self.at;
        let negative = self.peek(0) == Some(b'-');
        self.at += usize::from(!self.bytes[start].is_ascii_digit());
        let radix = match (self.peek(0), self.peek(1)) {
            (Some(b'0'), Some(b'x')) => 16,
            (Some(b'0'), Some(b'o')) => 8,
            _ => 10,
        };
        self.at += if radix == 10 { 0 } else { 2 };
        let digits = self.take_while(|byte| char::from(byte).is_digit(radix));
        let is_float = radix == 10 && self.skip_float_tail();
        let text = String::from_utf8_lossy(&self.bytes[start..self.at]);
        if digits.is_empty() {
            return Err(format!("`{text}` is not a number"));
        }
        if is_float {
            return text
                .parse()
                .map(Token::Float)
                .map_err(|_| format!("`{text}` is not a number"));
        }
        let magnitude = i128::from_str_radix(digits, radix)
            .map_err(|_| "an integer has too many digits".to_string())?;
        checked_value(if negative { -magnitude } else { magnitude }).map(Token::Int)
    }

    fn skip_float_tail(&mut self) -> bool {
        let start = self.at;
        if self.peek(0) == Some(b'.') && self.peek(1).is_some_and(|byte| byte.is_ascii_digit()) {
            self.at += 1;
            self.take_while(|byte| byte.is_ascii_digit());
        }
        if matches!(self.peek(0), Some(b'e' | b'E')) {
            self.at += 1 + usize::from(matches!(self.peek(1), Some(b'-' | b'+')));
            self.take_while(|byte| byte.is_ascii_digit());
        }
        self.at > start
    }
}
