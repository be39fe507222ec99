//! One spelling for accents, and one for case.

use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

/// The length of the ASCII at the start.
fn ascii_length(bytes: &[u8]) -> usize {
    let whole = 32 * bytes.chunks_exact(32).take_while(|some| some.is_ascii()).count();
    whole + bytes[whole..].iter().take_while(|byte| byte.is_ascii()).count()
}

/// The text in Unicode form NFC, unless it is in that already.
///
/// Nothing combines with an ASCII character after it, so only the stretches between those are
/// looked at, each with the character before it.
pub fn composed(text: &str) -> Option<String> {
    let (bytes, mut at, mut copied, mut result) = (text.as_bytes(), 0, 0, String::new());
    while at < text.len() {
        let start = at + ascii_length(&bytes[at..]);
        at = start + bytes[start..].iter().take_while(|byte| !byte.is_ascii()).count();
        let start = start.saturating_sub(1);
        if is_nfc_quick(text[start..at].chars()) != IsNormalized::Yes {
            result += &text[copied..start];
            result.extend(text[start..at].nfc());
            copied = at;
        }
    }
    (copied > 0).then(|| result + &text[copied..])
}

/// In lower case, if that is one character of as many bytes. Going by way of the upper case makes
/// one letter of the two small sigmas.
fn folded(letter: char) -> char {
    let fitting = |changed: &mut dyn ExactSizeIterator<Item = char>| {
        let is_one = changed.len() == 1;
        changed.next().filter(|other| is_one && other.len_utf8() == letter.len_utf8())
    };
    let upper = fitting(&mut letter.to_uppercase()).unwrap_or(letter);
    fitting(&mut upper.to_lowercase()).unwrap_or(letter)
}

/// Appends the text without its case. Each character keeps its bytes' places.
pub fn fold_into(mut text: &str, result: &mut String) {
    let start = result.len();
    while !text.is_empty() {
        let (ascii, rest) = text.split_at(ascii_length(text.as_bytes()));
        let mut rest = rest.chars();
        result.push_str(ascii);
        result.extend(rest.next().map(folded));
        text = rest.as_str();
    }
    result[start..].make_ascii_lowercase();
}
