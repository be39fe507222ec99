//! The bytes that both the words of a text and the names of code are made of.

/// Whether it is an ASCII letter, a digit or an underscore.
#[inline(always)]
pub fn is_letter(byte: u8) -> bool {
    const TABLE: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0u8);
        while byte < 0x80 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}
