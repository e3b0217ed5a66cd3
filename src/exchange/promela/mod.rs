//! Nets as Promela, so that SPIN can confirm a proof. SPIN stores exactly our states.

mod functional;
mod place_transition;

pub use functional::text as functional_text;
pub use place_transition::text as place_transition_text;

/// SPIN refuses a `d_step` of about 2,000 statements.
const D_STEP_STATEMENTS: usize = 1500;

/// Statements that run one after the other, each whole in itself.
type Block = Vec<String>;

/// At least as many statements as SPIN counts in a text.
fn statements(text: &str) -> usize {
    1 + text.matches(';').count() + 3 * text.matches("::").count()
}

/// Cuts a block into runs that each count no more than `most` statements, if its parts allow that.
fn runs(block: &[String], most: usize) -> impl Iterator<Item = &[String]> {
    let mut rest = block;
    std::iter::from_fn(move || {
        let mut length = statements(rest.first()?);
        let fitting = rest[1..].iter().take_while(|statement| {
            length += statements(statement);
            length <= most
        });
        let run;
        (run, rest) = rest.split_at(1 + fitting.count());
        Some(run)
    })
}

/// A block of any length, for use inside `atomic`.
fn in_d_steps(block: &[String]) -> String {
    let d_step = |run: &[String]| format!("d_step {{ skip;\n      {} }}", run.join(";\n      "));
    runs(block, D_STEP_STATEMENTS).map(d_step).collect::<Vec<_>>().join(";\n      ")
}

/// The opening comment: how to run SPIN on the file, and what to expect.
fn header(state_bytes: usize, remarks: &str) -> String {
    let vector = (state_bytes + 64).next_multiple_of(1024);
    format!(
        "/* Written by railproof. To check it with SPIN:\n\
         \x20    spin -a FILE.pml\n\
         \x20    cc -O2 -DSAFETY -DNOREDUCE -DVECTORSZ={vector} -o pan pan.c\n\
         \x20    ./pan -n -m10000000\n\
         \x20  If pan reports \"max search depth too small\", its search is partial: raise -m.\n\
         \x20  {}\n*/\n\n",
        remarks.replace('\n', "\n   ")
    )
}

/// An identifier that is unique by its letter and number, and readable by its name.
fn identifier(letter: &str, number: usize, name: &str) -> String {
    let plain = name.chars().take(40).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
    format!("{letter}{number}_{}", plain.collect::<String>())
}

/// Text that stays a comment, also for the C preprocessor.
fn comment(text: &str) -> String {
    let harmless = |c: char| if c.is_control() || matches!(c, '*' | '\\' | '?') { '_' } else { c };
    format!("/* {} */", text.chars().take(400).map(harmless).collect::<String>())
}

/// Terms joined by `&&`.
fn conjunction(terms: impl IntoIterator<Item = String>) -> String {
    let terms: Vec<String> = terms.into_iter().collect();
    if terms.is_empty() { "true".to_owned() } else { terms.join(" && ") }
}
