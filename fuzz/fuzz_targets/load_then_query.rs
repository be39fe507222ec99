//! Opens any bytes as an index, past the checksums, and runs every query. Seed it with golden
//! files.

#![no_main]

#[path = "../../tests/core/exercise.rs"]
mod exercise;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut bytes = data.to_vec();
    drop(plst::Index::from_bytes(bytes.clone(), true));
    plst::seal(&mut bytes);
    if let Ok(index) = plst::Index::from_bytes(bytes, false) {
        exercise::exercise(&index);
    }
});
