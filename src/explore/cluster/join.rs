//! Finding the other processes, and checking that they prove the same thing.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

use crate::explore::Limits;
use crate::kernel::model::Stop;

const MAGIC: &[u8; 16] = b"railproof joins\n";
const GREETING_BYTES: usize = 16 + 8 + 32;

/// How long one attempt to connect, or one greeting, may take.
const PATIENCE: Duration = Duration::from_secs(2);

/// This process's place among the others.
pub struct Member {
    /// `address:port` for each rank.
    pub hosts: Vec<String>,
    pub rank: usize,
    /// A hash of the version and the inputs.
    pub fingerprint: [u8; 32],
    /// How long to wait for the others to start.
    pub wait: Duration,
}

pub enum JoinFailure {
    /// The processes were started wrongly.
    Refused(String),
    Stopped(Stop),
}

/// A socket for each other rank. Each process calls the lower ranks and answers the higher ones.
pub fn connect(member: &Member, limits: &Limits) -> Result<Vec<Option<TcpStream>>, JoinFailure> {
    let Member { hosts, rank, .. } = member;
    let listener = TcpListener::bind(&hosts[*rank])
        .and_then(|listener| listener.set_nonblocking(true).map(|()| listener))
        .map_err(|cause| {
            JoinFailure::Refused(format!("cannot listen on {}: {cause}", hosts[*rank]))
        })?;
    let started = Instant::now();
    let mut sockets: Vec<Option<TcpStream>> = hosts.iter().map(|_| None).collect();
    let mut stranger = None;
    while let Some(missing) =
        (0..hosts.len()).find(|other| other != rank && sockets[*other].is_none())
    {
        limits.check(0).map_err(JoinFailure::Stopped)?;
        // Those that differ wait a little longer, so that every process hears of it.
        if started.elapsed()
            > if stranger.is_some() { member.wait.min(PATIENCE) } else { member.wait }
        {
            let absent = format!(
                "rank {missing} at {} did not join within {} s",
                hosts[missing],
                member.wait.as_secs_f64()
            );
            return Err(stranger.map_or(JoinFailure::Stopped(Stop::Fault(absent)), differs));
        }
        let socket = if missing < *rank {
            call(&hosts[missing])
        } else {
            listener.accept().map(|(socket, _)| socket)
        };
        // Whatever else knocks on the port is turned away, and the wait goes on.
        match socket.and_then(|socket| greet(socket, member)) {
            Ok((other, agrees, socket)) => {
                let expected = if missing < *rank {
                    other == missing
                } else {
                    other > *rank && sockets.get(other).is_some_and(Option::is_none)
                };
                if !agrees || !expected {
                    stranger = Some(other);
                }
                if expected {
                    sockets[other] = Some(socket);
                }
            }
            Err(_) => std::thread::sleep(Duration::from_millis(2)),
        }
    }
    stranger.map_or(Ok(sockets), |other| Err(differs(other)))
}

fn differs(rank: usize) -> JoinFailure {
    JoinFailure::Refused(format!(
        "rank {rank} does not match this process: all must have the same build of railproof, the same inputs and options (--keep-going too), the same hosts and a rank of their own"
    ))
}

fn call(host: &str) -> io::Result<TcpStream> {
    let mut attempts =
        host.to_socket_addrs()?.map(|address| TcpStream::connect_timeout(&address, PATIENCE));
    attempts.find(Result::is_ok).unwrap_or_else(|| Err(io::ErrorKind::NotConnected.into()))
}

/// The other's rank, and whether its fingerprint is ours.
fn greet(mut socket: TcpStream, member: &Member) -> io::Result<(usize, bool, TcpStream)> {
    socket.set_nonblocking(false)?;
    socket.set_nodelay(true)?;
    socket.set_read_timeout(Some(PATIENCE))?;
    socket.write_all(
        &[&MAGIC[..], &(member.rank as u64).to_le_bytes(), &member.fingerprint].concat(),
    )?;
    let mut greeting = [0; GREETING_BYTES];
    socket.read_exact(&mut greeting)?;
    let after_magic = greeting.strip_prefix(MAGIC).and_then(<[u8]>::split_first_chunk);
    let (rank, fingerprint) = after_magic.ok_or(io::ErrorKind::InvalidData)?;
    Ok((u64::from_le_bytes(*rank) as usize, fingerprint == member.fingerprint, socket))
}
