//! Tests of the Rust core, as one program so that they share the oracle.

mod exact;
mod oracle;
