//! The hosts file of a cluster: one `address:port` a line.

use std::sync::Arc;

use crate::kernel::source::{Diagnostic, Error, Result, Source};

const MOST_HOSTS: usize = 1024;

pub fn read(source: &Arc<Source>) -> Result<Vec<String>> {
    let (mut hosts, mut start) = (Vec::<String>::new(), 0);
    for line in source.text.split_inclusive('\n') {
        let span = source.span(start..start + line.trim_end().len());
        start += line.len();
        let host = line.split('#').next().unwrap_or_default().trim();
        let well_formed = |(address, port): (&str, &str)| {
            !address.is_empty()
                && !address.contains(' ')
                && port.parse::<u16>().is_ok_and(|port| port > 0)
        };
        let fault = match host {
            "" => continue,
            _ if !host.rsplit_once(':').is_some_and(well_formed) => {
                "expected `address:port`, such as 10.0.0.1:7101".to_owned()
            }
            _ if hosts.iter().any(|earlier| earlier == host) => format!("{host} is listed twice"),
            _ if hosts.len() == MOST_HOSTS => {
                format!("a cluster has at most {MOST_HOSTS} processes")
            }
            _ => {
                hosts.push(host.to_owned());
                continue;
            }
        };
        return Err(Diagnostic::error(fault).at(&span).into());
    }
    if hosts.is_empty() {
        Err(Error::new(format!("{} lists no host", source.name)))
    } else {
        Ok(hosts)
    }
}
