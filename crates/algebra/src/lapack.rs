//! The BLAS and LAPACK routines that clarabel's semidefinite cone calls, on top of faer, so that
//! Osteon builds with no system library and no Fortran compiler. An option that clarabel does not
//! use is refused through `info`.
//!
//! Each routine is unsafe because its caller passes Fortran's raw arrays. All share one contract,
//! LAPACK's own: an array holds its matrix by columns with the stated leading dimension, and an
//! output overlaps no other argument.
#![allow(unsafe_code, clippy::too_many_arguments)]

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::svd::{ComputeSvdVectors, svd, svd_scratch};
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{ColMut, Mat, MatMut, MatRef, Par};

use crate::matrix::{add_product, factorise, is_finite, symmetric_eigen};

fn is(option: &u8, letter: u8) -> bool {
    option.eq_ignore_ascii_case(&letter)
}

/// The `rows` by `columns` matrix that an array holds, transposed unless the option is `N`.
unsafe fn input<'a>(
    array: *const f64,
    [rows, columns]: [&i32; 2],
    lead: &i32,
    option: &u8,
) -> MatRef<'a, f64> {
    let [down, across] = if is(option, b'N') { [1, *lead as isize] } else { [*lead as isize, 1] };
    // SAFETY: the module's contract.
    unsafe { MatRef::from_raw_parts(array, *rows as usize, *columns as usize, down, across) }
}

unsafe fn output<'a>(array: *mut f64, [rows, columns]: [&i32; 2], lead: &i32) -> MatMut<'a, f64> {
    // SAFETY: the module's contract.
    unsafe {
        MatMut::from_raw_parts_mut(array, *rows as usize, *columns as usize, 1, *lead as isize)
    }
}

/// A view whose lower triangle is the one that the option names.
fn lower<'a>(matrix: MatMut<'a, f64>, triangle: &u8) -> MatMut<'a, f64> {
    if is(triangle, b'L') { matrix } else { matrix.transpose_mut() }
}

/// BLAS does not read what it scales by zero.
fn scaled(factor: f64, value: f64) -> f64 {
    if factor == 0.0 { 0.0 } else { factor * value }
}

/// `c = alpha (a b' + b a') + beta c`, in the lower triangle.
fn update_symmetric(mut c: MatMut<f64>, alpha: f64, [a, b]: [MatRef<f64>; 2], beta: f64) {
    let size = c.nrows();
    let mut product = Mat::zeros(size, size);
    add_product(product.as_mut(), alpha, a, b.transpose());
    for j in 0..size {
        for i in j..size {
            c[(i, j)] = scaled(beta, c[(i, j)]) + product[(i, j)] + product[(j, i)];
        }
    }
}

#[unsafe(no_mangle)]
#[rustfmt::skip]
unsafe extern "C" fn dgemm_(
    turn_a: &u8, turn_b: &u8, m: &i32, n: &i32, k: &i32, alpha: &f64, a: *const f64, lda: &i32,
    b: *const f64, ldb: &i32, beta: &f64, c: *mut f64, ldc: &i32,
) {
    // SAFETY: the module's contract.
    let (a, b, mut c) = unsafe {
        (input(a, [m, k], lda, turn_a), input(b, [k, n], ldb, turn_b), output(c, [m, n], ldc))
    };
    for column in c.as_mut().col_iter_mut() {
        column.iter_mut().for_each(|value| *value = scaled(*beta, *value));
    }
    add_product(c, *alpha, a, b);
}

#[unsafe(no_mangle)]
#[rustfmt::skip]
unsafe extern "C" fn dsyrk_(
    triangle: &u8, turn: &u8, n: &i32, k: &i32, alpha: &f64, a: *const f64, lda: &i32,
    beta: &f64, c: *mut f64, ldc: &i32,
) {
    // SAFETY: the module's contract.
    let (a, c) = unsafe { (input(a, [n, k], lda, turn), output(c, [n, n], ldc)) };
    update_symmetric(lower(c, triangle), 0.5 * alpha, [a, a], *beta);
}

#[unsafe(no_mangle)]
#[rustfmt::skip]
unsafe extern "C" fn dsyr2k_(
    triangle: &u8, turn: &u8, n: &i32, k: &i32, alpha: &f64, a: *const f64, lda: &i32,
    b: *const f64, ldb: &i32, beta: &f64, c: *mut f64, ldc: &i32,
) {
    // SAFETY: the module's contract.
    let (a, b, c) = unsafe {
        (input(a, [n, k], lda, turn), input(b, [n, k], ldb, turn), output(c, [n, n], ldc))
    };
    update_symmetric(lower(c, triangle), *alpha, [a, b], *beta);
}

