//! The parts that a file is cut into: a simple statement, the header of a block, or what closes
//! one.

#[derive(Clone, Copy)]
pub struct Part {
    pub start: u32,
    /// How many blocks it is in, or its margin.
    pub depth: u32,
    /// The number of the part after its whole statement.
    pub next: u32,
    /// Whether it goes on with an earlier statement, as `else` and `}` do.
    pub continues: bool,
    /// Whether it only leads to the next statement, as a label or a decorator does.
    pub leads: bool,
}

/// The last part is empty, and starts after the last token.
pub struct Outline(pub Vec<Part>);
