//! How far the reader goes before it refuses a file. `docs/relays.md` lists these.

/// Of brackets, macro calls, labels and included files, all counted together.
pub const NESTING: usize = 90;
/// Characters in a name or a number.
pub const WORD: usize = 64;
/// Forms that are read, made by macros or copied from labels.
pub const FORMS: usize = 1_000_000;
/// Contacts in all circuits, with macros and labels expanded.
pub const CONTACTS: usize = 250_000;
/// Straight pieces of track.
pub const SEGMENTS: usize = 10_000;
/// The changes after which the simulator gives up on one outside change.
pub const RACE: usize = 600;
/// Outside changes that the field may make before the start-up has to be over.
pub const FIELD_CHANGES: usize = 100_000;
