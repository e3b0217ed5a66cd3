//! Letters between all processes, over timely's channels.
//!
//! Each process is two timely workers: one scans, and one only shows that the process is alive.

use std::collections::VecDeque;
use std::io;
use std::mem::ManuallyDrop;
use std::net::{Shutdown, TcpStream};
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;
use timely::bytes::arc::Bytes;
use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::allocator::TcpBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::allocator::zero_copy::stream::Stream;
use timely::communication::{Allocator, Bytesable, Hooks, Pull, Push};

use super::Member;
use super::link::Link;
use crate::explore::binary;
use crate::kernel::model::Stop;

const WORKERS: usize = 2;
const HEARTBEAT: Duration = Duration::from_millis(500);

/// A process that has sent nothing for this long is lost.
const SILENCE: Duration = Duration::from_secs(10);

/// What one process tells another in one exchange.
pub struct Letter<Note> {
    pub note: Note,
    pub words: Vec<u64>,
}

/// On the wire: the sender and the note's length as two words, the words, the note.
#[derive(Default)]
struct Envelope {
    from: usize,
    note: Vec<u8>,
    words: Vec<u64>,
}

impl Bytesable for Envelope {
    fn from_bytes(bytes: Bytes) -> Self {
        let (head, body) = bytes.split_at(16);
        let [from, note_bytes]: [u64; 2] = bytemuck::pod_read_unaligned(head);
        let (words, note) = body.split_at(body.len() - note_bytes as usize);
        let words = words.chunks_exact(8).map(bytemuck::pod_read_unaligned).collect();
        Self { from: from as usize, note: note.to_vec(), words }
    }

    fn length_in_bytes(&self) -> usize {
        16 + 8 * self.words.len() + self.note.len()
    }

    fn into_bytes<W: io::Write>(&self, writer: &mut W) {
        let head = [self.from as u64, self.note.len() as u64];
        for part in [bytemuck::cast_slice(&head), bytemuck::cast_slice(&self.words), &self.note[..]]
        {
            writer.write_all(part).expect("timely reserved the length that we gave");
        }
    }
}

struct Channel {
    allocator: Allocator,
    senders: Vec<Box<dyn Push<Envelope>>>,
    receiver: Box<dyn Pull<Envelope>>,
}

impl Channel {
    fn new(builder: TcpBuilder) -> Self {
        let mut allocator = Allocator::Tcp(builder.build());
        let (senders, receiver) = allocator.allocate(0);
        Self { allocator, senders, receiver }
    }

    fn send(&mut self, worker: usize, envelope: Envelope) {
        self.senders[worker].send(envelope);
        self.senders[worker].done();
        self.allocator.release();
    }

    fn arrivals(&mut self) -> impl Iterator<Item = Envelope> {
        self.allocator.receive();
        self.allocator.events().borrow_mut().clear();
        std::iter::from_fn(|| self.receiver.recv())
    }
}

pub struct Mesh {
    rank: usize,
    hosts: Vec<String>,
    /// Never dropped: timely's own shutdown waits for every process, lost ones too.
    channel: ManuallyDrop<Channel>,
    links: Vec<Option<Link>>,
    inboxes: Vec<VecDeque<Envelope>>,
    lost: Option<Stop>,
}

