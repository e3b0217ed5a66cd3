//! `DEFRMACRO`: templates, in which a relay's number says which argument gives its real one.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::forms::{Form, Kind, Name, fault};
use super::limits;
use crate::kernel::source::{Diagnostic, Result, Span};

#[derive(Default)]
pub struct Macros {
    templates: FxHashMap<String, Template>,
    forms_made: usize,
}

#[derive(Clone)]
struct Template {
    count: usize,
    body: Form,
}

impl Macros {
    /// The first definition of a name wins.
    pub fn define(&mut self, form: &Form, parts: &[Form]) -> Result<()> {
        let [name, count, body] = parts else {
            return form.expected("(DEFRMACRO name count template)");
        };
        let Some(name) = name.symbol() else { return name.expected("the macro's name") };
        let Kind::Whole(count @ 1..=9) = count.kind else {
            return count.expected("the number of arguments, from 1 to 9");
        };
        let template = Template { count: count as usize, body: body.clone() };
        self.templates.entry(name.to_owned()).or_insert(template);
        Ok(())
    }

    /// Counts work, which a few lines of macros, labels or includes can multiply without end.
    pub fn spend(&mut self, forms: usize, span: &Span) -> Result<()> {
        self.forms_made += forms;
        if self.forms_made > limits::FORMS {
            let message = format!("macros, labels and files grow to over {} forms", limits::FORMS);
            return fault(message, span);
        }
        Ok(())
    }

    /// `built_in` are the other words that could stand where the call does.
    pub fn expand(&mut self, call: &Form, built_in: &[&str]) -> Result<Form> {
        let Some((name, arguments)) = call.call() else {
            return call.expected(&format!("a list that begins with {}", built_in.join(", ")));
        };
        let Some(Template { count, body }) = self.templates.get(name).cloned() else {
            let mut known: Vec<&str> = self.templates.keys().map(String::as_str).collect();
            known.sort_unstable();
            let message =
                format!("`{name}` is neither a macro so far, nor a word that can stand here");
            let fault = Diagnostic::error(message).at(&call.span);
            return Err(fault.suggest(name, built_in.iter().copied().chain(known)).into());
        };
        if arguments.len() != count {
            let message = format!("`{name}` takes {count} arguments, and has {}", arguments.len());
            return Err(Diagnostic::error(message)
                .at(&call.span)
                .also(&body.span, "its template")
                .into());
        }
        self.fill(&body, arguments, &Arc::new(call.span.clone()))
    }

    fn fill(&mut self, template: &Form, arguments: &[Form], call: &Arc<Span>) -> Result<Form> {
        let span = Span { instance: Some(Arc::clone(call)), ..template.span.clone() };
        self.spend(1, &span)?;
        let argument = |number: u64| match arguments.get((number as usize).wrapping_sub(1)) {
            Some(argument) => Ok(argument),
            None => fault(format!("the macro has no argument {number}"), &span),
        };
        let kind = match (&template.kind, template.call()) {
            (_, Some(("ARG", [number]))) => {
                return argument(number.whole("the number of an argument")?).cloned();
            }
            (Kind::List { items, .. }, _) => {
                let items = items.iter().map(|item| self.fill(item, arguments, call));
                return Form::list(items.collect::<Result<_>>()?, span);
            }
            (Kind::Relay(name), _) if name.number > 0 => {
                let given = argument(name.number)?;
                let (Kind::Whole(number) | Kind::Relay(Name { number, .. })) = given.kind else {
                    return given
                        .expected(&format!("a number or a relay, for the macro's `{name}`"));
                };
                Kind::Relay(Name::new(number, &name.suffix))
            }
            (plain, _) => plain.clone(),
        };
        Ok(Form { kind, span })
    }
}
