//! Tests of the Rust core, as one program so that they share the oracle.

mod damage;
mod exact;
mod exercise;
mod oracle;
mod texts;
