//! Numbers, with their separators, exponents and suffixes.

use super::language::Language::{self, *};

/// The length of the number that `text` starts with. `whole` rules a fraction out.
pub fn length(text: &str, language: Language, whole: bool) -> usize {
    let byte = |at: usize| text.as_bytes().get(at).copied().unwrap_or(0);
    let radix = if byte(0) == b'0' { byte(1).to_ascii_lowercase() } else { 0 };
    let is_digit =
        |at| if radix == b'x' { byte(at).is_ascii_hexdigit() } else { byte(at).is_ascii_digit() };
    let digits = |mut at| {
        while is_digit(at)
            || byte(at) == b'_'
            || (language.is_c() && byte(at) == b'\'' && is_digit(at + 1))
        {
            at += 1;
        }
        at
    };
    let has_radix = matches!(radix, b'x' | b'b' | b'o');
    let mut at = digits(if has_radix { 2 } else { 0 });
    let after = byte(at + 1);
    let has_fraction = match language {
        _ if whole => false,
        _ if has_radix => radix == b'x' && matches!(language, C | Cpp | Java | Go),
        // Else `1..2` is a range, and `1.max(2)` a call.
        Rust => !matches!(after, b'.' | b'_' | 0x80..) && !after.is_ascii_alphabetic(),
        CSharp => after.is_ascii_digit(),
        _ => !text[at..].starts_with("..."),
    };
    if byte(at) == b'.' && has_fraction {
        at = digits(at + 1);
    }
    let sign = usize::from(matches!(byte(at + 1), b'+' | b'-'));
    let exponent = if radix == b'x' { b'p' } else { b'e' };
    if byte(at).to_ascii_lowercase() == exponent && byte(at + 1 + sign).is_ascii_digit() {
        at = digits(at + 1 + sign);
    }
    if language == Python {
        // `1if x else 2` is valid.
        return at + usize::from(matches!(byte(at), b'j' | b'J'));
    }
    at + text[at..].bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count()
}
