//! Every query, on an index that may be damaged. Any answer will do, if it comes and is bounded.

use std::slice::from_ref;

use plst::{END, Index, Reached, Result, Symbol, Token, Trail, Trie, Watch};

/// Returns how many queries found the damage.
pub fn exercise(index: &Index) -> usize {
    // A header can claim any size, and queries may take time and memory in proportion to it.
    if index.symbols() + index.documents().count() > 100_000 {
        return 0;
    }
    let watch = &mut Watch::silent();
    let mut tokens: Vec<Token> = Vec::new();
    let mut results: Vec<Result<()>> = vec![index.extract(0..2000, |more| {
        tokens.extend(more);
        Ok(())
    })];
    for &token in tokens.iter().take(20) {
        index.vocabulary().key(token).map(|key| index.vocabulary().get(key)).ok();
    }
    index.vocabulary().get(b"absent");
    for number in 0..index.documents().count().min(5) {
        std::hint::black_box((index.documents().range(number), index.document_name(number)));
    }

    let own =
        (0..tokens.len().min(60)).map(|at| tokens[at..].iter().take(1 + at * at % 50).copied());
    let mut patterns: Vec<Vec<Symbol>> =
        own.map(|tokens| plst::prev_encode(tokens.collect())).collect();
    patterns.extend([vec![], vec![0], vec![0; 9], vec![0, 1, 1], vec![-2], vec![-3, 0, -2, 2]]);
    let longest = tokens.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).unwrap_or_default();
    patterns.push(plst::prev_encode(longest[longest.len() / 3..].to_vec()));
    // A compact index changes how it searches after a number of searches that grows with its text.
    (0..index.symbols().min(4000) / 4).for_each(|_| drop(index.search(vec![-2])));
    for pattern in &patterns {
        results.push(index.following(pattern.clone(), watch).map(drop));
        results.push(index.search(pattern.clone()).and_then(|found| {
            assert!(
                index.places(&found, usize::MAX, watch)?.len()
                    <= index.symbols() + index.documents().count()
            );
            index.locate(&found, 3, watch).map(drop)
        }));
    }
    for some in patterns.chunks(4) {
        results.push(index.search_each(some, watch).and_then(|all| {
            index.count_each(&all, watch)?;
            index.counts_by_document(&all, watch)?;
            index.in_batches(&all, 2, watch, |_, _| Ok(()))
        }));
    }
    let query =
        plst::prev_encode(tokens.iter().chain(tokens.iter().rev()).take(400).copied().collect());
    results.push(index.matching_statistics(&query, watch).map(drop));
    for least in [0, 9].map(|more| index.window().max(1) + more) {
        results.push(index.maximal_matches(from_ref(&query), least, watch).map(drop));
        results.push(index.duplicates(least, &[index], watch).map(drop));
    }
    results.push(index.places_of(tokens.iter().take(2).copied().collect(), 1000, watch).map(drop));
    results.push(index.check(watch).map(drop));
    results.push(index.trie(watch).and_then(|trie| {
        let repeats = trie.repeats(1, 2, watch)?;
        repeats.iter().take(20).try_for_each(|repeat| trie.places(repeat).map(drop))
    }));
    results.push(index.trie(watch).and_then(walk));
    results.iter().filter(|result| result.is_err()).count()
}

fn walk(trie: &Trie) -> Result<()> {
    let (mut path, mut stack) = (Trail::default(), Vec::new());
    let mut reached = Trail::root(trie)?;
    for _ in 0..100 {
        if let Reached::Group { address, degree, .. } = reached {
            stack.extend((0..degree.min(10)).map(|number| (address, number, path.symbols.len())));
        }
        let Some((address, number, depth)) = stack.pop() else { break };
        reached = path.descend(trie, address, number, depth)?;
        path.branches(trie, 1, path.symbols.iter().take_while(|&&symbol| symbol != END).count())?;
    }
    Ok(())
}
