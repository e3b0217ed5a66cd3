//! What is gathered while a railML 2 file is read.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::courses2::Switch;
use super::naming::{Label, Naming};
use super::routes::SignalNames;
use super::service::Service;
use crate::exchange::import::network::{Network, Port};
use crate::input::xml::Element;
use crate::kernel::source::Result;

pub(super) struct Reader<'a, 'n> {
    pub network: &'n mut Network,
    pub service: Service<'a>,
    pub signals: SignalNames<'a>,
    pub switches: FxHashMap<&'a str, Switch<'a>>,
    pub naming: Naming<'a>,
    /// Each `connection` by its id, with the port that it stands for.
    pub connections: IndexMap<&'a str, (Element<'a>, Port)>,
    /// Each `trackBegin` and `trackEnd`.
    pub ends: Vec<(Element<'a>, Port)>,
    pub unread: Vec<Element<'a>>,
}

impl<'a> Reader<'a, '_> {
    pub fn name(&mut self, element: Element<'a>) -> String {
        self.naming.keep(Label::of(element), &mut self.network.names, &mut self.network.notes)
    }

    pub fn expect_connection(&mut self, connection: Element<'a>, port: Port) -> Result<()> {
        let id = connection.required("id")?.trim();
        match self.connections.insert(id, (connection, port)) {
            None => Ok(()),
            Some((first, _)) => {
                let fault = connection.error(format!("two connections have the id `{id}`"));
                Err(fault.also(&first.span(), "the first").into())
            }
        }
    }
}

pub(super) fn child<'a>(parent: Element<'a>, name: &str) -> Result<Element<'a>> {
    let fault = || parent.error(format!("this `{}` has no `{name}`", parent.name())).into();
    parent.child(name).ok_or_else(fault)
}
