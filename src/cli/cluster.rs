//! `railproof prove --cluster`.

use std::path::PathBuf;
use std::time::Duration;

use serde_json::json;

use super::args::seconds;
use super::console;
use crate::explore::Member;
use crate::explore::Settings;
use crate::explore::hosts;
use crate::input::Files;
use crate::kernel::model::Verdict;
use crate::kernel::source::{Error, Result};
use crate::logic::load::Loaded;
use crate::prove::{self, Shared};
use crate::report::text::stop_reason;

#[derive(clap::Args)]
#[command(next_help_heading = "Several machines")]
pub struct ClusterArgs {
    /// Share the proof among the processes in this file, one address:port a line. The link is for
    /// a trusted network
    #[arg(long, value_name = "HOSTS", requires = "rank", conflicts_with = "by_pairs")]
    pub cluster: Option<PathBuf>,
    /// This process's line in the hosts file, from 0. Rank 0 prints the result
    #[arg(long, value_name = "N", requires = "cluster")]
    rank: Option<usize>,
    /// How long to wait for the other processes to start
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = seconds, requires = "cluster")]
    cluster_wait: Duration,
}

impl ClusterArgs {
    pub fn member(&self, loaded: &Loaded, settings: &Settings) -> Result<Option<Member>> {
        let (Some(path), Some(rank)) = (&self.cluster, self.rank) else { return Ok(None) };
        let hosts = hosts::read(&Files::on_disk().text(path)?)?;
        if rank >= hosts.len() {
            let last = hosts.len() - 1;
            return Err(Error::new(format!(
                "there is no rank {rank}: {} lists ranks 0 to {last}",
                path.display()
            )));
        }
        Ok(Some(prove::member(loaded, settings, hosts, rank, self.cluster_wait)))
    }
}

/// What the other ranks than 0 say, and their exit code.
pub fn report_share(rank: usize, loaded: &Loaded, shared: &Shared, as_json: bool) -> Result<u8> {
    let (verdict, reason) = match &shared.verdict {
        Ok(verdict) => (*verdict, "rank 0 has the result".to_owned()),
        Err(stop) => (Verdict::Inconclusive, stop_reason(&loaded.model, stop)),
    };
    if as_json {
        console::print_json(
            &json!({"verdict": verdict, "reason": reason, "rank": rank, "bytes_sent": shared.bytes_sent}),
        )?;
    } else {
        console::note(&format!("rank {rank}: {verdict}: {reason}"));
    }
    Ok(verdict.exit_code())
}
