use std::sync::Arc;

use super::{Conversion, Samples, read};
use crate::files::Files;
use crate::table::TableError;
use crate::units::{Acceleration, STANDARD_GRAVITY as G};

const PLAIN: Conversion = Conversion { gravity: G, scale: None, unit: None };

fn record(
    text: &str,
    names: &[&str],
    step: Option<f64>,
    conversion: &Conversion,
) -> Result<Samples, TableError> {
    let files = Files::in_memory([("r".into(), Arc::new(text.into()))].into());
    read(&files, "r", names, step, conversion)
}

/// The text holds the times 0 and 0.5, with the accelerations 2 and -1.5.
#[track_caller]
fn assert_read(text: &str, conversion: &Conversion, [time, factor]: [f64; 2], warning: &str) {
    let samples = record(text, &["acceleration"], None, conversion)
        .unwrap_or_else(|error| panic!("{text:?}: {error}"));
    let found = samples.times.iter().chain(&samples.columns[0]).copied().collect::<Vec<_>>();
    let expected = [0.0, 0.5 * time, 2.0 * factor, -1.5 * factor];
    let is_close = |(a, b): (&f64, f64)| (a - b).abs() <= 1e-12 * b.abs();
    assert!(found.len() == 4 && found.iter().zip(expected).all(is_close), "{text:?}: {found:?}");
    let warnings: String = samples.warnings.iter().map(TableError::to_string).collect();
    assert!(warnings.contains(warning), "{text:?}: {warnings}");
    assert_eq!(warnings.is_empty(), warning.is_empty(), "{text:?}: {warnings}");
}

fn table(header: &str) -> String {
    format!("{header}\n0,2\n0.5,-1.5\n")
}

fn peer(kind: &str) -> String {
    format!("PEER NGA\nImperial Valley, Station G, 180\n{kind}\nNPTS= 2, DT= .5 SEC\n2. -1.5\n")
}

#[test]
fn stated_units_are_converted() {
    for (header, time, factor) in [
        ("time,acceleration", 1.0, 1.0),
        ("t,a", 1.0, 1.0),
        ("Time,Ground Acceleration", 1.0, 1.0),
        ("Time(sec),Accel(m/s^2)", 1.0, 1.0),
        ("time,acc (g)", 1.0, G),
        ("time,acceleration (g's)", 1.0, G),
        ("time,acceleration (units of g)", 1.0, G),
        ("time_s,acceleration_g", 1.0, G),
        ("t / s,a / g", 1.0, G),
        ("time,Acceleration in g", 1.0, G),
        ("time,Acc. N-S [%g]", 1.0, G / 100.0),
        ("time,acceleration (mg)", 1.0, G / 1000.0),
        ("time,acceleration (cm/s2)", 1.0, 0.01),
        ("time,acceleration (CM/SEC/SEC)", 1.0, 0.01),
        ("time,acceleration (gal)", 1.0, 0.01),
        ("time,acceleration (cm per second squared)", 1.0, 0.01),
        ("time,acceleration (feet per square second)", 1.0, 0.3048),
        ("time,acc (NS) (g)", 1.0, G),
        ("time,acc (g) NS", 1.0, G),
        ("time (elapsed) (ms),acc [cm/s2] N-S", 1e-3, 0.01),
        ("time,acceleration (NS)\ns,g", 1.0, G),
        ("time (sec),acceleration (gal)\ns,cm/s2", 1.0, 0.01),
        ("# El Centro (NS), Ms 7.1, time step 20 ms\ntime,acceleration", 1.0, 1.0),
        ("# US, California, origin time (UTC): 04:36\ntime,acceleration", 1.0, 1.0),
        ("# Acceleration in the x direction\ntime,acceleration", 1.0, 1.0),
        ("# station Gal Oya\ntime,acceleration (g)", 1.0, G),
        ("time,acceleration (in/s²)", 1.0, 0.0254),
        ("time,acceleration [ft s^-2]", 1.0, 0.3048),
        ("time_ms,accel_mm_s2", 1e-3, 1e-3),
        ("time (ms),acceleration", 1e-3, 1.0),
        ("time,acceleration\nmsec,cm/s**2", 1e-3, 0.01),
        ("time,acceleration\n-,g", 1.0, G),
        ("time,acceleration (g)\n[s],[-]", 1.0, G),
        ("time,acceleration\n,gal", 1.0, 0.01),
        ("PGA (g): 0.3, or 294 cm/s2\ntime,acceleration", 1.0, 1.0),
        ("Time history, acceleration\nt,a (g)", 1.0, G),
    ] {
        assert_read(&table(header), &PLAIN, [time, factor], "");
    }
}

