//! Binary STL files of a surface.

use std::array::from_fn;
use std::io::{self, Seek, SeekFrom, Write};

use osteon_core::grid::Grid;
use osteon_geometry::surface::{Surface, Triangle, Vertex, plane_position};
use osteon_geometry::vector::{cross, difference, unit};

use crate::signature::STL_SIGNATURE;

const HEADER_BYTES: usize = 80;

/// What to add to the file's coordinates to get the problem's. It is zero except along an axis on
/// which the grid lies so far out that the format's single precision cannot resolve a cell.
pub fn offset(grid: &Grid) -> [f64; 3] {
    let far = grid.position(grid.cells.map(|count| count as f64));
    from_fn(|axis| {
        let resolution = grid.origin[axis].abs().max(far[axis].abs()) * f64::from(f32::EPSILON);
        if grid.cell_size[axis] < 8.0 * resolution { grid.origin[axis] } else { 0.0 }
    })
}

pub fn write<F: Fn(usize) -> f32 + Sync>(
    out: &mut (impl Write + Seek),
    surface: &Surface<F>,
) -> io::Result<()> {
    let mut header = [b' '; HEADER_BYTES + 4];
    header[..STL_SIGNATURE.len()].copy_from_slice(STL_SIGNATURE.as_bytes());
    out.write_all(&header)?;
    let planes = Planes::new(surface.grid());
    let mut count = 0;
    for piece in surface.batches(|triangle| Some(planes.record(triangle))).flatten() {
        count += piece.len();
        out.write_all(piece.as_flattened())?;
    }
    let count = u32::try_from(count)
        .map_err(|_| io::Error::other("the surface has more triangles than STL can hold"))?;
    out.seek(SeekFrom::Start(HEADER_BYTES as u64))?;
    out.write_all(&count.to_le_bytes())
}

/// The file's coordinates of the lattice's planes along each axis.
struct Planes([Vec<f32>; 3]);

impl Planes {
    fn new(grid: &Grid) -> Self {
        let offset = offset(grid);
        Self(from_fn(|axis| {
            let (cells, start) = (grid.cells[axis], grid.origin[axis] - offset[axis]);
            let exact = |plane| start + plane_position(plane, cells) * grid.cell_size[axis];
            let mut planes: Vec<_> = (0..cells + 2).map(|plane| exact(plane) as f32).collect();
            // Round the box's faces inwards.
            if f64::from(planes[0]) < exact(0) {
                planes[0] = planes[0].next_up();
            }
            if f64::from(planes[cells + 1]) > exact(cells + 1) {
                planes[cells + 1] = planes[cells + 1].next_down();
            }
            planes
        }))
    }

    #[inline]
    fn position(&self, vertex: &Vertex) -> [f32; 3] {
        from_fn(|axis| {
            let low = self.0[axis][vertex.point[axis]];
            if axis != vertex.axis || vertex.fraction == 0.0 {
                return low;
            }
            // Strictly inside its edge after rounding too, so that no two vertices merge.
            let high = self.0[axis][vertex.point[axis] + 1];
            (low + vertex.fraction * (high - low)).max(low.next_up()).min(high.next_down())
        })
    }

    #[inline]
    fn record(&self, triangle: &Triangle) -> [u8; 50] {
        let corners: [_; 3] = from_fn(|at| self.position(&triangle.vertices[at]));
        let [a, b, c] = corners.map(|corner| corner.map(f64::from));
        let normal = unit(cross(difference(b, a), difference(c, a))).map(|part| part as f32);
        let numbers = [normal, corners[0], corners[1], corners[2]];
        let mut record = [0; 50];
        for (bytes, number) in record.chunks_exact_mut(4).zip(numbers.as_flattened()) {
            bytes.copy_from_slice(&number.to_le_bytes());
        }
        record
    }
}
