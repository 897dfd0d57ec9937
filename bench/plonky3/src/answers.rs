//! Plonky3's results on inputs that the caller chooses. All words are canonical integers.

use p3_baby_bear::default_babybear_poseidon2_16;
use p3_dft::{Radix2DitParallel, TwoAdicSubgroupDft};
use p3_field::{BasedVectorSpace, Field, PrimeField32};
use p3_matrix::Matrix;
use p3_matrix::dense::RowMajorMatrix;
use p3_symmetric::Permutation;
use serde::Deserialize;

use crate::{Ext, Val};

#[derive(Deserialize)]
#[serde(tag = "op", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Question {
    Multiply {
        pairs: Vec<[[u32; 4]; 2]>,
    },
    Invert {
        elements: Vec<[u32; 4]>,
    },
    Permute {
        states: Vec<[u32; 16]>,
    },
    /// From coefficients to evaluations on the subgroup, in natural order.
    Transform {
        columns: Vec<Vec<u32>>,
    },
    /// From evaluations on the subgroup to those on `shift` times a larger one, in natural order.
    Extend {
        columns: Vec<Vec<u32>>,
        log_blowup: usize,
        shift: u32,
    },
}

/// One list of words for each pair, element, state or column.
pub fn answer(question: Question) -> Vec<Vec<u32>> {
    let dft = Radix2DitParallel::<Val>::default();
    match question {
        Question::Multiply { pairs } => pairs.iter().map(|[a, b]| ext_words(ext(a) * ext(b))).collect(),
        Question::Invert { elements } => elements.iter().map(|a| ext_words(ext(a).inverse())).collect(),
        Question::Permute { states } => {
            let permutation = default_babybear_poseidon2_16();
            states.iter().map(|state| words(&permutation.permute(state.map(Val::new)))).collect()
        }
        Question::Transform { columns } => columns_of(dft.dft_batch(matrix(&columns))),
        Question::Extend { columns, log_blowup, shift } => {
            columns_of(dft.coset_lde_batch(matrix(&columns), log_blowup, Val::new(shift)))
        }
    }
}

fn ext(coefficients: &[u32; 4]) -> Ext {
    Ext::from_basis_coefficients_fn(|i| Val::new(coefficients[i]))
}

fn ext_words(element: Ext) -> Vec<u32> {
    words(element.as_basis_coefficients_slice())
}

fn words(elements: &[Val]) -> Vec<u32> {
    elements.iter().map(Val::as_canonical_u32).collect()
}

fn matrix(columns: &[Vec<u32>]) -> RowMajorMatrix<Val> {
    RowMajorMatrix::new(columns.concat().into_iter().map(Val::new).collect(), columns[0].len()).transpose()
}

fn columns_of(matrix: impl Matrix<Val>) -> Vec<Vec<u32>> {
    matrix.to_row_major_matrix().transpose().row_slices().map(words).collect()
}
