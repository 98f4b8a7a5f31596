//! Affine matrices and particles, from the files to the results.

use crate::{Desk, assert_close};

const PROBLEM: &str = r#"[matrix]
terms = "terms.csv"

[[constraint]]
coefficients = [1, 1]
equals = 4
"#;

/// `[[x1, 0.5], [0.5, x2]]` is best at `x = (2, 2)`, where its eigenvalues are 1.5 and 2.5.
const TERMS: &str = "term,row,column,value\n0,0,1,0.5\n0,1,0,0.5\n1,0,0,1\n2,1,1,1\n";

fn desk(terms: &str) -> Desk {
    let desk = Desk::new();
    desk.write("pair.toml", PROBLEM);
    desk.write("terms.csv", terms);
    desk
}

fn objective(desk: &Desk, arguments: &str) -> f64 {
    desk.expect(0, &format!("run {arguments} --out out"));
    desk.summary("out")["objective"].as_f64().unwrap()
}

#[test]
fn each_method_writes_its_variables_their_eigenvalue_and_a_bound() {
    let desk = desk(TERMS);
    for method in ["barrier", "alternating-projections", "s-apg"] {
        let reached = objective(&desk, &format!("pair.toml --method {method}"));
        let (summary, npy) = (desk.summary("out"), desk.read("out/x.npy"));
        let x = npy[npy.len() - 16..].as_chunks().0.iter().map(|&it| f64::from_le_bytes(it));
        let [a, b] = x.collect::<Vec<_>>()[..] else { panic!() };
        assert!((a + b - 4.0).abs() < 1e-12);
        assert!((reached - 2.0 + 0.5 * (a - b).hypot(1.0)).abs() < 1e-11);
        assert!((1.5..1.502).contains(&summary["bound"].as_f64().unwrap()));
        assert_eq!([&summary["method"], &summary["status"]], [method, "converged"]);
        assert!(desk.read("out/design.png").starts_with(b"\x89PNG"));
    }
}

#[test]
fn tables_are_read_as_spreadsheets_save_them() {
    let desk =
        desk("My terms\r\nValue;Column;Row;Term\r\n0,5;0;1;0\r\n;;;\r\n1;0;0;1\r\n1;1;1;2\r\n");
    assert_close(objective(&desk, "pair.toml"), 1.5);
    desk.write("mass.csv", "row\tcolumn\tvalue\n0\t0\t2\n\n1\t1\t2\n");
    assert_close(objective(&desk, "pair.toml --set matrix.mass=mass.csv"), 0.75);
}

#[test]
fn faults_are_refused_with_their_cause() {
    let refused = |terms: &str, flags: &str, words: &str| {
        let stderr = desk(terms).expect(2, &format!("run pair.toml {flags}")).stderr;
        assert!(stderr.contains(words), "{stderr}");
    };
    refused(&TERMS.replace("1,0,0.5", "1,0,0.6"), "", "terms.csv:3: term 0 is not symmetric");
    refused(&format!("{TERMS}0,0,2,1\n"), "", "row 2, column 0 is missing");
    refused(&format!("{TERMS}1,-1,0,1\n"), "", "terms.csv:6: `row` is -1");
    refused(&format!("{TERMS}3,0,0,1\n"), "", "expected a list of 3");
    refused(TERMS, "--set constraint.0.equals=-1", "infeasible");
    refused(TERMS, "--set constraint.0.coefficients=[1,-1]", "unbounded");
    refused(TERMS, "--set matrix.mass=[[0,0,1],[1,1,1],[0,1,2]]", "not positive definite");
    refused(TERMS, "--method oc", "use barrier");
}

#[test]
fn an_electron_in_a_box_has_its_energy_in_joules() {
    let desk = Desk::new();
    desk.write("box.csv", "x (m),floor,raised\n0,0,1e-20\n1e-9,0,1e-20\n");
    let keys = "elements = 10\nmass = 9.109e-31\nhbar = 1.055e-34\npotentials = 'box.csv'";
    desk.write("box.toml", format!("[schrodinger]\n{keys}"));
    let kinetic = (std::f64::consts::PI * 1.055e-34 / 1e-9).powi(2) / (2.0 * 9.109e-31);
    assert_close(objective(&desk, "box.toml"), kinetic + 1e-20);
    assert!(desk.read("out/ground-state.csv").starts_with(b"x,potential,wave_function\n0,"));
    assert!(
        desk.expect(0, "check box.toml").stdout.contains("a chain of 10 blocks of 8 to 9 rows")
    );
    let stderr = desk.expect(2, "check box.toml --set schrodinger.interval=[0,1]").stderr;
    assert!(stderr.contains("the potentials reach only from 0 to 1e-9"), "{stderr}");
}

#[test]
fn what_a_table_of_potentials_holds_besides_is_a_warning() {
    let desk = Desk::new();
    desk.write("box.csv", "x,Remarks,floor (eV)\n0,checked,2\n1,,2\n");
    desk.write("box.toml", "[schrodinger]\nelements = 10\npotentials = 'box.csv'");
    assert_close(objective(&desk, "box.toml"), std::f64::consts::PI.powi(2) / 2.0 + 2.0);
    let stderr = desk.expect(0, "check box.toml").stderr;
    assert!(
        stderr.contains("`remarks` holds") && stderr.contains("ev convert nothing"),
        "{stderr}"
    );
}
