//! Warm medians. Whatever involves a DFT is run with each of Plonky3's fast ones, and the best is reported.

use std::array::from_fn;
use std::hint::black_box;
use std::time::Instant;

use p3_baby_bear::{
    BABYBEAR_POSEIDON2_RC_16_EXTERNAL_FINAL, BABYBEAR_POSEIDON2_RC_16_EXTERNAL_INITIAL,
    BABYBEAR_POSEIDON2_RC_16_INTERNAL, GenericPoseidon2LinearLayersBabyBear as Layers,
    default_babybear_poseidon2_16,
};
use p3_commit::{ExtensionMmcs, Mmcs};
use p3_dft::{Radix2DFTSmallBatch, Radix2DitParallel, TwoAdicSubgroupDft};
use p3_field::{Field, PackedValue};
use p3_fri::{FriParameters, TwoAdicFriPcs};
use p3_matrix::dense::RowMajorMatrix;
use p3_monty_31::dft::RecursiveDft;
use p3_poseidon2_air::{Poseidon2Air, RoundConstants, generate_trace_rows};
use p3_symmetric::Permutation;
use p3_uni_stark::{StarkConfig, StarkGenericConfig, prove, verify};
use serde::{Deserialize, Serialize};

use crate::hashes::{self, Packed};
use crate::{Ext, Val};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Job {
    runs: usize,
    log_height: usize,
    #[serde(flatten)]
    task: Task,
}

