//! Code in an index of a history. A name is a `str` there. Any other token is `bytes`: a letter
//! for its kind, and then its text. So the index can give the tokens back without the files.

use super::keys::BYTES;
use crate::lex::Kind;

/// In the order of `Kind::ALL`. Saved indexes hold these.
pub const LETTERS: &[u8; 7] = b" kolnid";

/// The key of a token in the vocabulary.
pub fn key<'a>(kind: Kind, text: &'a str, buffer: &'a mut Vec<u8>) -> &'a [u8] {
    if kind == Kind::Name {
        return text.as_bytes();
    }
    buffer.clear();
    buffer.extend([BYTES, LETTERS[kind as usize]]);
    buffer.extend(text.as_bytes());
    buffer
}

/// A number that only this token has, if it is short enough, as most are.
#[inline(always)]
pub fn short_id(kind: Kind, text: &str) -> Option<u64> {
    let head = (text.len() as u64) << 3 | kind as u64;
    (text.len() < 8).then(|| text.bytes().fold(0, |id, byte| id << 8 | u64::from(byte)) << 8 | head)
}
