//! The two commitment hashes, each in Plonky3's vectorized form.

use p3_baby_bear::{Poseidon2BabyBear, default_babybear_poseidon2_16};
use p3_blake3::Blake3;
use p3_challenger::{DuplexChallenger, HashChallenger, SerializingChallenger32};
use p3_field::Field;
use p3_merkle_tree::MerkleTreeMmcs;
use p3_symmetric::{
    CompressionFunctionFromHasher, PaddingFreeSponge, SerializingHasher, TruncatedPermutation,
};

use crate::Val;

pub type Packed = <Val as Field>::Packing;

type Poseidon2 = Poseidon2BabyBear<16>;
type Poseidon2Mmcs = MerkleTreeMmcs<
    Packed,
    Packed,
    PaddingFreeSponge<Poseidon2, 16, 8, 8>,
    TruncatedPermutation<Poseidon2, 2, 8, 16>,
    2,
    8,
>;

/// Width 16 and rate 8 for rows and nodes alike, as in our engine: both sides count the same permutations.
pub fn poseidon2() -> (Poseidon2Mmcs, DuplexChallenger<Val, Poseidon2, 16, 8>) {
    let permutation = default_babybear_poseidon2_16();
    let rows = PaddingFreeSponge::new(permutation.clone());
    let nodes = TruncatedPermutation::new(permutation.clone());
    (MerkleTreeMmcs::new(rows, nodes, 0), DuplexChallenger::new(permutation))
}

type Blake3Mmcs =
    MerkleTreeMmcs<Val, u8, SerializingHasher<Blake3>, CompressionFunctionFromHasher<Blake3, 2, 32>, 2, 32>;

/// The tree hands BLAKE3 several rows at once, one for each SIMD lane.
pub fn blake3() -> (Blake3Mmcs, SerializingChallenger32<Val, HashChallenger<u8, Blake3, 32>>) {
    let mmcs =
        MerkleTreeMmcs::new(SerializingHasher::new(Blake3), CompressionFunctionFromHasher::new(Blake3), 0);
    (mmcs, SerializingChallenger32::from_hasher(vec![], Blake3))
}
