//! Finds the stretches of code that can hold a clone, so that only they need be indexed.
//!
//! Every window of a clone's least length p-matches another window, and so has the same hash. A
//! collision only lets more code through.

use std::ops::Range;

use hashbrown::HashMap;

use super::source::{Rules, Source};
use crate::lex::Kind;
use crate::plst::encoder::Encoder;
use crate::plst::memory::{Grow, collected, filled};
use crate::plst::parallel::{default_threads, map_chunks};
use crate::plst::{Error, MAX_SYMBOLS, Result, Symbol, Token, Watch, seen};

const BASE: u64 = 0x9E37_79B9_7F4A_7C15;
/// A window is sorted as one word: its hash, and below that its position.
const POSITION_BITS: u32 = 31;
/// Windows are sorted in this many shares, by their hash, on threads. Few are in memory at a time.
const SHARES: usize = 4;

pub struct Stretch {
    pub file: usize,
    pub range: Range<usize>,
    pub tokens: Vec<Token>,
}

/// Numbers the distinct symbols of all files.
pub fn tokenize(sources: &[&Source], rules: &Rules, watch: &mut Watch) -> Result<Vec<Vec<Token>>> {
    let number_own = |file: Range<usize>| {
        let (source, mut numbers, mut distinct) = (sources[file.start], HashMap::new(), Vec::new());
        let mut own = filled(Token::parameter(0), source.lexemes.len())?;
        for (token, number) in own.iter_mut().enumerate() {
            let symbol = source.symbol_in_role(token, rules);
            numbers.try_reserve(1)?;
            *number = *numbers.entry(symbol).or_insert(Token::parameter(distinct.len()));
            if number.number() == distinct.len() {
                distinct.try_push(symbol)?;
            }
        }
        Ok((own, distinct))
    };
    let (mut known, mut counts, mut files) = (HashMap::new(), [0, 0], Vec::new());
    map_chunks(default_threads(), sources.len(), 1, number_own, |file, (mut own, distinct)| {
        known.try_reserve(distinct.len())?;
        let shared = collected(distinct.into_iter().map(|symbol| {
            *known.entry(symbol).or_insert_with(|| {
                let is_name = symbol.0 == Kind::Name;
                counts[usize::from(is_name)] += 1;
                if is_name {
                    Token::parameter(counts[1] - 1)
                } else {
                    Token::constant(counts[0] - 1)
                }
            })
        }))?;
        own.iter_mut().for_each(|token| *token = shared[token.number()]);
        files.push(own);
        watch.look(file.end)
    })?;
    Ok(files)
}

pub fn powers(window: usize) -> Result<Vec<u64>> {
    collected(std::iter::successors(Some(1), |power| Some(BASE.wrapping_mul(*power))).take(window))
}

/// The hash of each window of a prev-encoding, re-encoded, by rolling.
pub fn hashes(
    symbols: &[Symbol],
    window: usize,
    powers: &[u64],
) -> Result<impl Iterator<Item = u64>> {
    let mut hash = 0u64;
    // For each parameter, how far on it next occurs, if that is within a window.
    let mut next = filled(0, symbols.len())?;
    let weighed = move |value: i32, from_end: usize| (value as u64).wrapping_mul(powers[from_end]);
    Ok((0..symbols.len()).filter_map(move |at| {
        let symbol = if symbols[at] >= window as i32 { 0 } else { symbols[at] };
        if symbol > 0 {
            next[at - symbol as usize] = symbol;
        }
        hash = hash.wrapping_mul(BASE).wrapping_add(symbol as u64);
        let (first, whole) = ((at + 1).checked_sub(window)?, hash);
        // The first symbol leaves, and a distance that points at it becomes 0.
        hash = hash.wrapping_sub(weighed(symbols[first].min(0), window - 1));
        hash = hash.wrapping_sub(weighed(next[first], window - 1 - next[first] as usize));
        Some((whole ^ whole >> 32).wrapping_mul(BASE))
    }))
}

