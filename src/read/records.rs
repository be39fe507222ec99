//! FASTA and FASTQ, a chunk at a time. A fault costs the rest of its record, and no more.

use std::mem::take;

/// A name is cut after this many bytes.
const LONGEST_NAME: usize = 10_000_000;

/// What a chunk held. In both texts a line feed starts each record, and what comes before the first
/// belongs to the last record of the chunk before.
#[derive(Default)]
pub struct Batch {
    /// In upper case.
    pub residues: String,
    pub names: String,
}

/// What the rest of the line is.
#[derive(Clone, Copy, Default, PartialEq)]
enum Line {
    /// Nothing but space has come yet.
    #[default]
    Undecided,
    Name,
    /// The rest of a header.
    Description,
    Sequence,
    Quality,
    Ignored,
}

/// What the next lines should be.
#[derive(Clone, Copy, Default, PartialEq)]
enum Part {
    #[default]
    Header,
    Sequence,
    Quality,
    /// Whatever is left of a damaged record.
    Lost,
}

pub struct Fault {
    /// The number of the record that it damages, from 0, unless it lies between two.
    pub record: Option<u64>,
    pub line: u64,
    /// It has `{line}` for that number, to which the lines above a part of a file must be added.
    pub message: String,
}

#[derive(Default)]
pub struct Records {
    is_fastq: bool,
    line: Line,
    part: Part,
    /// How many lines have ended.
    lines: u64,
    name: String,
    /// Of this record: its residues, the lines that they take, and its scores of quality.
    residues: usize,
    sequence_lines: usize,
    scores: usize,
    pub records: u64,
    /// The first line of text above the first record.
    pub title: Option<u64>,
    /// The first faults, up to `most_kept` of them, and how many there were.
    pub kept: Vec<Fault>,
    most_kept: usize,
    pub faults: u64,
}

impl Records {
    pub fn new(is_fastq: bool, most_kept: usize) -> Records {
        Records { is_fastq, most_kept, ..Records::default() }
    }

    pub fn feed(&mut self, chunk: &str) -> Batch {
        let mut batch = Batch { residues: String::with_capacity(chunk.len()), ..Batch::default() };
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', chunk.as_bytes()) {
            self.read(&chunk[start..end], &mut batch);
            self.end_line(&mut batch);
            start = end + 1;
        }
        self.read(&chunk[start..], &mut batch);
        batch.residues.make_ascii_uppercase();
        batch
    }

    /// After the last chunk, which ends with a line feed.
    pub fn finish(&mut self) {
        if self.is_fastq && matches!(self.part, Part::Sequence | Part::Quality) {
            self.note(|| "its last read is cut short".into());
        }
    }

    fn note(&mut self, message: impl FnOnce() -> String) {
        if self.kept.len() < self.most_kept {
            let record = self.records.checked_sub(1).filter(|_| self.part != Part::Header);
            self.kept.push(Fault { record, line: self.lines + 1, message: message() });
        }
        self.faults += 1;
    }

    /// Takes some of a line.
    #[inline(always)]
    fn read(&mut self, mut text: &str, batch: &mut Batch) {
        if self.line == Line::Undecided {
            // Files that were joined may each have had a byte-order mark.
            text = text.trim_start_matches([' ', '\t', '\u{FEFF}']);
            let Some(&first) = text.as_bytes().first() else { return };
            self.line = self.kind_of_line(first);
            text = &text[usize::from(self.line == Line::Name)..];
        }
        match self.line {
            Line::Name => {
                let text = if self.name.is_empty() { text.trim_start() } else { text };
                let end = text.find(char::is_whitespace);
                self.name += &text[..end.unwrap_or(text.len())];
                if end.is_some() || self.name.len() > LONGEST_NAME {
                    self.line = Line::Description;
                }
            }
            Line::Sequence => self.read_sequence(text, batch),
            Line::Quality => self.scores += text.trim_ascii_end().len(),
            _ => {}
        }
    }

    #[inline(always)]
    fn kind_of_line(&mut self, first: u8) -> Line {
        match (self.is_fastq, self.part, first) {
            (_, Part::Quality, _) => Line::Quality,
            (false, _, b'>') => Line::Name,
            (false, _, b';' | b'#' | b'!') => Line::Ignored,
            (true, part, b'@') => {
                if part == Part::Sequence {
                    self.note(|| "the read above line {line} has no line of quality".into());
                }
                Line::Name
            }
            (true, Part::Sequence, b'+') => {
                self.part = if self.residues == 0 { Part::Header } else { Part::Quality };
                Line::Ignored
            }
            (_, Part::Sequence, _) => {
                self.sequence_lines += 1;
                Line::Sequence
            }
            (_, Part::Header, _) if self.records == 0 => {
                self.title.get_or_insert(self.lines + 1);
                Line::Ignored
            }
            (_, Part::Header, _) => {
                self.note(|| "line {line} should start a read, with '@'".into());
                self.part = Part::Lost;
                Line::Ignored
            }
            (_, Part::Lost, _) => Line::Ignored,
        }
    }

    #[inline(always)]
    fn read_sequence(&mut self, text: &str, batch: &mut Batch) {
        let before = batch.residues.len();
        // This has no branch, so it becomes vector instructions.
        if text.bytes().fold(true, |all, byte| all & byte.is_ascii_alphabetic()) {
            batch.residues += text;
        } else {
            // GenBank numbers its lines.
            for symbol in text.chars().filter(|c| !c.is_whitespace() && !c.is_ascii_digit()) {
                if !symbol.is_ascii_alphabetic() && !"*-.?~".contains(symbol) {
                    let hint = if symbol == '>' { ", so a line end may be missing" } else { "" };
                    self.note(|| format!("line {{line}} has {symbol:?} within a sequence{hint}"));
                    (self.part, self.line) = (Part::Lost, Line::Ignored);
                    break;
                }
                batch.residues.push(symbol);
            }
        }
        self.residues += batch.residues.len() - before;
    }

    #[inline(always)]
    fn end_line(&mut self, batch: &mut Batch) {
        match take(&mut self.line) {
            Line::Name | Line::Description => {
                batch.residues.push('\n');
                batch.names.extend(["\n", &self.name]);
                self.name.clear();
                (self.part, self.records) = (Part::Sequence, self.records + 1);
                (self.residues, self.sequence_lines, self.scores) = (0, 0, 0);
            }
            // Scores may start with '@', so only their number tells where wrapped ones end.
            Line::Quality if self.scores >= self.residues || self.sequence_lines == 1 => {
                let (scores, residues) = (self.scores, self.residues);
                if scores != residues {
                    self.note(|| {
                        format!("line {{line}} ends {scores} scores for {residues} residues")
                    });
                }
                self.part = Part::Header;
            }
            _ => {}
        }
        self.lines += 1;
    }
}