#[derive(Deserialize)]
#[serde(tag = "op", rename_all = "camelCase", rename_all_fields = "camelCase")]
enum Task {
    /// One permutation for each row, on one thread.
    Permute,
    Extend {
        width: usize,
        log_blowup: usize,
    },
    Commit {
        width: usize,
        hash: Hash,
    },
    /// From the inputs of the permutations to the proof: filling in the trace is counted.
    Prove {
        hash: Hash,
        fri: Fri,
    },
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Hash {
    Poseidon2,
    Blake3,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Fri {
    log_blowup: usize,
    log_arity: usize,
    log_final_length: usize,
    queries: usize,
    grinding: Grinding,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Grinding {
    out_of_domain: usize,
    batching: usize,
    folding: usize,
    queries: usize,
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Timing {
    ms: f64,
    dft: Option<&'static str>,
    proof_bytes: Option<usize>,
}

/// The fastest of `$timing` over the DFTs. They differ in type, hence a macro.
macro_rules! with_best_dft {
    (|$dft:ident| $timing:expr) => {
        [
            Timing {
                dft: Some("Radix2DitParallel"),
                ..{
                    let $dft = Radix2DitParallel::<Val>::default();
                    $timing
                }
            },
            Timing {
                dft: Some("Radix2DFTSmallBatch"),
                ..{
                    let $dft = Radix2DFTSmallBatch::<Val>::default();
                    $timing
                }
            },
            Timing {
                dft: Some("RecursiveDft"),
                ..{
                    let $dft = RecursiveDft::<Val>::default();
                    $timing
                }
            },
        ]
        .into_iter()
        .min_by(|a, b| a.ms.total_cmp(&b.ms))
        .expect("three timings")
    };
}

macro_rules! with_hash {
    ($hash:expr, |$mmcs:ident, $challenger:pat_param| $timing:expr) => {
        match $hash {
            Hash::Poseidon2 => {
                let ($mmcs, $challenger) = hashes::poseidon2();
                $timing
            }
            Hash::Blake3 => {
                let ($mmcs, $challenger) = hashes::blake3();
                $timing
            }
        }
    };
}

pub fn time(job: &Job) -> Timing {
    let height = 1 << job.log_height;
    match &job.task {
        Task::Permute => time_permutations(job),
        Task::Extend { width, log_blowup } => with_best_dft!(|dft| {
            // The prover's trace comes with room for its extension, too.
            let input = |run| {
                let mut values = elements(run, height * width);
                values.reserve_exact((values.len() << log_blowup) - values.len());
                RowMajorMatrix::new(values, *width)
            };
            median(job, input, |matrix| dft.coset_lde_batch(matrix, *log_blowup, Val::GENERATOR)).0
        }),
        Task::Commit { width, hash } => with_hash!(hash, |mmcs, _| {
            let input = |run| RowMajorMatrix::new(elements(run, height * width), *width);
            median(job, input, |matrix| mmcs.commit_matrix(matrix)).0
        }),
        Task::Prove { hash, fri } => with_hash!(hash, |mmcs, challenger| with_best_dft!(|dft| {
            let parameters = FriParameters {
                log_blowup: fri.log_blowup,
                log_final_poly_len: fri.log_final_length,
                max_log_arity: fri.log_arity,
                num_queries: fri.queries,
                batch_proof_of_work_bits: fri.grinding.batching,
                commit_proof_of_work_bits: fri.grinding.folding,
                query_proof_of_work_bits: fri.grinding.queries,
                mmcs: ExtensionMmcs::<Val, Ext, _>::new(mmcs.clone()),
            };
            let pcs = TwoAdicFriPcs::<Val, _, _, _>::new(dft, mmcs.clone(), parameters);
            let config = StarkConfig::<_, Ext, _>::new(pcs, challenger.clone())
                .with_ood_proof_of_work_bits(fri.grinding.out_of_domain);
            time_proof(job, &config, fri.log_blowup)
        })),
    }
}

fn time_permutations(job: &Job) -> Timing {
    let permutation = default_babybear_poseidon2_16();
    let input = |run| elements(run, 16 << job.log_height);
    let work = |mut words: Vec<Val>| {
        for state in Packed::pack_slice_mut(&mut words).as_chunks_mut::<16>().0 {
            permutation.permute_mut(state);
        }
        words
    };
    median(job, input, work).0
}

/// Width 16, x^7 with one intermediate column, 4 + 4 full and 13 partial rounds: 298 columns of degree 3.
fn time_proof<C>(job: &Job, config: &C, log_blowup: usize) -> Timing
where
    C: StarkGenericConfig<Challenge = Ext>,
    C::Pcs: p3_commit::Pcs<Ext, C::Challenger, Domain: p3_commit::PolynomialSpace<Val = Val>>,
    C::Challenger: p3_challenger::GrindingChallenger<Witness = Val>,
{
    let constants = RoundConstants::new(
        BABYBEAR_POSEIDON2_RC_16_EXTERNAL_INITIAL,
        BABYBEAR_POSEIDON2_RC_16_INTERNAL,
        BABYBEAR_POSEIDON2_RC_16_EXTERNAL_FINAL,
    );
    let air = Poseidon2Air::<Val, Layers, 16, 7, 1, 4, 13>::new(constants.clone());
    let input =
        |run| elements(run, 16 << job.log_height).chunks(16).map(|state| from_fn(|i| state[i])).collect();
    let (timing, proof) = median(job, input, |states| {
        let trace = generate_trace_rows::<Val, Layers, 16, 7, 1, 4, 13>(states, &constants, log_blowup);
        prove(config, &air, trace, &[]).expect("the parameters suit the height")
    });
    verify(config, &air, &proof, &[]).expect("the proof verifies");
    Timing { proof_bytes: Some(postcard::to_allocvec(&proof).expect("a proof serializes").len()), ..timing }
}

/// Two runs warm the caches and the twiddles. Each run has its own input, so that luck in grinding
/// evens out. Making the input and freeing the output are not timed.
fn median<I, O>(job: &Job, input: impl Fn(usize) -> I, work: impl Fn(I) -> O) -> (Timing, O) {
    let mut output = work(input(0));
    let mut times = Vec::new();
    for run in 1..job.runs + 2 {
        drop(output);
        let input = input(run);
        let start = Instant::now();
        output = black_box(work(black_box(input)));
        times.push(start.elapsed().as_secs_f64() * 1e3);
    }
    times.remove(0);
    times.sort_by(f64::total_cmp);
    (Timing { ms: times[times.len() / 2], ..Timing::default() }, output)
}

/// The time taken does not depend on the values, so a linear congruence is random enough.
fn elements(seed: usize, count: usize) -> Vec<Val> {
    let mut state = seed as u64;
    let next = || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        Val::new((state >> 32) as u32)
    };
    std::iter::repeat_with(next).take(count).collect()
}
