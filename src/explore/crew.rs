//! Threads that stay ready between the short phases of a scan.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon_core::{ThreadPool, ThreadPoolBuilder};

/// Started when first needed, so a small model starts none.
pub struct Crew {
    threads: usize,
    pool: Option<ThreadPool>,
}

impl Crew {
    pub fn new(threads: usize) -> Self {
        Self { threads, pool: None }
    }

    /// Does `work` on every item. Each thread has one of the `tools`, and meets its items in their
    /// order. With a single tool, the calling thread does it all.
    pub fn share<Tool: Send, Item>(
        &mut self,
        tools: &mut [Tool],
        items: impl Iterator<Item = Item> + Send,
        work: impl Fn(&mut Tool, Item) + Sync,
    ) {
        let Some((own, others)) = tools.split_first_mut() else { return };
        if !others.is_empty() && self.pool.is_none() {
            self.pool = ThreadPoolBuilder::new().num_threads(self.threads - 1).build().ok();
        }
        let Some(pool) = self.pool.as_ref().filter(|_| !others.is_empty()) else {
            return items.for_each(|item| work(own, item));
        };
        let items = Mutex::new(items);
        let take_turns = |tool: &mut Tool| {
            std::iter::from_fn(|| items.lock().ok()?.next()).for_each(|item| work(tool, item))
        };
        let busy = AtomicUsize::new(others.len());
        pool.in_place_scope(|scope| {
            for tool in others {
                scope.spawn(|_| {
                    take_turns(tool);
                    busy.fetch_sub(1, Ordering::Relaxed);
                });
            }
            take_turns(own);
            // The others are about to finish, and waking from sleep takes longer than waiting.
            for _ in (0..2000).take_while(|_| busy.load(Ordering::Relaxed) > 0) {
                std::thread::yield_now();
            }
        });
    }
}
