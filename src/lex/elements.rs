//! The elements of JSX that the lexer is within.

use hashbrown::HashMap;

#[derive(Clone, Copy)]
pub enum Mode {
    /// Within a tag, and within this many brackets of its type arguments.
    Tag { start: u32, opens: bool, angles: usize },
    /// Within the element that starts at this byte.
    Text(u32),
    /// Code, until the brace that closes at this count of frames and depth of brackets.
    Hole(usize, usize),
}

#[derive(Default)]
pub struct Jsx<'a> {
    /// Innermost last.
    pub modes: Vec<Mode>,
    /// By the name of an element, where its last closing tag is.
    closers: Option<HashMap<&'a str, usize>>,
}

pub fn name_at(text: &str, at: usize) -> &str {
    let is_within = |c: char| c.is_alphanumeric() || "_$-".contains(c);
    text[at..].split(|c| !is_within(c)).next().unwrap_or_default()
}

impl<'a> Jsx<'a> {
    pub fn reserve(&mut self, modes: usize) -> crate::plst::Result<()> {
        Ok(self.modes.try_reserve(modes)?)
    }

    /// Whether what comes next is markup, and not code.
    #[inline(always)]
    pub fn is_in_markup(&self) -> bool {
        matches!(self.modes.last(), Some(Mode::Tag { .. } | Mode::Text(_)))
    }

    /// Text is read only where a closing tag will end it. So `<T>(x: T) => x` has none.
    pub fn is_closed(&mut self, text: &'a str, at: usize) -> bool {
        let closers = self.closers.get_or_insert_with(|| {
            memchr::memmem::find_iter(text.as_bytes(), b"</")
                .map(|at| (name_at(text, at + 2), at))
                .collect()
        });
        closers.get(name_at(text, at + 1)).is_some_and(|&closer| closer > at)
    }
}
