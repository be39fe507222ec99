//! What a log has that is one symbol, though it has marks or spaces within it.

use regex_automata::meta::Regex;
use regex_automata::util::syntax;
use regex_automata::{Anchored, Input, MatchKind};

/// No more bytes than this are taken for one.
const LONGEST: usize = 512;

/// The longest that fits is taken. Case does not count.
const FORMS: [&str; 15] = [
    // -7, 1.5e-3, and so also 10.0.0.1. A port is not part of an address.
    r"-?\d+(\.\d+)*(e[-+]\d+\b)?",
    // A UUID; a MAC address or a fingerprint.
    r"HEX{8}(-HEX{4}){3}-HEX{12}\b",
    r"HEX{2}((:HEX{2}){5,}|(-HEX{2}){5})\b",
    // IPv6, in full and short.
    r"HEX{1,4}(:HEX{1,4}){7}(%\w+)?\b",
    r"(HEX{1,4}(:HEX{1,4}){0,6})?::HEX{1,4}(:HEX{1,4}){0,6}((\.\d{1,3}){3}|%\w+)?\b",
    r"HEX{1,4}(:HEX{1,4}){0,6}::\B",
    r"CLOCK(ZONE)?\b",
    // 2024-01-31T12:00:00.5Z, 31/Jan/2024:12:00:00 +0100, 2024-01-31-12.00.00.123456
    r"(DATE)([t _:-](CLOCK|\d\d:\d\d|\d\d\.\d\d\.\d\d(\.\d+)?)(ZONE)?)?\b",
    // 20240131-12:00:00:123, 20240131T120000Z
    r"\d{8}([t -]CLOCK|t\d{6}(\.\d+)?)(ZONE)?\b",
    // 01-31 12:00:00.123
    r"\d\d[-./]\d\d CLOCK\b",
    // Jan  5 12:00:00
    r"(DAY )?MONTH  ?\d\d? CLOCK\b",
    // Fri Jan  5 12:00:00 CET 2024
    r"DAY MONTH  ?\d\d? CLOCK( [a-z]{3,4}| [-+]\d{4})? (19|20)\d\d\b",
    // Fri, 05 Jan 2024 12:00:00 GMT
    r"(DAY,? )?\d\d? MONTH \d{4} CLOCK(ZONE)?\b",
    // Jan 5, 2024 1:00:00 PM
    r"MONTH \d\d?,? \d{4} CLOCK(ZONE)?\b",
    // Jan 5 2024
    r"MONTH \d\d?, \d{4}\b",
];

const PARTS: [(&str, &str); 6] = [
    (
        "DATE",
        r"\d{4}[-/.]\d\d[-/.]\d\d|\d{4}/\d\d?/\d\d?|\d\d?/\d\d?/\d\d(\d\d)?|\d\d[-.]\d\d[-.]\d{4}|\d\d?[-/]MONTH[-/]\d{4}",
    ),
    ("CLOCK", r"\d\d?:\d\d?:\d\d?(\.\d{1,9}|,\d{3}|:\d{1,3})?( [ap]m)?"),
    ("ZONE", r"z|[-+]\d\d| ?[-+](0\d|1[0-4]):?(00|30|45)( utc)?| utc| gmt"),
    ("MONTH", "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"),
    ("DAY", "(mon|tue|wed|thu|fri|sat|sun)"),
    ("HEX", "[0-9a-f]"),
];

pub struct Ids(Regex);

impl Default for Ids {
    fn default() -> Ids {
        let spell = |forms: String, (name, part): &(&str, &str)| forms.replace(name, part);
        let forms = PARTS.iter().fold(FORMS.join("|"), spell).replace('(', "(?:");
        let config = Regex::config().match_kind(MatchKind::All).auto_prefilter(false);
        let syntax = syntax::Config::new().unicode(false).case_insensitive(true);
        Ids(Regex::builder().configure(config).syntax(syntax).build(&forms).expect("a fixed text"))
    }
}

impl Ids {
    /// Where the one ends that starts at `at`.
    #[inline]
    pub fn end(&self, text: &str, at: usize) -> Option<usize> {
        let input = Input::new(text).range(at..text.len().min(at + LONGEST));
        let end = self.0.search_half(&input.anchored(Anchored::Yes))?.offset();
        // Without a digit, `::` is more likely from a name such as `Face::add`.
        let found = &text[at..end];
        (found.bytes().any(|byte| byte.is_ascii_digit()) || !found.contains("::")).then_some(end)
    }
}
