//! A socket for timely's threads that reports a lost process, where timely itself would panic.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::thread::Thread;

use timely::communication::allocator::zero_copy::stream::Stream;

pub struct Link {
    socket: TcpStream,
    pub state: Arc<LinkState>,
}

pub struct LinkState {
    /// Nothing more will arrive. All that did has been passed on.
    pub ended: AtomicBool,
    pub bytes_sent: AtomicU64,
    waiter: Thread,
}

impl Link {
    /// The calling thread is woken when the link ends.
    pub fn new(socket: TcpStream) -> Self {
        let state =
            LinkState { ended: false.into(), bytes_sent: 0.into(), waiter: std::thread::current() };
        Self { socket, state: Arc::new(state) }
    }
}

impl Read for Link {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.socket.read(buffer) {
                Ok(length) if length > 0 => return Ok(length),
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                _ => break,
            }
        }
        self.state.ended.store(true, SeqCst);
        self.state.waiter.unpark();
        loop {
            std::thread::park();
        }
    }
}

impl Write for Link {
    /// A failure is dropped here, since the reading side meets it too.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let _ = self.socket.write_all(bytes);
        self.state.bytes_sent.fetch_add(bytes.len() as u64, SeqCst);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Link {
    fn try_clone(&self) -> io::Result<Self> {
        Ok(Self { socket: self.socket.try_clone()?, state: Arc::clone(&self.state) })
    }

    fn set_nonblocking(&self, nonblocking: bool) -> io::Result<()> {
        self.socket.set_nonblocking(nonblocking)
    }

    fn shutdown(&self, how: Shutdown) -> io::Result<()> {
        self.socket.shutdown(how).or(Ok(()))
    }
}
