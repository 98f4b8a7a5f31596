use osteon_core::grid::Grid;
use osteon_io::npy::{read_density, write_density};

fn file(descr: &str, fortran_order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': '{descr}', 'fortran_order': {fortran_order}, 'shape': {shape}}}\n");
    [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes(), data].concat()
}

fn read(bytes: &[u8], counts: &[usize]) -> Result<Vec<f32>, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("field.npy");
    std::fs::write(&path, bytes).unwrap();
    read_density(&path, &Grid::unit(counts)).map_err(|error| error.to_string())
}

#[test]
fn reads_each_type_and_order() {
    let values = [0.0, 0.25, 1.0, 0.5, 0.75, 0.125];
    let little = values.map(f32::to_le_bytes).concat();
    let big = values.map(|value| f64::from(value).to_be_bytes()).concat();
    assert_eq!(read(&file("<f4", "False", "(2, 3)", &little), &[2, 3]).unwrap(), values);
    let turned = read(&file(">f8", "True", "(2, 1, 3)", &big), &[2, 1, 3]).unwrap();
    assert_eq!(turned, [0.0, 1.0, 0.75, 0.25, 0.5, 0.125]);
    for (descr, data) in [("|b1", &[1, 0][..]), (">i2", &[0, 1, 0, 0]), ("<u2", &[1, 0, 0, 0])] {
        assert_eq!(read(&file(descr, "False", "(2, 1)", data), &[2, 1]).unwrap(), [1.0, 0.0]);
    }
    let halves = [0, 0x3400, 0x3c00, 0x3800, 0x3a00, 0x3000].map(u16::to_le_bytes).concat();
    assert_eq!(read(&file("<f2", "False", "(2, 3, 1)", &halves), &[2, 3]).unwrap(), values);
}

#[test]
fn errors_name_the_file_and_the_cause() {
    let nan = [0.0, f32::NAN].map(f32::to_le_bytes).concat();
    for (bytes, cause) in [
        (b"0.5,0.5".to_vec(), "not an npy file"),
        (b"PK\x03\x04 arr_0.npy".to_vec(), "an npz archive"),
        (file("<c8", "False", "(2, 1)", &[]), "astype"),
        (file("<f4", "False", "(1, 2)", &[]), "array.T"),
        (file("<f4", "False", "(4000000000, 4000000000)", &[]), "grid.elements is [2, 1]"),
        (file("<f4", "False", "(2, 1)", &[0; 7]), "ends before"),
        (file("<f4", "False", "(2, 1)", &nan), "cell [1, 0] is NaN"),
        (file("|i1", "False", "(2, 1)", &[255, 0]), "cell [0, 0] is -1.0"),
    ] {
        let message = read(&bytes, &[2, 1]).unwrap_err();
        assert!(message.contains("field.npy") && message.contains(cause), "{message}");
    }
}

#[test]
fn a_written_file_reads_back_and_a_damaged_one_gives_an_error_or_valid_densities() {
    let grid = Grid::unit(&[2, 3, 4]);
    let mut random = fastrand::Rng::with_seed(1);
    let density: Vec<_> = (0..grid.cell_count()).map(|_| random.f32()).collect();
    let mut bytes = Vec::new();
    write_density(&mut bytes, &grid, &density).unwrap();
    assert_eq!(read(&bytes, &grid.cells).unwrap(), density);
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..500 {
        let mut damaged = bytes.clone();
        damaged[random.usize(..bytes.len())] = random.u8(..);
        if let Ok(values) = read(&damaged, &grid.cells) {
            assert!(values.len() == 24 && values.iter().all(|value| (0.0..=1.0).contains(value)));
        }
    }
}