impl Mesh {
    pub fn new(sockets: Vec<Option<TcpStream>>, member: &Member) -> io::Result<Self> {
        sockets.iter().flatten().try_for_each(|socket| socket.set_read_timeout(Some(SILENCE)))?;
        let links: Vec<Option<Link>> =
            sockets.into_iter().map(|socket| socket.map(Link::new)).collect();
        let streams = links
            .iter()
            .map(|link| link.as_ref().map(Link::try_clone).transpose())
            .collect::<io::Result<_>>()?;
        let hooks = Hooks::default();
        let local = ProcessBuilder::new_typed_vector(WORKERS, hooks.refill.clone(), None);
        let (builders, threads) =
            initialize_networking_from_sockets(local, streams, member.rank, WORKERS, hooks)?;
        std::mem::forget(threads);
        let mut builders = builders.into_iter();
        let (Some(scanner), Some(heart)) = (builders.next(), builders.next()) else {
            return Err(io::Error::other("timely made too few workers"));
        };
        let ranks = links.len();
        std::thread::Builder::new().spawn(move || {
            let mut channel = Channel::new(heart);
            loop {
                (0..ranks).for_each(|rank| channel.send(rank * WORKERS + 1, Envelope::default()));
                std::thread::sleep(HEARTBEAT);
                channel.arrivals().for_each(drop);
            }
        })?;
        let channel = ManuallyDrop::new(Channel::new(scanner));
        let inboxes = (0..ranks).map(|_| VecDeque::new()).collect();
        Ok(Self {
            rank: member.rank,
            hosts: member.hosts.clone(),
            channel,
            links,
            inboxes,
            lost: None,
        })
    }

    pub fn rank(&self) -> usize {
        self.rank
    }

    pub fn ranks(&self) -> usize {
        self.links.len()
    }

    pub fn bytes_sent(&self) -> u64 {
        self.links.iter().flatten().map(|link| link.state.bytes_sent.load(SeqCst)).sum()
    }

    /// Sends every rank the note and its own parcel of words, if it has one. Returns, by rank,
    /// what each sent here.
    pub fn exchange<Note: Serialize + DeserializeOwned>(
        &mut self,
        note: &Note,
        parcels: Vec<Vec<u64>>,
    ) -> Result<Vec<Letter<Note>>, Stop> {
        self.lost.clone().map_or(Ok(()), Err)?;
        let (note, mut parcels) = (binary::encode(note), parcels.into_iter());
        for rank in 0..self.ranks() {
            let envelope = Envelope {
                from: self.rank,
                note: note.clone(),
                words: parcels.next().unwrap_or_default(),
            };
            if rank == self.rank {
                self.inboxes[rank].push_back(envelope)
            } else {
                self.channel.send(rank * WORKERS, envelope)
            }
        }
        let letters: Result<Vec<_>, Stop> =
            (0..self.ranks()).map(|rank| self.receive(rank)).collect();
        letters.inspect_err(|stop| self.lost = Some(stop.clone()))
    }

    fn has_ended(&self, rank: usize) -> bool {
        self.links[rank].as_ref().is_none_or(|link| link.state.ended.load(SeqCst))
    }

    fn receive<Note: DeserializeOwned>(&mut self, rank: usize) -> Result<Letter<Note>, Stop> {
        let started = Instant::now();
        loop {
            // Read before the arrivals, so that a last letter is not taken for a loss.
            let ended = self.has_ended(rank);
            for envelope in self.channel.arrivals() {
                self.inboxes[envelope.from].push_back(envelope);
            }
            let fault = |what| Stop::Fault(format!("rank {rank} at {} {what}", self.hosts[rank]));
            match self.inboxes[rank].pop_front() {
                Some(Envelope { note, words, .. }) => {
                    return binary::decode(&note)
                        .map(|note| Letter { note, words })
                        .ok_or_else(|| fault("sent a damaged message"));
                }
                None if ended => return Err(fault("was lost")),
                // Most answers come sooner than a sleeping thread would wake.
                None if started.elapsed() < Duration::from_millis(2) => std::thread::yield_now(),
                None => self.channel.allocator.await_events(Some(HEARTBEAT)),
            }
        }
    }

    /// Leaves once every other process has had this one's last letter.
    pub fn close(mut self) {
        // Whoever answers this, or hangs up, has finished the exchange before it.
        let _ = self.exchange(&(), Vec::new());
        for link in self.links.iter().flatten() {
            let _ = link.shutdown(Shutdown::Both);
        }
    }
}