#[test]
fn gravity_sets_the_unit_of_length() {
    for (gravity, unit, factor) in [
        (9810.0, "g", 9810.0),
        (9810.0, "cm/s2", 10.0),
        (9.81, "m/s2", 1.0),
        (386.1, "ft/s2", 12.0),
        (1.0, "m/s2", 1.0 / G),
    ] {
        let text = table(&format!("time,acceleration ({unit})"));
        assert_read(&text, &Conversion { gravity, ..PLAIN }, [1.0, factor], "");
    }
}

#[test]
fn with_a_scale_only_plain_g_is_converted_unless_the_problem_names_the_unit() {
    let scaled = Conversion { scale: Some(3.0), ..PLAIN };
    for (text, factors, warning) in [
        (table("time,acceleration (m/s2)"), [1.0, 3.0], ""),
        (table("time,acceleration (g)"), [1.0, 3.0 * G], ""),
        (table("time,acceleration (g's)"), [1.0, 3.0], "in g's, but with `scale`"),
        (table("time,acceleration (gal)"), [1.0, 3.0], "add unit = \"gal\""),
        (table("time (ms),acceleration"), [1.0, 3.0], "read as seconds"),
        (peer("ACCELERATION IN UNITS OF G"), [1.0, 3.0 * G], ""),
        (peer("ACCELERATION IN CM/S/S"), [1.0, 3.0 * G], "it is read in g"),
        (peer("ACCELERATION IN UNITS OF CM/S/S"), [1.0, 0.03], "scaled by 3 as well"),
    ] {
        assert_read(&text, &scaled, factors, warning);
    }
    let twice = Conversion { scale: Some(9.81), ..PLAIN };
    assert_read(&table("time,acc (g)"), &twice, [1.0, 9.81 * G], "as well");

    let named = Conversion { unit: Some(("gal".into(), Acceleration::Metric(0.01))), ..scaled };
    assert_read(&table("time (ms),acceleration (cm/s2)"), &named, [1e-3, 0.03], "");
    assert_read(&table("time,acceleration (g)"), &named, [1.0, 0.03], "the file says g");
}

#[test]
fn a_unit_in_doubt_is_a_warning() {
    for (text, factor, warning) in [
        (table("time,acceleration (counts)"), 1.0, "r:1: `counts` is not a known unit"),
        (table("time,acceleration (cm/s)"), 1.0, "`cm/s` is not a known unit"),
        (table("time,acc_volts"), 1.0, "`volts` is not a known unit"),
        (table("time (ticks),acceleration"), 1.0, "`ticks` is not a known unit of time"),
        (
            table("Test 4\nUnits: cm/s2\ntime,acceleration"),
            0.01,
            "r:2: the record is read in cm/s2",
        ),
        (table("time,acceleration\n# accelerations in g"), G, "r:2: the record is read in g"),
        (table(""), 1.0, "names no unit"),
        (peer("ACCELERATION IN UNITS OF COUNTS"), G, "r:3: `counts` is not a known unit"),
    ] {
        assert_read(&text, &PLAIN, [1.0, factor], warning);
    }
}

#[test]
fn a_title_converts_only_what_it_gives_as_a_unit() {
    for (title, time, factor, warning) in [
        ("# PGA = 0.31 g, units: g", 1.0, G, "read in g, as this says"),
        ("# Peak 341.7, data in cm/s2", 1.0, 0.01, "read in cm/s2"),
        ("# max 341.7, in gal", 1.0, 0.01, "read in gal"),
        ("El Centro 1940 NS (g)", 1.0, G, "read in g"),
        ("# time in ms", 1e-3, 1.0, "r:1: the times are read in ms"),
        ("# units: ms, g", 1e-3, G, "the times are read in ms"),
        ("# units: time in ms, acceleration in gal", 1e-3, 0.01, "the times are read in ms"),
        ("# Time (ms)\n# Acceleration (g)", 1e-3, G, "r:2: the record is read in g"),
        ("# Total acceleration (g)", 1.0, G, "read in g"),
        ("# PGA as recorded units: g", 1.0, G, "read in g"),
        ("# Peak ground acceleration in g", 1.0, 1.0, "has `g`"),
        ("# Unit G building", 1.0, 1.0, "has `g`"),
        ("# time in ticks", 1.0, 1.0, "`ticks` is not a known unit of time"),
        ("# units: ticks, g", 1.0, G, "`ticks` is not a known unit of time"),
        ("# units: furlongs", 1.0, 1.0, "`furlongs` is not a known unit"),
        ("# units: s, furlongs", 1.0, 1.0, "`furlongs` is not a known unit of acceleration"),
        ("# acceleration in g (x 100)", 1.0, 1.0, "`g x 100` is not a known unit"),
        ("# station Gal Oya", 1.0, 1.0, "has `gal`, but the record is read in the problem's"),
        ("# Table in G building", 1.0, 1.0, "has `g`"),
        ("# Acceleration in G building", 1.0, 1.0, "has `g`"),
    ] {
        let text = table(&format!("{title}\ntime,acceleration"));
        assert_read(&text, &PLAIN, [time, factor], warning);
    }
    let text = "# time in ms\nacceleration\n2\n-1.5";
    assert_eq!(record(text, &["acceleration"], Some(0.5), &PLAIN).unwrap().times, [0.0, 0.5]);
}

