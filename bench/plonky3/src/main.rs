//! Plonky3 as a yardstick. Reads one request as JSON on standard input and answers in JSON.
//! `crate.ts` beside this crate is the caller; `RAYON_NUM_THREADS` sets the threads.

mod answers;
mod hashes;
mod timings;

use p3_baby_bear::BabyBear;
use p3_field::extension::BinomialExtensionField;
use serde::Deserialize;

// Plonky3's own benchmarks also replace the system allocator, which returns large blocks to the
// kernel and so pays for page faults in every run.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Val = BabyBear;
type Ext = BinomialExtensionField<Val, 4>;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Request {
    Answer(answers::Question),
    Time(timings::Job),
}

fn main() -> Result<(), serde_json::Error> {
    let reply = match serde_json::from_reader(std::io::stdin().lock())? {
        Request::Answer(question) => serde_json::json!(answers::answer(question)),
        Request::Time(job) => serde_json::json!(timings::time(&job)),
    };
    println!("{reply}");
    Ok(())
}
