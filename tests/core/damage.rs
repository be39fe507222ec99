//! Damaged files are refused, and are safe to query if they are let in.

use plst::{Error, Index, Layout, Tuning, seal};
use proptest::prelude::*;

use crate::exercise::exercise;
use crate::oracle::{build, trie, windowed};
use crate::texts::runner;

const TINY: Layout = Layout::Compact(Tuning::TINY);

fn small_file(layout: Layout) -> Vec<u8> {
    let documents = ["xayaxyaxzxyabzwabzxbz", "", "uavauvauwuvabwsabwubwcxyabzwabzxbzccccccccc"];
    build(&documents.map(|text| text.as_bytes().to_vec()), layout).bytes().to_vec()
}

#[test]
fn every_truncation_is_named() {
    [trie(true, 2), TINY, windowed(4, 32)].map(small_file).into_iter().for_each(truncate);
}

fn truncate(bytes: Vec<u8>) {
    for (length, verify) in (0..bytes.len()).flat_map(|length| [(length, true), (length, false)]) {
        let error = Index::from_bytes(bytes[..length].to_vec(), verify).err();
        assert!(
            matches!(error, Some(Error::Truncated { found, .. }) if found == length as u64),
            "{error:?}"
        );
    }
}

#[test]
fn every_flipped_bit_is_refused_and_harmless() {
    [trie(true, 2), TINY, windowed(4, 32)].map(small_file).into_iter().for_each(flip_each_bit);
}

fn flip_each_bit(bytes: Vec<u8>) {
    let mut noticed = 0;
    assert_eq!(exercise(&Index::from_bytes(bytes.clone(), true).unwrap()), 0);
    for bit in 0..8 * bytes.len() {
        let mut altered = bytes.clone();
        altered[bit / 8] ^= 1 << (bit % 8);
        assert!(Index::from_bytes(altered.clone(), true).is_err(), "bit {bit}");
        // With good checksums, even a damaged header gets in.
        seal(&mut altered);
        noticed += Index::from_bytes(altered, true).map_or(0, |index| exercise(&index).min(1));
    }
    assert!(noticed > 1000, "{noticed}");
}

#[test]
fn seeded_byte_changes_are_harmless() {
    let mut rng = runner(1).new_rng();
    let layouts = [
        trie(true, 1),
        trie(true, 4),
        trie(true, 32),
        TINY,
        Layout::Compact(Tuning::USUAL),
        windowed(5, 4),
    ];
    for bytes in layouts.map(small_file) {
        let mut noticed = 0;
        for _ in 0..1500 {
            let mut altered = bytes.clone();
            for _ in 0..1 + rng.next_u32() % 6 {
                let at = bytes.len() / 2 + rng.next_u32() as usize % (bytes.len() / 2);
                altered[at] = [0, 255, rng.next_u32() as u8][rng.next_u32() as usize % 3];
            }
            noticed += Index::from_bytes(altered, false).map_or(0, |index| exercise(&index).min(1));
        }
        assert!(noticed > 250, "{noticed}");
    }
}

#[test]
fn what_the_fuzzer_found_is_harmless() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/fuzzed");
    let files: Vec<_> =
        std::fs::read_dir(folder).unwrap().map(|file| file.unwrap().path()).collect();
    assert!(!files.is_empty());
    for path in files {
        let mut bytes = std::fs::read(&path).unwrap();
        assert!(Index::from_bytes(bytes.clone(), true).is_err(), "{path:?}");
        // Past the checksums a query may answer wrongly. Each of these made one panic.
        seal(&mut bytes);
        exercise(&Index::from_bytes(bytes, false).unwrap());
    }
}

#[test]
fn a_newer_version_is_named() {
    let mut bytes = small_file(TINY);
    bytes[16] += 1;
    assert!(matches!(Index::from_bytes(bytes.clone(), false), Err(Error::Damaged(_))));
    seal(&mut bytes);
    assert_eq!(Index::from_bytes(bytes, false).err(), Some(Error::Newer { found: 4, known: 3 }));
}
