//! Large pages of memory, which are far quicker to hand out and to look up.
#![allow(unsafe_code)]

const LARGE: usize = 2 << 20;
/// From this size glibc maps new memory, while it keeps the smaller fields that have been freed.
pub const MAPPED: usize = 32 << 20;

/// Asks for them where they lie wholly inside some values, most of which are yet to be written.
pub fn prefer_large<T>(values: &[T]) {
    let start = values.as_ptr().addr();
    let (first, end) =
        (start.next_multiple_of(LARGE), (start + size_of_val(values)) / LARGE * LARGE);
    #[cfg(target_os = "linux")]
    if first < end {
        // SAFETY: the range lies in the values, and this advice changes none of them.
        unsafe {
            libc::madvise(
                values.as_ptr().with_addr(first).cast_mut().cast(),
                end - first,
                libc::MADV_HUGEPAGE,
            )
        };
    }
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if size_of_val(values) >= MAPPED {
        // SAFETY: this gives back only memory that is free.
        unsafe { libc::malloc_trim(0) };
    }
    let _ = (first, end);
}

/// For a field that is about to be written in full.
pub fn zeros<T: Clone + Default>(count: usize) -> Vec<T> {
    let values = vec![T::default(); count];
    prefer_large(&values);
    values
}
