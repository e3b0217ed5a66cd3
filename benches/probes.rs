//! How many random reads a second this machine's memory serves: the floor under any hash table.

use std::hint::black_box;
use std::time::Instant;

const TABLE_BYTES: usize = 1 << 30;
const PROBES: u64 = 50_000_000;

/// With `chained`, each address depends on the last read, as it does without prefetching.
fn probe(table: &[u32], seed: u64, probes: u64, chained: bool) {
    let (mut random, mut sum) = (fastrand::Rng::with_seed(seed), 0);
    for _ in 0..probes {
        let index = random.u64(..) as usize ^ if chained { sum } else { 0 };
        sum += table[index & (table.len() - 1)] as usize;
    }
    black_box(sum);
}

fn main() -> std::io::Result<()> {
    let mut map = memmap2::MmapMut::map_anon(TABLE_BYTES)?;
    #[cfg(target_os = "linux")]
    map.advise(memmap2::Advice::HugePage)?;
    map.fill(1);
    let table: &[u32] = bytemuck::cast_slice(&map);
    let threads = std::thread::available_parallelism()?.get() as u64;
    for (name, chained, probes) in
        [("one at a time", true, PROBES / 10), ("overlapped", false, PROBES)]
    {
        let started = Instant::now();
        std::thread::scope(|scope| {
            for seed in 0..threads {
                scope.spawn(move || probe(table, seed, probes, chained));
            }
        });
        let rate = (threads * probes) as f64 / started.elapsed().as_secs_f64();
        println!("{name}: {:.0} million probes a second on {threads} threads", rate / 1e6);
    }
    Ok(())
}
