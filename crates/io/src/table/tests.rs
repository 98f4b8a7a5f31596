use super::{Columns, Table, TableError};

fn parse(text: &str) -> Result<Table, TableError> {
    let text = crate::text::decode(text.as_bytes());
    Table::parse("t.csv", &text, Columns::required(&["time", "value"]))
}

#[test]
fn every_way_of_saving_gives_the_same_numbers() {
    for text in [
        "time,value\n0.5,-1234.5\n1.125,2e-3",
        "```csv\ntime,value\n0.5,-1234.5\n1.125,2e-3\n```",
        "\u{feff}Time;Value\r\n0,5;-1234,5\r\n1,125;2E-03\r\n",
        "time,value\n[s],m/s2\n0.5,-1234.5\n1.125,2e-3",
        "sep=;\ntime;value;\n0,5;-1.234,5;\n;;\n1,125;0,002;\n",
        "VALUE\tnote\tTime (s)\n−1 234,5\tfirst\t0,5\n\n2,0D-3\t\t1,125\n",
        "The time value of a test\n\n\"time\",\"value\"\n\"0.5\",\"-1,234.5\"\n1.125, \"0.002\"\n,\n",
        "Title,,\n,time,value,note\n0,.5,-1234.5,\"a, b\nc\"\n1,+1.125,0.002,\n",
        "# time   value\n  0.5  -1234.5\n# a remark\n  1.125  0.002\n",
        "time,value\n\"0,5\",\"-1234,5\"\n\"1,125\",\"0,002\"\n",
    ] {
        let table = parse(text).unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_eq!(table.numbers("time"), [0.5, 1.125], "{text:?}");
        assert_eq!(table.numbers("value"), [-1234.5, 0.002], "{text:?}");
    }
}

#[test]
fn faults_name_their_line() {
    for (text, line, part) in [
        ("", 1, "no header"),
        ("0,1\n1,2\n", 1, "no header"),
        ("title\ntime,valeu\n0,1\n", 2, "no column value"),
        ("time,value,Value\n0,1,2\n", 1, "two columns"),
        ("\ntime,value\n\n", 2, "no rows"),
        ("time,value\n0,1\n\n\n1,x\n", 5, "\"x\""),
        ("time,value\n0,nan\n", 2, "not a finite"),
        ("time,value\n0,1e999\n", 2, "not a finite"),
        ("time,value\n#N/A,1\n", 2, "#N/A"),
        ("time,value\n0\n", 2, "is empty"),
        ("time,value\n0,5,1,5\n", 2, "more cells"),
        ("time,value,\n0,1,5\n", 2, "more cells"),
        ("time;value\n0,5;1.234\n", 2, "thousands"),
        ("time,value\n0.5,\"1,234\"\n", 2, "thousands"),
        ("time;value\n0;1 2\n", 2, "not a finite"),
        ("time;value\n0;1.2.3\n", 2, "not a finite"),
    ] {
        let error = parse(text).unwrap_err();
        assert!(error.line == Some(line) && error.message.contains(part), "{text:?}: {error}");
    }
}

#[test]
fn other_columns_units_and_indices() {
    let wanted = Columns { others: true, ..Columns::required(&["row"]) };
    let table = Table::parse("t.csv", "Well [eV];row\n1,5;2\n\n3;4,0\n", wanted).unwrap();
    assert_eq!((&*table.columns[0].name, &*table.columns[0].unit), ("well", "ev"));
    assert_eq!(table.indices("row").unwrap(), [2, 4]);
    assert_eq!(table.indices("well").unwrap_err().line, Some(2));
}

#[test]
fn a_column_of_remarks_is_left_out_but_a_slip_is_not() {
    let wanted = Columns { others: true, ..Columns::required(&["x"]) };
    let text = "x,note,well,spare\n0,checked,1,\n1,,2,\n2,7,3,\n";
    let table = Table::parse("t.csv", text, wanted).unwrap();
    assert_eq!(table.remarks, ["note", "spare"]);
    assert_eq!((table.columns.len(), table.numbers("well")), (2, &[1.0, 2.0, 3.0][..]));
    let slip = Table::parse("t.csv", &text.replace(",2,", ",2o,"), wanted);
    assert_eq!(slip.unwrap_err().line, Some(3));
}