/// Tokens that have this encoding. Each parameter is numbered by where it first occurs.
fn decoded(symbols: &[Symbol]) -> Result<Vec<Token>> {
    let mut tokens = collected(symbols.iter().map(|&symbol| Token(symbol)))?;
    for (at, &symbol) in symbols.iter().enumerate().filter(|(_, symbol)| **symbol >= 0) {
        tokens[at] = match seen(symbol, at) {
            0 => Token::parameter(at),
            distance => tokens[at - distance as usize],
        };
    }
    Ok(tokens)
}

/// For each window of the parts, in order, whether another has its hash.
fn repeated(
    parts: &[Vec<Symbol>],
    window: usize,
    powers: &[u64],
    watch: &mut Watch,
) -> Result<Vec<bool>> {
    let count = parts.iter().map(|part| part.len() + 1 - window).sum();
    let in_share = |share: Range<usize>| {
        let (mut words, mut position) = (Vec::new(), 0);
        words.try_reserve(count / SHARES + count / 64)?;
        for part in parts {
            for hash in hashes(part, window, powers)? {
                if (hash >> POSITION_BITS) as usize % SHARES == share.start {
                    words.try_push(hash >> POSITION_BITS << POSITION_BITS | position)?;
                }
                position += 1;
            }
        }
        words.sort_unstable();
        let same =
            words.chunk_by(|a, b| (a ^ b) >> POSITION_BITS == 0).filter(|same| same.len() > 1);
        collected(same.flatten().map(|word| (word % (1 << POSITION_BITS)) as u32))
    };
    let mut repeated = filled(false, count)?;
    map_chunks(default_threads(), SHARES, 1, in_share, |share, positions| {
        positions.into_iter().for_each(|position| repeated[position as usize] = true);
        watch.look(share.end)
    })?;
    Ok(repeated)
}

/// The greatest stretches that are covered by windows whose hash is not unique.
pub fn stretches(
    sources: &[&Source],
    rules: &Rules,
    window: usize,
    watch: &mut Watch,
) -> Result<Vec<Stretch>> {
    if sources.iter().map(|source| source.lexemes.len()).sum::<usize>() > MAX_SYMBOLS {
        return Err(Error::Limit { what: "tokens", limit: MAX_SYMBOLS as u64 });
    }
    let mut files = tokenize(sources, rules, watch)?;
    let parts = sources
        .iter()
        .enumerate()
        .flat_map(|(file, source)| source.searched.iter().map(move |part| (file, part)));
    let parts: Vec<_> = parts.filter(|(_, part)| part.len() >= window).collect();
    if parts.is_empty() {
        return Ok(Vec::new());
    }
    let powers = powers(window)?;
    let mut symbols = Vec::new();
    let mut encoder = Encoder::<u32>::default();
    for (number, &(file, part)) in parts.iter().enumerate() {
        let mut own = Vec::new();
        encoder.encode(&files[file][part.clone()], &mut own, |_, _| {})?;
        encoder.end_document();
        symbols.try_push(own)?;
        if parts.get(number + 1).is_none_or(|next| next.0 != file) {
            files[file] = Vec::new();
        }
    }
    drop(files);
    let repeated = repeated(&symbols, window, &powers, watch)?;

    let (mut found, mut repeated) = (Vec::new(), repeated.into_iter());
    for ((file, part), symbols) in parts.into_iter().zip(symbols) {
        let mut ranges: Vec<Range<usize>> = Vec::new();
        for (start, _) in (part.start..=part.end - window).zip(&mut repeated).filter(|(_, is)| *is)
        {
            match ranges.last_mut() {
                Some(last) if start <= last.end => last.end = start + window,
                _ => ranges.try_push(start..start + window)?,
            }
        }
        found.try_reserve(ranges.len())?;
        for range in ranges {
            let tokens = decoded(&symbols[range.start - part.start..range.end - part.start])?;
            found.push(Stretch { file, range, tokens });
        }
    }
    Ok(found)
}
