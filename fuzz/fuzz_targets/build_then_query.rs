//! Builds an index of any small text, and holds its answers against the oracle.

#![no_main]

#[path = "../../tests/core/oracle.rs"]
mod oracle;

use oracle::*;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&[flags, split], text)) = data.split_first_chunk() else { return };
    let text: Vec<u8> =
        text.iter().take(160).map(|byte| b"stuvwxyzxyxaabc|"[usize::from(byte % 16)]).collect();
    let (query, text) = text.split_at(usize::from(split % 32).min(text.len()));
    let documents: Vec<Vec<u8>> = text.split(|&c| c == b'|').map(<[u8]>::to_vec).collect();
    let layout = LAYOUTS[usize::from(flags) % LAYOUTS.len()];
    let all: Vec<_> = documents.iter().map(|document| tokens(document)).collect();
    let index = build(&documents, layout);
    index.check(&mut plst::Watch::silent()).unwrap();
    if !matches!(layout, plst::Layout::Trie(options) if !options.fold) && text.len() < 40 {
        let plst::Census { type1, type2, bad, groups, .. } = census(&index);
        assert_eq!(Definition { type1, type2, bad, groups }, definition(&documents));
    }
    assert_eq!(extract(&index, 0..index.symbols()).unwrap(), all.concat());
    assert_matching(&index, &all, &tokens(query));
    assert_duplicates(&index, &all, index.window().max(1) + usize::from(split / 32));
    assert_batch(&index, &Vec::from_iter(query.chunks(5).chain([query]).map(tokens)));
    for source in [query, text] {
        for start in (0..source.len()).step_by(5) {
            let stop = source.len().min(start + 1 + (start + usize::from(flags)) % 40);
            let pattern = tokens(&source[start..stop]);
            assert_answers(&index, &all, &pattern);
            if pattern.len() > 1 {
                assert_wildcard(&index, &all, &pattern, pattern.len() / 2, pattern.len() % 4);
            }
        }
    }
});
