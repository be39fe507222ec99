//! Counts the work on the texts that would make a plainer design slow.

use super::{build, numbers};
use crate::plst::compact::locate::locate;
use crate::plst::compact::text::MAX_DEPTH;
use crate::plst::compact::{BROKEN, Compact, Tuning};
use crate::plst::engine::{Engine, Subtree, Wanted};
use crate::plst::memory::Grow;
use crate::plst::work;
use crate::plst::{Symbol, Token, Watch, prev_encode};

fn random(length: usize, letters: usize) -> Vec<Token> {
    let mut below = numbers();
    (0..length).map(|_| Token::constant(below(letters))).collect()
}

/// Copies of a random string with a few edits, each of the first or of the one before.
fn versions(count: usize, length: usize, edits: usize, in_a_row: bool) -> Vec<Vec<Token>> {
    let (mut all, mut below) = (vec![random(length, 4)], numbers());
    while all.len() < count {
        let mut copy = all[if in_a_row { all.len() - 1 } else { 0 }].clone();
        (0..edits).for_each(|_| copy[below(length)] = Token::constant(below(4)));
        all.push(copy);
    }
    all
}

/// Where a pattern is, and the work of counting it.
fn count(index: &Compact, pattern: &[Token]) -> (Subtree, u64) {
    work::of(|| index.search(prev_encode(pattern.to_vec())).unwrap().unwrap())
}

/// The work of listing a pattern's occurrences, and how many they are.
fn list(index: &Compact, pattern: &[Token], limit: usize) -> (u64, u64) {
    let subtree = count(index, pattern).0;
    let (starts, work) = work::of(|| locate(&index.view(), subtree, limit, || 1).unwrap());
    (work, starts.len() as u64)
}

/// The lengths of a query's maximal matches, and the work of finding and counting them.
fn matching(index: &Compact, query: &[Token]) -> (Vec<usize>, u64) {
    let (wanted, mut lengths) =
        (Wanted { least: index.window().max(1), whereabouts: true }, vec![]);
    let mut ask = |query: Vec<Symbol>| {
        index
            .each_maximal(&query, wanted, &mut Watch::silent(), &mut |one| {
                lengths.try_push(one.end - one.start)
            })
            .unwrap();
    };
    ask(Vec::new());
    let ((), work) = work::of(|| ask(prev_encode(query.to_vec())));
    (lengths, work)
}

#[test]
fn long_patterns_pass_over_short_jumps() {
    let documents = versions(30, 20_000, 10, false);
    let [apart, together] = [Tuning::USUAL.long, 1 << 40].map(|long| {
        let index = build(&documents, Tuning { long, ..Tuning::USUAL });
        let pattern = &documents[0][5000..6000];
        (count(&index, pattern).1, list(&index, &pattern[..5], usize::MAX).0)
    });
    assert!(apart.0 < 400 && together.0 > 4 * apart.0, "{apart:?} {together:?}");
    assert!(together.1 > 10 * apart.1, "{apart:?} {together:?}");
}

#[test]
fn counting_does_not_list_and_a_limit_spares_the_rest() {
    let index = build(&versions(30, 20_000, 10, false), Tuning::USUAL);
    let pattern = [Token::constant(1)];
    let (subtree, work) = count(&index, &pattern);
    assert!(subtree.count > 100_000 && work < 20, "{work}");
    assert!(matches!(list(&index, &pattern, 10), (..500, 10)));
}

#[test]
fn a_wide_source_is_not_read_jump_by_jump() {
    let text: Vec<_> = (1..20_000).flat_map(|other| [0, other]).map(Token::constant).collect();
    let [bundled, plain] = [Tuning::USUAL.wide, usize::MAX].map(|wide| {
        let index = build(std::slice::from_ref(&text), Tuning { wide, ..Tuning::USUAL });
        // The first stays on its path, and subtracts all that leave. The second is one of those.
        [&text[..3], &text[30_000..30_003]].map(|pattern| count(&index, pattern).1)
    });
    assert!(bundled.iter().all(|&work| work < 100), "{bundled:?}");
    assert!(plain.iter().all(|&work| work > 10_000), "{plain:?}");
}

/// Ever longer suffixes of a string, each followed by one symbol, make one chain.
#[test]
fn a_long_chain_is_not_scanned() {
    let string: Vec<_> = (1..=2000).map(Token::constant).collect();
    let suffix = |length| [&string[2000 - length..], &[Token::constant(0)]].concat();
    let documents: Vec<_> = [string.clone()].into_iter().chain((1..=2000).map(suffix)).collect();
    let index = build(&documents, Tuning::USUAL);
    let saved = index.view().jumps;
    assert!(saved.members.rows() > 2 * 2000);
    for length in [700, 1400] {
        let pattern = suffix(length);
        let without = &pattern[..length];
        let [with, without] = [&pattern[..], without].map(|p| matching(&index, p).1);
        assert!(with < without + 40, "{with} {without}");
        let (subtree, work) = count(&index, &pattern);
        assert!(subtree.count == 2001 - length && work < 200, "{work}");
    }
}