#[unsafe(no_mangle)]
unsafe extern "C" fn dpotrf_(triangle: &u8, n: &i32, a: *mut f64, lda: &i32, info: &mut i32) {
    // SAFETY: the module's contract.
    let mut a = lower(unsafe { output(a, [n, n], lda) }, triangle);
    // On a copy, because the other triangle must stay as it is.
    let mut factor = a.to_owned();
    *info = i32::from(factorise(factor.as_mut()).is_none());
    a.copy_from_triangular_lower(factor.as_ref());
}

#[unsafe(no_mangle)]
#[rustfmt::skip]
unsafe extern "C" fn dpotrs_(
    triangle: &u8, n: &i32, count: &i32, a: *const f64, lda: &i32, b: *mut f64, ldb: &i32,
    info: &mut i32,
) {
    let turn = if is(triangle, b'L') { b'N' } else { b'T' };
    // SAFETY: the module's contract.
    let (factor, mut b) = unsafe { (input(a, [n, n], lda, &turn), output(b, [n, count], ldb)) };
    solve_lower_triangular_in_place(factor, b.as_mut(), Par::Seq);
    solve_upper_triangular_in_place(factor.transpose(), b, Par::Seq);
    *info = 0;
}

#[unsafe(no_mangle)]
#[rustfmt::skip]
unsafe extern "C" fn dsyevr_(
    job: &u8, range: &u8, triangle: &u8, n: &i32, a: *mut f64, lda: &i32, _low: &f64, _high: &f64,
    _first: &i32, _last: &i32, _tolerance: &f64, found: &mut i32, values: *mut f64, z: *mut f64,
    ldz: &i32, _support: *mut i32, work: &mut f64, work_size: &i32, index_work: &mut i32,
    index_size: &i32, info: &mut i32,
) {
    (*work, *index_work, *info) = (1.0, 1, if is(range, b'A') { 0 } else { -2 });
    if *info != 0 || *work_size == -1 || *index_size == -1 {
        return;
    }
    // SAFETY: the module's contract.
    let (a, mut values) = unsafe { (output(a, [n, n], lda), output(values, [n, &1], n)) };
    let Some((ascending, vectors)) = symmetric_eigen(lower(a, triangle).as_ref(), is(job, b'V'))
    else {
        return *info = 1;
    };
    *found = *n;
    ascending.into_iter().enumerate().for_each(|(at, value)| values[(at, 0)] = value);
    if is(job, b'V') {
        // SAFETY: the module's contract; this job has a `z`.
        unsafe { output(z, [n, n], ldz) }.copy_from(vectors.as_ref());
    }
}

#[unsafe(no_mangle)]
#[rustfmt::skip]
unsafe extern "C" fn dgesvd_(
    job_u: &u8, job_v: &u8, m: &i32, n: &i32, a: *mut f64, lda: &i32, s: *mut f64, u: *mut f64,
    ldu: &i32, vt: *mut f64, ldvt: &i32, work: &mut f64, work_size: &i32, info: &mut i32,
) {
    (*work, *info) = (1.0, if is(job_u, b'S') && is(job_v, b'S') { 0 } else { -1 });
    if *info != 0 || *work_size == -1 {
        return;
    }
    let rank = m.min(n);
    // SAFETY: the module's contract.
    let (a, s, u, vt) = unsafe {(
        input(a, [m, n], lda, &b'N'),
        ColMut::from_raw_parts_mut(s, *rank as usize, 1),
        output(u, [m, rank], ldu),
        output(vt, [rank, n], ldvt),
    )};
    let thin = ComputeSvdVectors::Thin;
    let scratch =
        svd_scratch::<f64>(a.nrows(), a.ncols(), thin, thin, Par::Seq, Default::default());
    let mut memory = MemBuffer::new(scratch);
    let (s, v, stack) = (s.as_diagonal_mut(), vt.transpose_mut(), MemStack::new(&mut memory));
    let solved = is_finite(a)
        && svd(a, s, Some(u), Some(v), Par::Seq, stack, Default::default()).is_ok();
    *info = i32::from(!solved);
}

#[unsafe(no_mangle)]
#[rustfmt::skip]
unsafe extern "C" fn dgesdd_(
    job: &u8, m: &i32, n: &i32, a: *mut f64, lda: &i32, s: *mut f64, u: *mut f64, ldu: &i32,
    vt: *mut f64, ldvt: &i32, work: &mut f64, work_size: &i32, _index_work: *mut i32,
    info: &mut i32,
) {
    // SAFETY: the module's contract, passed on.
    unsafe { dgesvd_(job, job, m, n, a, lda, s, u, ldu, vt, ldvt, work, work_size, info) }
}