#[test]
fn no_unit_is_ignored_in_silence() {
    for (text, time, factor, warning) in [
        (table("time,acceleration\n# s, g"), 1.0, G, "r:2: the record is read in g"),
        (table("time,acceleration\n# [ms] [gal]"), 1e-3, 0.01, "the times are read in ms"),
        ("t,a,unit\n0,2,g\n0.5,-1.5,g".into(), 1.0, G, "r:2: the record is read in g"),
        ("t,a,unit\n0,2,g\n0.5,-1.5,gal".into(), 1.0, G, "r:3: this line has `gal`"),
        ("t,a,Units\n0,2,V\n0.5,-1.5,V".into(), 1.0, 1.0, "`v` is not a known unit"),
        (table("# units: g\ntime,acceleration (m/s2)"), 1.0, 1.0, "r:1: this line has `g`"),
        (table("# time in ms\ntime (s),acceleration"), 1.0, 1.0, "r:1: this line has `ms`"),
        (table("time,acceleration (counts)\ns,g"), 1.0, G, "r:1: this line has `counts`"),
        (table("time,acc (g) (x100)"), 1.0, 1.0, "is not a known unit"),
        (peer("ACCELERATION IN COUNTS"), 1.0, G, "r:3: `counts` is not a known unit"),
        (peer("ACCELERATION TIME SERIES IN COUNTS"), 1.0, G, "`counts` is not a known unit"),
        (peer("ACCELERATION (CM/S)"), 1.0, G, "`cm/s` is not a known unit"),
        (peer("ACCELERATION IN UNITS OF G X 100"), 1.0, G, "`g x 100` is not a known unit"),
        (peer("ACCELERATION IN UNITS OF 0.001 G"), 1.0, G, "`0.001 g` is not a known unit"),
        (peer("ACCELERATION, PEAK 341.7 CM/S/S"), 1.0, G, "has `cm/s/s`"),
        (peer("Station (Gal)\nACCELERATION"), 1.0, G, "r:3: this line has `gal`"),
        (peer("ACCELERATION AT GAL OYA"), 1.0, G, "has `gal`, but the record is read in g"),
    ] {
        assert_read(&text, &PLAIN, [time, factor], warning);
    }
}

#[test]
fn a_unit_is_named_without_the_words_before_it() {
    let samples = record(&table("time in ms,acceleration in g"), &["acceleration"], None, &PLAIN);
    assert_eq!(samples.unwrap().units, ["g with times in ms"]);
}

#[test]
fn every_layout_of_a_table_is_read() {
    let in_g = Conversion { unit: Some(("g".into(), Acceleration::G)), ..PLAIN };
    for text in ["0 2\n0.5 -1.5", "0;2\n0,5;-1,5", "0, 2\n.5, -1.5", "0\t2,0\n0,5\t-1,5\n"] {
        assert_read(text, &in_g, [1.0, G], "");
    }
    for header in [
        "time (s) acceleration (g)",
        "Time (s) Ground Acceleration (g)",
        "Time [sec]   Acceleration [units of g]",
        "# t a_g",
        "% time acceleration in g",
        "time acceleration\ns g",
        "\"time (s)\" \"acc (g)\"",
        "time\t\tacceleration (g)",
        "time, acceleration (g)",
    ] {
        for rows in ["  0.0D0  2.0D+00\n  5.0D-1 -1.5D+00", "0\t2\n0.5\t-1.5"] {
            assert_read(&format!("{header}\n{rows}"), &PLAIN, [1.0, G], "");
        }
    }
    for title in ["ACCELERATION TIME SERIES IN UNITS OF G", "In units of g\nNPTS= 2, DT= .5 SEC"] {
        assert_read(&format!("{title}\n0 2\n0.5 -1.5"), &PLAIN, [1.0, G], "read in g");
    }
    // The name itself comes before a word that stands for it.
    assert_read("t,time,acc,acceleration\n7,0,7,2\n8,0.5,8,-1.5", &PLAIN, [1.0, 1.0], "");

    let column = record("acc (g)\n2\n-1\n0", &["acceleration"], Some(0.5), &PLAIN).unwrap();
    assert_eq!((column.times, &column.columns[0][..2]), (vec![0.0, 0.5, 1.0], &[2.0 * G, -G][..]));
    let text = "t,az (g),Acc X (gal),y_m_s2\n0,1,100,3\n1,0,0,0";
    let three = record(text, &["x", "y", "z"], None, &PLAIN).unwrap();
    assert_eq!(three.columns, [[1.0, 0.0], [3.0, 0.0], [G, 0.0]]);
    assert_eq!(three.units, ["gal", "m_s2", "g"]);
}

