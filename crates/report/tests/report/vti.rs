use std::io::Cursor;

use osteon_core::grid::{Grid, Shape};

use crate::fixture::report;

#[test]
fn arrays_run_along_x_first_across_tiles() {
    for counts in [&[300, 31, 18][..], &[700, 37], &[1, 1, 1]] {
        let grid = Grid::unit(counts);
        let report = report(&grid, 1);
        let mut file = Cursor::new(Vec::new());
        osteon_io::vti::write(&mut file, &grid, &report, &[]).unwrap();

        let x_first = |Shape([nx, ny, nz])| Shape([nz, ny, nx]).points().map(|[z, y, x]| [x, y, z]);
        let cells = grid.cell_shape();
        let arrays: [Vec<f32>; 3] = [
            x_first(cells).map(|cell| report.density[cells.index(cell)]).collect(),
            x_first(cells).map(|cell| report.von_mises[cells.index(cell)]).collect(),
            x_first(grid.node_shape()).flatten().map(|index| index as f32).collect(),
        ];
        let mut expected = b"_".to_vec();
        for array in arrays {
            expected.extend((4 * array.len() as u64).to_ne_bytes());
            expected.extend(array.iter().flat_map(|value| value.to_ne_bytes()));
        }
        expected.extend(b"\n</AppendedData>\n</VTKFile>\n");
        assert!(file.get_ref().ends_with(&expected), "{counts:?}");
    }
}

#[test]
fn case_names_stay_text_and_distinct() {
    let grid = Grid::unit(&[2, 1]);
    let mut report = report(&grid, 1);
    for name in ["<a>&\"\u{1}", "<a>&\"\u{2}"] {
        report.cases.push(report.cases[0].clone());
        report.cases.last_mut().unwrap().name = name.into();
    }
    let mut file = Cursor::new(Vec::new());
    osteon_io::vti::write(&mut file, &grid, &report, &[]).unwrap();
    let text = String::from_utf8_lossy(file.get_ref());
    for name in ["", "_&lt;a&gt;&amp;&quot;_", "_&lt;a&gt;&amp;&quot;__"] {
        assert!(text.contains(&format!("Name=\"displacement{name}\"")), "{name}");
    }
}