#[test]
fn a_long_history_is_small_and_no_copy_is_too_deep() {
    let documents = versions(1500, 3000, 1, true);
    let index = build(&documents, Tuning::USUAL);
    let text = index.view().text;
    assert!(text.phrases.rows() < 12 * 1500, "{}", text.phrases.rows());
    let literals = text.phrases.get(1, text.phrases.rows() - 1);
    assert!(literals < 30 * 1500, "{literals}");
    let mut deepest = 0;
    for (number, document) in documents.iter().enumerate() {
        let start = 3000 * number;
        assert!(index.piece(number, start..start + 3000).unwrap() == *document);
        for at in (start..start + 3000).step_by(300) {
            deepest = deepest.max(work::of(|| index.piece(number, at..at + 1).unwrap()).1);
        }
    }
    let most = u64::from(MAX_DEPTH) + 1;
    assert!((most / 2..=most).contains(&deepest), "{deepest}");
}

#[test]
fn copies_that_nest_too_deep_are_damage() {
    let index = build(&versions(300, 3000, 1, true), Tuning { depth: 200, ..Tuning::USUAL });
    let (whole, work) = work::of(|| index.piece(299, 299 * 3000..300 * 3000));
    assert!(whole == Err(BROKEN) && work < 3000, "{work}");
}

/// The paper's appendix A.1: x1 a1 … xk ak, twice, then y1 a1 … yk ak z.
fn appendix(n: usize) -> Vec<Vec<Token>> {
    let k = n / 6;
    let pairs =
        |first| (0..k).flat_map(move |at| [Token::parameter(first + at), Token::constant(at)]);
    vec![pairs(0).chain(pairs(0)).chain(pairs(k)).chain([Token::parameter(2 * k)]).collect()]
}

/// Documents that have about n symbols in all.
type Family = fn(usize) -> Vec<Vec<Token>>;

const HARD: [(&str, Family); 11] = [
    ("one symbol", |n| vec![vec![Token::constant(0); n]]),
    ("two runs", |n| vec![(0..n).map(|at| Token::constant(usize::from(at == n / 2))).collect()]),
    ("distinct, twice", |n| vec![(0..n).map(|at| Token::parameter(at % (n / 2))).collect()]),
    ("appendix", appendix),
    ("parameters", |n| {
        vec![random(n, n / 10).iter().map(|t| Token::parameter(t.number())).collect()]
    }),
    ("tiny documents", |n| random(n, 26).chunks(3).map(<[_]>::to_vec).collect()),
    ("prefixes", |n| Vec::from_iter((1..n.isqrt()).map(|length| random(length, 4)))),
    ("suffixes", |n| Vec::from_iter((0..n.isqrt()).map(|at| random(n.isqrt(), 4).split_off(at)))),
    ("windows", |n| random(2 * n.isqrt(), 4).windows(n.isqrt()).map(<[_]>::to_vec).collect()),
    ("growing runs", |n| {
        Vec::from_iter((1..n.isqrt()).map(|length| vec![Token::constant(0); length]))
    }),
    ("Thue-Morse", |n| {
        vec![(0..n).map(|at| Token::constant(at.count_ones() as usize % 2)).collect()]
    }),
];

/// The appendix defeats a tree that bounds one end only.
#[test]
fn ten_times_the_text_is_about_ten_times_the_work() {
    for ((name, family), window) in
        HARD.into_iter().flat_map(|hard| [(hard, 0), (hard, 8), (hard, 32)])
    {
        let [small, large] = [10_000, 100_000].map(|n| {
            let documents = family(n);
            let (index, building) =
                work::of(|| build(&documents, Tuning { window, ..Tuning::USUAL }));
            index.check(&mut Watch::silent()).unwrap();
            let longest = documents.iter().max_by_key(|document| document.len()).unwrap();
            let patterns = (0..3).filter_map(|more| longest.get(..window.max(1) as usize + more));
            let each = patterns.map(|pattern| list(&index, pattern, usize::MAX));
            let (listing, listed) = each.fold((0, 1), |a, b| (a.0 + b.0, a.1 + b.1));
            (building as f64 / index.stored.symbols() as f64, listing as f64 / listed as f64)
        });
        let figures = format!("{name}, {window}: {small:?} {large:?}");
        assert!(large.0 < 2.0 * small.0 && large.0 < 50.0, "{figures}");
        assert!(large.1 < 2.0 * small.1 + 5.0 && large.1 < 100.0, "{figures}");
    }
}