#[test]
fn every_form_of_at2_is_read() {
    for (kind, factor) in [
        ("ACCELERATION TIME SERIES IN UNITS OF G", G),
        ("ACCELERATION TIME HISTORY IN UNITS OF G,  PGA= .31 G, PGV= 30 CM/SEC", G),
        ("ACCELERATION TIME HISTORY IN UNITS OF G. FILTER POINTS: HP=0.1 Hz", G),
        ("ACCELERATION TIME SERIES", G),
        ("ACCELERATION TIME SERIES IN UNITS OF CM/S/S", 0.01),
        ("ACCELERATION TIME SERIES IN CM/S/S", 0.01),
        ("ACCELERATION (CM/SEC^2)", 0.01),
        ("UNITS: M/S2", 1.0),
        ("ACCELERATION IN CM PER SECOND SQUARED", 0.01),
        ("ACCELERATION IN UNITS OF CM PER SECOND SQUARED", 0.01),
        ("ACCELERATION, PEAK 341.7, IN CM/S/S", 0.01),
        ("ACCELERATION, GAL", 0.01),
        ("ACCELERATION IN MILLI-G", G / 1000.0),
        ("ACCELERATION IN UNITS OF G/10", G / 10.0),
    ] {
        assert_read(&peer(kind), &PLAIN, [1.0, factor], "");
    }
    for rest in [
        "NPTS= 2, DT= .5 SEC\n .2D+01-.15D+01\n***\n",
        "NPTS=2,DT=5.0D-01SEC\n 2 -1.5 0 0\n*** End Data 1 ***",
        "NPTS= 2, DT= 500 MS\n2\n-1.5",
        "DT= .5, NPTS= 2\n2.0,-1.5,,,\n",
        "NPTS= 2, DT= 0,5 SEC;;\n2;-1,5;\n",
    ] {
        assert_read(&format!("A title\nA place\nIN UNITS OF G\n{rest}"), &PLAIN, [1.0, G], "");
    }
}

#[test]
fn what_may_be_something_else_is_refused() {
    let at2 = |rest: &str| format!("a\nb\nIN UNITS OF G\nNPTS= 2, DT= .5\n{rest}");
    for (text, line, part) in [
        (table("time,acceleration (cm/s2)\ns,g"), 2, "in g, but its heading says cm/s2"),
        (table("time (ms),acceleration\ns,g"), 2, "in s, but its heading says ms"),
        (table("time,velocity"), 1, "no column acceleration"),
        (table("period,Sa (g)"), 1, "no header"),
        (table("0,x"), 1, "no header"),
        ("0 1 2\n1 2 3".into(), 1, "these 3 columns"),
        ("time,acc_ns,acc_ew\n0,1,2\n1,2,3".into(), 1, "two columns"),
        (peer("VELOCITY TIME SERIES IN CM/S"), 3, "not an acceleration"),
        (peer("TIME SERIES IN UNITS OF CM"), 3, "not an acceleration"),
        (at2("1 *****\n2"), 5, "*****"),
        (at2("1 2\n***\n3 4"), 7, "more numbers"),
    ] {
        let error = record(&text, &["acceleration"], None, &PLAIN).unwrap_err();
        assert!(error.line == Some(line) && error.message.contains(part), "{text:?}: {error}");
    }
    let timed = record(&table("t,a"), &["acceleration"], Some(0.1), &PLAIN);
    assert!(timed.unwrap_err().message.contains("its own times"));
}
