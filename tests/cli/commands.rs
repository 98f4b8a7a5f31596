//! check, example and devices.

use crate::{BAR, Desk};

#[test]
fn check_says_what_was_picked_and_draws_it() {
    let desk = Desk::new();
    let shown = desk.expect(0, "check bar.toml").stdout;
    for line in [
        "7 nodes at x = 0, y = [0, 1]: held in x\n",
        "1 node at x = 0, y = 0: held in x and y\n",
        "6 edges at x = 3, y = [0, 1]: total force [10, 0] in case \"main\"\n",
        "B needed\n",
    ] {
        assert!(shown.contains(line), "{shown}");
    }
    assert!(desk.read("bar.out/setup.png").starts_with(b"\x89PNG"));
}

#[test]
fn a_file_saved_on_windows_means_the_same() {
    let desk = Desk::new();
    let plain = desk.expect(0, "check bar.toml").stdout;
    let text = format!("\u{feff}# Träger\n{BAR}").replace('\n', "\r\n");
    desk.write("bar.toml", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(desk.expect(0, "check bar.toml").stdout, plain);
}

#[test]
fn every_example_is_listed_and_checks_without_a_warning() {
    let desk = Desk::new();
    let visit = desk.expect(0, "example").stdout;
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/examples");
    assert_eq!(visit.lines().count(), std::fs::read_dir(folder).unwrap().count());
    for name in visit.lines().map(|row| row.split(' ').next().unwrap()) {
        desk.write("example.toml", desk.expect(0, &format!("example {name}")).stdout);
        assert_eq!(desk.expect(0, "check example.toml").stderr, "");
    }
    assert!(desk.expect(2, "example canti").stderr.contains("cantilever"));
}

#[test]
fn devices_lists_the_cpu() {
    assert!(Desk::new().expect(0, "devices --threads 3").stdout.starts_with("cpu (3 threads, "));
}