/// Ever longer prefixes of a string, and then all of it after another symbol. From there the way up
/// to a short prefix passes every longer one.
fn stairs(n: usize) -> Vec<Vec<Token>> {
    let mut documents = Vec::from_iter((1..n.isqrt()).map(|length| random(length, 4)));
    documents.push([&[Token::constant(9)], &random(n.isqrt(), 4)[..]].concat());
    documents
}

#[test]
fn a_climb_is_cut_short() {
    for window in [0, 32] {
        let [low, high] = [10_000, 250_000].map(|n| {
            let documents = stairs(n);
            let index = build(&documents, Tuning { window, ..Tuning::USUAL });
            let query = [&documents[documents.len() - 1][..41], &[Token::constant(8)]].concat();
            let (lengths, work) = matching(&index, &query);
            assert_eq!(lengths, [41]);
            work
        });
        assert!(high < 2 * low, "{window}: {low} {high}");
    }
}

/// The queries are the text with a wrong symbol now and then, and one stretch of it many times.
/// Work that grew with the documents would take hundreds of steps for each symbol.
#[test]
fn matching_takes_few_steps_for_each_symbol() {
    for (name, family) in HARD.into_iter().chain([("stairs", stairs as Family)]) {
        let (n, documents) = (20_000, family(20_000));
        let (whole, mut below) = (documents.concat(), numbers());
        let edited = |rarity: usize| {
            let edit = |&token| if below(rarity) == 0 { whole[below(whole.len())] } else { token };
            Vec::from_iter(whole.iter().map(edit))
        };
        let [often, seldom] = [50, n / 4].map(edited);
        let longest = documents.iter().max_by_key(|document| document.len()).unwrap();
        let again = Vec::from_iter(longest.iter().copied().cycle().take(2 * n));
        // There each symbol ends a match, whose search passes the rows of a few sources.
        let most = if name == "tiny documents" { 120 } else { 40 };
        for window in [0, 8, 32] {
            let index = build(&documents, Tuning { window, ..Tuning::USUAL });
            let steps = [&often, &seldom, &again].map(|q| matching(&index, q).1 / q.len() as u64);
            assert!(steps.iter().all(|&steps| steps < most), "{name}, {window}: {steps:?}");
        }
    }
}

#[test]
fn the_end_of_a_run_costs_a_row_and_is_not_walked() {
    let cycle = |period: usize| move |at: usize| Token::parameter(at % period);
    let runs: [&dyn Fn(usize) -> Token; 4] =
        [&|_| Token::constant(9), &cycle(1), &cycle(2), &cycle(40)];
    for (run, window) in runs.into_iter().flat_map(|run| [(run, 0), (run, 32)]) {
        let [short, long] = [2000, 200_000].map(|n| {
            // Each is longer or shorter than the one before, and is followed by something else.
            let lengths = [n / 2, n, n / 3, n / 2, n + 7].into_iter().enumerate();
            let documents = lengths.map(|(number, length)| {
                Vec::from_iter(
                    (0..length).map(run).chain((number > 1).then_some(Token::constant(number))),
                )
            });
            let index = build(&Vec::from_iter(documents), Tuning { window, ..Tuning::USUAL });
            index.check(&mut Watch::silent()).unwrap();
            let query = Vec::from_iter((0..n).map(run).chain([Token::constant(1)]));
            assert_eq!(matching(&index, &query).0, [n]);
            assert_eq!(count(&index, &query[..n]).0.count, 1 + 8);
            (index.header.jumps, index.stored.bytes().len())
        });
        assert!(short.0 == long.0 && long.1 < short.1 + 1000, "{short:?} {long:?}");
    }
}

/// Its pieces are all common, which is what gives minimizers long lists.
#[test]
fn a_window_of_a_log_takes_few_reads() {
    let mut below = numbers();
    let line = |_| format!("INFO request served to user {} in {} ms\n", below(1000), below(100));
    let text = Vec::from_iter((0..10_000).map(line).collect::<String>().bytes());
    let text = Vec::from_iter(text.into_iter().map(|byte| Token::constant(byte.into())));
    let tuning = Tuning { window: 32, ..Tuning::USUAL };
    let (index, building) = work::of(|| build(std::slice::from_ref(&text), tuning));
    let finding: u64 = text.windows(32).step_by(101).take(1000).map(|w| count(&index, w).1).sum();
    assert!(building < 20 * text.len() as u64 && finding < 100 * 1000, "{building} {finding}");
}
