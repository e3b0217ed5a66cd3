use std::net::{TcpListener, TcpStream};
use std::process::{Child, Stdio};
use std::sync::atomic::{AtomicU16, Ordering};
use std::time::Duration;

use super::{CROSSING, FAULTY_JUNCTION, JUNCTION, endless_nets, prove, proving, result};
use crate::support::{Ran, Scratch};

struct Loopback {
    scratch: Scratch,
    hosts: Vec<String>,
}

impl Loopback {
    fn new(ranks: usize) -> Self {
        // Below the range from which outgoing connections take theirs, and never given out twice.
        static TAKEN: AtomicU16 = AtomicU16::new(0);
        let port = || {
            12_000 + (std::process::id() % 190) as u16 * 100 + TAKEN.fetch_add(1, Ordering::Relaxed)
        };
        let free = std::iter::repeat_with(|| format!("127.0.0.1:{}", port()))
            .filter(|host| TcpListener::bind(host).is_ok());
        let (scratch, hosts) = (Scratch::new(), free.take(ranks).collect::<Vec<_>>());
        scratch.write("hosts", format!("# loopback\r\n{}\r\n", hosts.join("\r\n")));
        Self { scratch, hosts }
    }

    fn path(&self, name: &str) -> String {
        self.scratch.path(name).display().to_string()
    }

    fn start(&self, rank: usize, files: &[&str], options: &[&str]) -> Child {
        let mut command = proving(files, options);
        command.args(["--cluster", &self.path("hosts"), "--rank", &rank.to_string()]);
        command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    /// What rank 0 gives. Every rank must exit with the code.
    fn prove(&self, files: &[&str], options: &[&str], code: i32) -> Ran {
        let children: Vec<_> =
            (0..self.hosts.len()).map(|rank| self.start(rank, files, options)).collect();
        children
            .into_iter()
            .map(|child| ended(child).exits(code))
            .collect::<Vec<_>>()
            .swap_remove(0)
    }
}

fn ended(child: Child) -> Ran {
    Ran::of(&child.wait_with_output().unwrap())
}

#[test]
fn several_processes_keep_going_together_or_not_at_all() {
    let alone = prove(&FAULTY_JUNCTION, &["--keep-going"]).exits(1);
    assert_eq!(alone.json()["stop"], "complete");
    let together = Loopback::new(2).prove(&FAULTY_JUNCTION, &["--keep-going"], 1);
    assert_eq!(result(&together), result(&alone));
    let cluster = Loopback::new(2);
    let mixed = [cluster.start(0, &JUNCTION, &["--keep-going"]), cluster.start(1, &JUNCTION, &[])];
    mixed.into_iter().for_each(|child| _ = ended(child).exits(2).says("--keep-going"));
}

#[test]
fn several_processes_give_the_result_and_tree_of_one() {
    for (files, ranks, code) in
        [(JUNCTION, 2, 0), (CROSSING, 3, 0), (FAULTY_JUNCTION, 2, 1), (FAULTY_JUNCTION, 3, 1)]
    {
        let cluster = Loopback::new(ranks);
        let alone = prove(&files, &["--certificate", &cluster.path("alone")]).exits(code);
        let together = cluster.prove(&files, &["--certificate", &cluster.path("together")], code);
        assert_eq!(result(&together), result(&alone));
        let tree = |folder| std::fs::read(cluster.scratch.path(folder).join("states.bin")).unwrap();
        assert!(tree("together") == tree("alone"));
        if files != JUNCTION {
            cluster.scratch.run(&["verify", "together"]).exits(0);
        }
    }
}

#[test]
fn a_limit_ends_every_process() {
    let limit = ["--max-states", "5000"];
    assert_eq!(
        result(&Loopback::new(2).prove(&CROSSING, &limit, 3)),
        result(&prove(&CROSSING, &limit))
    );
}

#[test]
fn a_checkpoint_passes_between_clusters_of_any_size_and_one_process() {
    let scratch = Scratch::new();
    let [saved, whole, resumed] =
        ["saved", "whole", "resumed"].map(|name| scratch.path(name).display().to_string());
    let resume =
        |more: [&'static str; 2]| [&["--checkpoint", &saved, "--resume"], &more[..]].concat();
    Loopback::new(2).prove(&CROSSING, &resume(["--max-states", "5000"]), 3);
    prove(&CROSSING, &resume(["--max-states", "9000"])).exits(3).says("resuming from ");
    Loopback::new(3).prove(&CROSSING, &resume(["--max-states", "20000"]), 3).says("resuming from ");
    let last = ["--checkpoint", &saved, "--resume", "--certificate", &resumed];
    let ended = Loopback::new(2).prove(&CROSSING, &last, 0).says("resuming from 20,000");
    assert_eq!(result(&ended), result(&prove(&CROSSING, &["--certificate", &whole])));
    let tree = |folder| std::fs::read(scratch.path(folder).join("states.bin")).unwrap();
    assert!(tree("resumed") == tree("whole"));
}

#[test]
fn a_killed_process_ends_the_others_inconclusive() {
    for victim in [0, 2] {
        let cluster = Loopback::new(3);
        cluster.scratch.write("n.fpn", endless_nets());
        let start = |rank| {
            let saved = cluster.path("saved");
            let options = ["--threads", "1", "--max-time", "60", "--checkpoint", &saved];
            cluster.start(rank, &[&cluster.path("n.fpn")], &options)
        };
        // A process listens only until all have joined, so the scan has begun once rank 0 stops.
        let mut children = vec![start(0)];
        let listens = || {
            std::thread::sleep(Duration::from_millis(10));
            TcpStream::connect(&cluster.hosts[0]).is_ok()
        };
        assert!((0..2000).any(|_| listens()));
        children.extend([start(1), start(2)]);
        assert!((0..2000).any(|_| !listens()));
        super::checkpoints::wait_for(&cluster.scratch.path("saved/checkpoint.bin"));
        let mut killed = children.remove(victim);
        killed.kill().and_then(|()| killed.wait()).unwrap();
        for child in children {
            ended(child).exits(3).says("inconclusive").says("rank ");
        }
        let again = ["prove", "n.fpn", "--checkpoint", "saved", "--resume", "--max-states", "1"];
        cluster.scratch.run(&again).exits(3).says("resuming from").says("the limit on states");
    }
}

#[test]
fn an_absent_process_is_inconclusive() {
    for rank in [0, 1] {
        let cluster = Loopback::new(2);
        ended(cluster.start(rank, &CROSSING, &["--cluster-wait", "0.2"]))
            .exits(3)
            .says("did not join");
    }
}

#[test]
fn processes_with_other_inputs_refuse_each_other() {
    let cluster = Loopback::new(2);
    for child in [cluster.start(0, &JUNCTION, &[]), cluster.start(1, &FAULTY_JUNCTION, &[])] {
        ended(child).exits(2).says("does not match this process");
    }
}

#[test]
fn a_wrong_hosts_file_or_rank_is_refused() {
    let cluster = Loopback::new(1);
    ended(cluster.start(1, &CROSSING, &[])).exits(2).says("there is no rank 1");
    cluster.scratch.write("hosts", "127.0.0.1:7101\n127.0.0.1\n");
    ended(cluster.start(0, &CROSSING, &[])).exits(2).says("hosts:2").says("address:port");
}
