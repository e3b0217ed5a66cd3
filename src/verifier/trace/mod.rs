//! Trace files and timed scripts: one step a line, in the words of the net language.

mod read;
pub mod words;

use serde_json::{Map, Value};

use crate::kernel::model::{in_quotes, quoted};
use crate::kernel::source::Span;

/// The version that this release writes, and the newest that it reads.
const VERSION: u32 = 1;

/// Where a trace comes from. Paths are relative to the trace file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Header {
    pub certificate: Option<String>,
    /// The part of a proof by pairs.
    pub part: Option<String>,
    pub model: Option<String>,
    pub properties: Option<String>,
    /// A station's options, where they are not the default ones.
    pub options: Map<String, Value>,
    /// The property that the trace is evidence for.
    pub shows: Option<String>,
    /// The last step returns to the state reached after this many steps.
    pub loops_to: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Script {
    pub header: Header,
    pub lines: Vec<Line>,
}

#[derive(Clone, Debug)]
pub struct Line {
    pub order: Order,
    #[cfg_attr(not(feature = "prover"), expect(dead_code, reason = "only the prover reads it"))]
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Order {
    /// The words that name a step.
    Step(Vec<String>),
    /// Lets this many milliseconds pass.
    Wait(u64),
    /// Lets time pass until the clock shows this many milliseconds.
    At(u64),
}

/// A trace file. Each step is its name and a comment, which may be empty.
pub fn text(remark: &str, header: &Header, steps: &[(String, String)]) -> String {
    let mut lines: Vec<String> = remark.lines().map(|line| format!("# {line}")).collect();
    lines.push(format!("railproof trace {VERSION}"));
    let named = [
        ("certificate", &header.certificate),
        ("part", &header.part),
        ("model", &header.model),
        ("properties", &header.properties),
        ("shows", &header.shows),
    ];
    for (word, name) in named {
        lines.extend(name.iter().map(|name| format!("{word} {}", in_quotes(name))));
    }
    let options = header.options.iter();
    lines
        .extend(options.map(|(name, value)| format!("option {} {}", quoted(name), setting(value))));
    lines.extend(header.loops_to.map(|steps| format!("loops to {steps}")));
    lines.push(String::new());
    for (name, comment) in steps {
        let comment = comment.replace(['\n', '\r'], " ");
        lines.push(if comment.is_empty() {
            name.clone()
        } else {
            format!("{name:<44} # {comment}")
        });
    }
    lines.join("\n") + "\n"
}

fn setting(value: &Value) -> String {
    match value {
        Value::String(text) => in_quotes(text),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(setting).collect::<Vec<_>>().join(", "))
        }
        other => other.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::kernel::source::Source;

    fn orders(text: &str) -> Vec<Order> {
        let script = Script::read(&Source::new("test", text)).unwrap();
        script.lines.into_iter().map(|line| line.order).collect()
    }

    #[test]
    fn a_header_reads_back() {
        let options = json!({"trains": 3, "overrun": true, "routes": ["1", "A \"B\""]});
        let header = Header {
            model: Some("../a b/#1.fpn".to_owned()),
            options: options.as_object().unwrap().clone(),
            shows: Some("<script>".to_owned()),
            loops_to: Some(2),
            ..Header::default()
        };
        let written = text("two\nlines", &header, &[("model".to_owned(), "a\nb".to_owned())]);
        let script = Script::read(&Source::new("test", written)).unwrap();
        assert_eq!((script.header, script.lines.len()), (header, 1));
    }

    #[test]
    fn names_need_no_quotes() {
        let bare = orders("request.HW-Main # why\nT:a-b->c do x:=y");
        assert_eq!(bare, orders("\"request.HW-Main\"\nT : \"a-b\" -> c do x := y"));
        assert!(Script::read(&Source::new("test", "\"open\"\"\nnext\"")).is_err());
    }

    #[test]
    fn times_are_read_in_every_spelling() {
        let step = |word: &str| Order::Step(vec![word.to_owned()]);
        assert_eq!(
            orders("wait 2 s\nwait 2.5s\nat 7500 ms: go\nat 8 s go\nwait"),
            [
                Order::Wait(2000),
                Order::Wait(2500),
                Order::At(7500),
                step("go"),
                Order::At(8000),
                step("go"),
                step("wait")
            ]
        );
    }
}
