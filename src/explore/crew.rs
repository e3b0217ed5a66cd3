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

    /// Does the tasks side by side, at most one a thread. The same thread always has the nth task,
    /// so what it wrote last time is still in its cache. The calling thread has the first.
    pub fn run<Task: Send>(
        &mut self,
        mut tasks: impl Iterator<Item = Task>,
        work: impl Fn(Task) + Sync,
    ) {
        let Some(own) = tasks.next() else { return };
        let others: Vec<_> = tasks.map(|task| Mutex::new(Some(task))).collect();
        let busy = AtomicUsize::new(others.len());
        let run_other = |index: usize| {
            if let Some(task) = others.get(index).and_then(|slot| slot.lock().ok()?.take()) {
                work(task);
                busy.fetch_sub(1, Ordering::Relaxed);
            }
        };
        if !others.is_empty() && self.pool.is_none() {
            self.pool = ThreadPoolBuilder::new().num_threads(self.threads - 1).build().ok();
        }
        let pool = if others.is_empty() { None } else { self.pool.as_ref() };
        match pool {
            None => work(own),
            Some(pool) => pool.in_place_scope(|scope| {
                scope.spawn_broadcast(|_, thread| run_other(thread.index()));
                work(own);
                // The others are about to finish, and waking from sleep takes longer than waiting.
                for _ in 0..2000 {
                    if busy.load(Ordering::Relaxed) == 0 {
                        break;
                    }
                    std::thread::yield_now();
                }
            }),
        }
        // Whatever no thread could be started for.
        (0..others.len()).for_each(run_other);
    }

    /// Does `work` on every item. Each thread has one of the `tools`, and meets its items in their
    /// order.
    pub fn share<Tool: Send, Item>(
        &mut self,
        tools: &mut [Tool],
        items: impl Iterator<Item = Item> + Send,
        work: impl Fn(&mut Tool, Item) + Sync,
    ) {
        let items = Mutex::new(items);
        self.run(tools.iter_mut(), |tool| {
            std::iter::from_fn(|| items.lock().ok()?.next()).for_each(|item| work(tool, item))
        });
    }
}
