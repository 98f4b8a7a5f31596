//! Moments, bearing loads, spin, springs, pins, slides, masses and inertia relief, by closed forms.

use std::f64::consts::{PI, TAU};

use serde_json::{Value, json};

use crate::Desk;
use crate::devices::has_gpu;
use crate::resuming::assert_same;
use crate::verifying::{assert_near, prism, rectangle, verified};

/// A full bar of 8 x 2 x 1, or such a plate, with E A = 2000, E I = 2000 / 3 and a mass of 48.
fn bar(elements: &str, tables: &str) -> String {
    let size = if elements.matches(',').count() == 1 { "[8, 2]" } else { "[8, 2, 1]" };
    format!(
        "[grid]\nelements = {elements}\nsize = {size}\n[design]\nvolume_fraction = 1\n\
         [material]\nyoungs_modulus = 1000\npoisson_ratio = 0\ndensity = 3\n{tables}"
    )
}

const CLAMP: &str = "[[support]]\nwhere = { x = 'min' }\n";
const RELIEF: &str = "[objective]\ninertia_relief = true\n";
const END: &str = "where = { x = 'max' }";

/// The `part` of the whole design space, on its grid and on one twice as fine.
fn solved(desk: &Desk, problem: &str) -> [Value; 2] {
    desk.write("problem.toml", problem);
    let length = if problem.contains("[80, 2]") { 80.0 } else { 8.0 };
    desk.write("all.obj", prism(&rectangle([0.0; 2], [length, 2.0])));
    // Under its own weight, a design would not stay full.
    let how = match problem.contains("[[region]]") {
        true => "run problem.toml --iterations 1",
        false => "analyze problem.toml --mesh all.obj",
    };
    desk.expect(0, &format!("{how} --device cpu -o out"));
    desk.expect(0, "verify out --device cpu");
    [desk.summary("out")["part"].clone(), verified(desk, "out")["part"].clone()]
}

fn assert_case(desk: &Desk, problem: &str, expected: Value, tolerance: f64) {
    for part in solved(desk, problem) {
        assert_near(&part["cases"]["main"], &expected, tolerance);
    }
}

/// A prism of regular facets around a line, as an OBJ file. `across` are at right angles to `axis`.
fn rod(
    centre: [f64; 3],
    [axis, across, other]: [[f64; 3]; 3],
    radius: f64,
    facets: usize,
) -> String {
    let angle = |at: usize| TAU * (at as f64 + 0.3) / facets as f64;
    let outline: Vec<_> = (0..facets).map(|at| [angle(at).cos(), angle(at).sin()]).collect();
    let placed = |line: &str| match line.strip_prefix("v ") {
        Some(numbers) => {
            let it: Vec<f64> = numbers.split(' ').map(|it| it.parse().unwrap()).collect();
            let [x, y, z] = [0, 1, 2].map(|a| {
                centre[a]
                    + radius * (it[0] * across[a] + it[1] * other[a])
                    + (it[2] - 0.5) * 9.0 * axis[a]
            });
            format!("v {x} {y} {z}\n")
        }
        None => format!("{line}\n"),
    };
    prism(&outline).lines().map(placed).collect()
}

/// An outline of radii and heights, turned about an upright line, as an OBJ file.
fn revolved([x, y]: [f64; 2], outline: &[[f64; 2]], facets: usize) -> String {
    let (count, mut text) = (outline.len(), String::new());
    for (sin, cos) in (0..facets).map(|at| (TAU * at as f64 / facets as f64).sin_cos()) {
        text.extend(
            outline.iter().map(|[r, z]| format!("v {} {} {z}\n", x + r * cos, y + r * sin)),
        );
    }
    for (facet, at) in (0..facets).flat_map(|facet| (0..count).map(move |at| (facet, at))) {
        let corner = |[i, j]: [usize; 2]| (facet + i) % facets * count + (at + j) % count + 1;
        let [a, b, c, d] = [[0, 0], [1, 0], [1, 1], [0, 1]].map(corner);
        text += &format!("f {a} {b} {c} {d}\n");
    }
    text
}

const UPRIGHT: [[f64; 3]; 3] = [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];

fn void(shape: &str) -> String {
    format!("[[region]]\nwhere = {{ {shape} }}\nstate = 'void'\n")
}

#[test]
fn a_moment_and_a_lever_bend_a_beam_and_reach_its_clamp() {
    let desk = Desk::new();
    // M^2 L / (E I).
    let bent = json!({ "compliance": 25.0 * 8.0 * 1.5e-3 });
    for (elements, moment) in [("[64, 16]", "5"), ("[48, 16, 2]", "[0, 0, 5]")] {
        let problem = bar(elements, &format!("{CLAMP}[[load]]\n{END}\nmoment = {moment}"));
        assert_case(&desk, &problem, bent.clone(), 0.01);
    }
    let lever =
        format!("{CLAMP}[[load]]\n{END}\nforce = [1, 2, 3]\nat = [10, -1, 4]\nmoment = [7, 0, 1]");
    let reactions = json!([{ "force": [-1, -2, -3], "moment": [4, 26, -22] }]);
    assert_case(&desk, &bar("[8, 4, 3]", &lever), json!({ "reactions": reactions }), 1e-3);
    let shown = desk.expect(0, "check problem.toml").stdout;
    assert!(shown.contains("force [1, 2, 3] and moment [-4, -26, 22] about the origin"), "{shown}");
}

#[test]
fn a_bearing_load_presses_on_half_a_bore_through_its_centre() {
    let desk = Desk::new();
    desk.write("pin.obj", rod([6.83, 1.04, 0.5], UPRIGHT, 0.6, 24));
    for (elements, bore, force, reaction) in [
        (
            "[64, 16]",
            "cylinder = { axis = 'z', center = [6.83, 1.04], radius = 0.6 }",
            "[3, -4]",
            json!({ "force": [-3, 4], "moment": 30.44 }),
        ),
        (
            "[40, 12, 2]",
            "mesh = 'pin.obj'",
            "[3, -4, 0]",
            json!({ "force": [-3, 4, 0], "moment": [-2, -1.5, 30.44] }),
        ),
    ] {
        let load =
            format!("{CLAMP}{}[[load]]\nwhere = {{ {bore} }}\nbearing = {force}", void(bore));
        assert_case(&desk, &bar(elements, &load), json!({ "reactions": [reaction] }), 0.01);
    }
}

#[test]
fn a_spinning_rod_pulls_on_its_root_and_masses_weigh() {
    let (desk, rpm) = (Desk::new(), 2.0 * 60.0 / TAU);
    let spin = format!("[[load]]\nspin = {{ axis = 'y', center = [0, 0], rpm = {rpm} }}\n");
    // With 6 of mass per length and a speed of 2, the axial force is 12 (L^2 - x^2).
    let compliance = 144.0 * 8.0 / 15.0 * 8f64.powi(5) / 2000.0;
    let expected = json!({ "compliance": compliance, "reactions": [{ "force": [-768, 0] }] });
    assert_case(&desk, &bar("[32, 2]", &format!("{CLAMP}{spin}")), expected, 2e-3);

    // The mass of 10 adds 10 (4 L + 5) to that force, and gravity 30 (L - x).
    let mass = format!("{CLAMP}[[mass]]\n{END}\nmass = 10\n[[load]]\ngravity = [5, 0, 0]\n");
    let stretch = (50.0 * 8.0 + 15.0 * 64.0) / 2000.0;
    let hanging = json!({ "max_displacement": stretch, "reactions": [{ "force": [-290, 0, 0] }] });
    assert_case(&desk, &bar("[16, 2, 2]", &mass), hanging, 1e-3);
    let both = bar("[16, 2, 2]", &(mass + &spin.replace("[0, 0]", "[0, 0.5]")));
    assert_case(&desk, &both, json!({ "reactions": [{ "force": [-1378, 0, 0] }] }), 1e-3);
}

#[test]
fn springs_alone_hold_a_bar_and_set_its_frequency() {
    let desk = Desk::new();
    for stiffness in [0.5, 250.0, 1e9] {
        let springs =
            format!("[[spring]]\nwhere = {{ x = 'min' }}\nstiffness = [{stiffness}, 90, 70]\n");
        let problem = bar("[8, 3, 2]", &format!("{springs}[[load]]\n{END}\nforce = [30, 0, 0]"));
        let compliance = 900.0 * (8.0 / 2000.0 + 1.0 / stiffness);
        assert_case(&desk, &problem, json!({ "compliance": compliance }), 1e-4);
    }
    let bed = "[[spring]]\nwhere = {}\nstiffness = [0.48, 1.92]\n[objective]\nkind = 'frequency'";
    for part in solved(&desk, &bar("[16, 4]", bed)) {
        assert_near(&part["frequencies_hz"][0], &json!(0.1 / TAU), 1e-3);
    }
}

/// The springs are so soft that the bar is rigid, and the least friction in the joint would show.
#[test]
fn a_pin_turns_and_a_slide_slides_whatever_the_steps_of_their_walls() {
    let desk = Desk::new();
    desk.write("axle.obj", rod([1.07, 0.98, 0.5], UPRIGHT, 0.55, 16));
    let leaning = [[0.0, 0.28, 0.96], [1.0, 0.0, 0.0], [0.0, 0.96, -0.28]];
    desk.write("leaning.obj", rod([1.07, 1.0, 0.5], leaning, 0.5, 20));
    let cone = [[1e-4, -0.5], [0.3, -0.5], [0.9, 1.5], [1e-4, 1.5]];
    desk.write("cone.obj", revolved([1.07, 0.98], &cone, 20));
    let round = "cylinder = { axis = 'z', center = [1.07, 0.98], radius = 0.55 }";
    let turned = |cosine: f64| json!({ "compliance": 1.0 / (0.01 * (6.93 * cosine).powi(2)) });
    for (elements, bore, kind) in [
        ("[48, 12]", round, "pin"),
        ("[48, 12]", "mesh = 'axle.obj'", "slide"),
        ("[40, 14, 3]", "mesh = 'axle.obj'", "pin"),
        ("[40, 14, 3]", round, "slide"),
        ("[40, 14, 6]", "mesh = 'cone.obj'", "slide"),
    ] {
        let is_plate = elements.matches(',').count() == 1;
        let (spring, moment, fix) = match is_plate {
            true => ("[0, 0.01]", "1", ""),
            false if bore.contains("cone") => ("[0, 0.01, 0]", "[0, 0, 1]", ""),
            false => ("[0, 0.01, 0]", "[0, 0, 1]", "fix = 'z'"),
        };
        let tables = format!(
            "{}[[support]]\nwhere = {{ {bore} }}\nkind = '{kind}'\n{fix}\n\
             [[spring]]\n{END}\nstiffness = {spring}\n[[load]]\n{END}\nmoment = {moment}",
            void(bore)
        );
        for part in solved(&desk, &bar(elements, &tables)) {
            let case = &part["cases"]["main"];
            assert_near(case, &turned(1.0), 0.015);
            assert_near(&case["reactions"][0]["force"][1], &json!(1.0 / 6.93), 5e-3);
        }
    }

    // Pushed along a leaning axle, it neither turns nor tilts.
    let tables = format!(
        "{}[[support]]\nwhere = {{ mesh = 'leaning.obj' }}\nkind = 'pin'\n\
         [[spring]]\n{END}\nstiffness = [0.01, 0.01, 0.01]\n[[load]]\n{END}\nforce = [0, 0.28, 0.96]",
        void("mesh = 'leaning.obj'")
    );
    assert_case(&desk, &bar("[40, 12, 6]", &tables), json!({ "compliance": 100 }), 5e-3);

    // A ramp that rises by 1 in 5. A push along x moves the bar up it, against a spring along y.
    desk.write("ramp.obj", prism(&[[1.5, -0.1], [9.0, -0.1], [9.0, 1.4]]));
    let tables = format!(
        "{}[[support]]\nwhere = {{ mesh = 'ramp.obj' }}\nkind = 'slide'\n\
         [[spring]]\nwhere = {{ y = 'max' }}\nstiffness = [0, 0.01]\n[[load]]\nwhere = {{ x = 'min' }}\nforce = [1, 0]",
        void("mesh = 'ramp.obj'")
    );
    let expected = json!({ "compliance": 2500, "reactions": [{ "force": [-1, 5] }] });
    assert_case(&desk, &bar("[48, 12]", &tables), expected, 5e-3);
}

#[test]
fn a_bar_swings_about_its_pin_against_a_spring() {
    let (desk, bore) = (Desk::new(), "sphere = { center = [1.07, 0.98], radius = 0.55 }");
    let tables = format!(
        "{}[[support]]\nwhere = {{ {bore} }}\nkind = 'pin'\n[[spring]]\n{END}\nstiffness = [0, 0.3]\n\
         [objective]\nkind = 'frequency'",
        void(bore)
    );
    let inertia = 48.0 * (68.0 / 12.0 + 2.93 * 2.93) - 1.5 * PI * 0.55f64.powi(4);
    let hertz = json!(6.93 * f64::sqrt(0.3 / inertia) / TAU);
    desk.write(
        "problem.toml",
        bar("[48, 12]", &tables).replace("[design]", "[design]\nfilter_radius = 0.9"),
    );
    for device in ["cpu", "gpu"].into_iter().filter(|&it| it == "cpu" || has_gpu(&desk)) {
        desk.expect(0, &format!("run problem.toml --device {device} --iterations 1 -o out"));
        assert_near(&desk.summary("out")["part"]["frequencies_hz"][0], &hertz, 5e-3);
    }
}

#[test]
fn a_slide_on_a_side_of_the_box_holds_its_axis() {
    let desk = Desk::new();
    let rollers = |kind: fn(&str) -> String| {
        let side = |axis| format!("[[support]]\nwhere = {{ {axis} = 'min' }}\n{}\n", kind(axis));
        let load = format!("[[load]]\n{END}\nforce = [3, 1, -2]");
        solved(&desk, &bar("[6, 3, 2]", &(["x", "y", "z"].map(side).concat() + &load)))
    };
    assert_eq!(rollers(|_| "kind = 'slide'".into()), rollers(|axis| format!("fix = '{axis}'")));
}

#[test]
fn a_spinning_ring_on_a_pin_has_its_closed_form() {
    let (desk, bore) = (Desk::new(), "sphere = { center = [4.02, 3.97], radius = 1 }");
    let problem = format!(
        "[grid]\nelements = [64, 64]\nsize = [8, 8]\n[design]\nvolume_fraction = 1\n\
         [material]\npoisson_ratio = 0\ndensity = 1\n{}[[support]]\nwhere = {{ {bore} }}\nkind = 'pin'\n\
         [[support]]\nwhere = {{ x = 6, y = 4 }}\nfix = 'y'\n\
         [[load]]\nspin = {{ axis = 'z', center = [4.02, 3.97], rpm = {} }}",
        void(bore),
        60.0 / TAU
    );
    desk.write("problem.toml", problem);
    desk.write(
        "ring.obj",
        revolved([4.02, 3.97], &[[1.0, 0.0], [3.8, 0.0], [3.8, 1.0], [1.0, 1.0]], 120),
    );
    desk.expect(0, "analyze problem.toml --mesh ring.obj -o ring");
    // u = A r + B / r - r^3 / 8, which is 0 at the bore and has no slope at the rim.
    let rim: f64 = 3.8;
    let b = (1.0 - 3.0 * rim * rim) / 8.0 / (1.0 + 1.0 / (rim * rim));
    let largest = (0.125 - b) * rim + b / rim - rim.powi(3) / 8.0;
    assert_near(
        &desk.summary("ring")["part"]["cases"]["main"],
        &json!({ "max_displacement": largest }),
        0.04,
    );
}

#[test]
fn inertia_relief_balances_a_free_bar_in_its_mean_axes() {
    let desk = Desk::new();
    let stretch = 30.0 * 8.0 / (3.0 * 2000.0);
    let pulled = json!({ "compliance": 30.0 * stretch, "max_displacement": stretch });
    for (elements, force) in [("[32, 2]", "[30, 0]"), ("[32, 2, 2]", "[30, 0, 0]")] {
        let problem = bar(elements, &format!("{RELIEF}[[load]]\n{END}\nforce = {force}"));
        assert_case(&desk, &problem, pulled.clone(), 1e-3);
        assert_near(&desk.summary("out")["objective"], &pulled["compliance"], 1e-3);
    }
    // With its own mass again at the far end, the axial force falls from 30 to 15.
    let towed = format!(
        "{RELIEF}[[load]]\n{END}\nforce = [30, 0]\n[[mass]]\nwhere = {{ x = 'min' }}\nmass = 48"
    );
    assert_case(
        &desk,
        &bar("[32, 2]", &towed),
        json!({ "compliance": 525.0 * 8.0 / 2000.0 }),
        1e-3,
    );
    // Pushed sideways at one end, a slender beam has the moment F x (1 - x / L)^2.
    let turned = bar("[320, 8]", &format!("{RELIEF}[[load]]\n{END}\nforce = [0, 1]"))
        .replace("[8, 2]", "[80, 2]");
    assert_case(&desk, &turned, json!({ "compliance": 80f64.powi(3) * 1.5e-3 / 105.0 }), 0.02);

    // A disc that spins off its centre only feels the spin about it, wherever the grid's anchors are.
    let spin = format!(
        "{RELIEF}[[load]]\nspin = {{ axis = 'z', center = [-3, 1], rpm = {} }}",
        60.0 / TAU
    );
    desk.write("problem.toml", bar("[128, 32]", &spin));
    let outline =
        (0..90).map(|at| f64::from(at) * PI / 45.0).map(|it| [3.0 + it.cos(), 1.0 + it.sin()]);
    desk.write("disc.obj", prism(&outline.collect::<Vec<_>>()));
    desk.expect(0, "analyze problem.toml --mesh disc.obj -o disc");
    assert_near(
        &desk.summary("disc")["part"]["cases"]["main"]["max_stress"],
        &json!(9.0 / 8.0),
        0.01,
    );
}

/// A link on a pin, a ramp and a spring; and the same link in flight.
fn links() -> [String; 2] {
    let bore = |x: f64| format!("cylinder = {{ axis = 'z', center = [{x}, 1.02], radius = 0.45 }}");
    let common = format!(
        "{}{}{}[[load]]\nwhere = {{ {} }}\nbearing = [0.3, -1]\n[[load]]\nspin = {{ axis = 'z', center = [0, 1], rpm = 0.2 }}\n",
        void(&bore(1.03)),
        void(&bore(4.1)),
        void("mesh = 'ramp.obj'"),
        bore(4.1)
    );
    let held = format!(
        "[[support]]\nwhere = {{ {} }}\nkind = 'pin'\n[[support]]\nwhere = {{ mesh = 'ramp.obj' }}\nkind = 'slide'\n\
         [[spring]]\nwhere = {{ x = [2, 3], y = 'min' }}\nstiffness = [0, 20]",
        bore(1.03)
    );
    let free = format!(
        "{RELIEF}[[load]]\nwhere = {{ {} }}\nforce = [-1, 0.5]\n[[mass]]\n{END}\nmass = 9",
        bore(1.03)
    );
    [held, free].map(|tables| {
        bar("[64, 16]", &(common.clone() + &tables)).replace("fraction = 1", "fraction = 0.6")
    })
}

#[test]
fn designs_converge_in_few_v_cycles_and_resume_on_either_device() {
    let desk = Desk::new();
    desk.write("ramp.obj", prism(&[[6.4, -0.1], [8.1, -0.1], [8.1, 1.0]]));
    for link in links() {
        desk.write("link.toml", format!("format = 2\n{link}"));
        desk.expect(0, "run link.toml --device cpu -o best --set solver.coarse_iterations=10");
        let summary = desk.summary("best");
        assert_near(&summary, &json!({ "status": "converged", "part": { "pieces": 1 } }), 0.0);
        let count = |value: &Value| value.as_f64().unwrap();
        assert!(
            count(&summary["work"]["v_cycles"]) < 5.0 * count(&summary["iterations"]),
            "{summary}"
        );

        desk.write("link.toml", link);
        desk.expect(0, "run link.toml --device cpu --iterations 12 -o whole");
        desk.expect(0, "run link.toml --device cpu --iterations 5 -o first");
        desk.expect(0, "resume first --device cpu --iterations 12");
        assert_same(&desk, ["whole", "first"], "a link");
        if has_gpu(&desk) {
            desk.expect(0, "run link.toml --device gpu --iterations 12 -o gpu");
            assert_near(
                &desk.summary("gpu")["objective"],
                &desk.summary("whole")["objective"],
                0.01,
            );
        }
    }
}

#[test]
fn what_cannot_work_is_refused_by_its_key() {
    let desk = Desk::new();
    let bore = "cylinder = { axis = 'z', center = [2, 1], radius = 0.6 }";
    let pull = format!("[[load]]\n{END}\nforce = [1, 1, 0]\n");
    let pin = format!("[[support]]\nwhere = {{ {bore} }}\nkind = 'pin'\n");
    let spin = "[[load]]\nspin = { axis = 'z', center = [0, 0], rpm = 5 }\n";
    for (tables, said) in [
        (format!("{pin}{pull}"), "support.0.where: a pin needs the wall of a round bore"),
        (format!("{pin}{pull}{}", void(bore)), "free to translate along z and to rotate about z"),
        (format!("{CLAMP}[[load]]\n{END}\nbearing = [1, 0, 0]"), "a bearing load needs the wall"),
        (
            format!("{CLAMP}{}[[load]]\nwhere = {{ {bore} }}\nbearing = [0, 0, 1]", void(bore)),
            "no part of this bore's wall faces",
        ),
        (
            format!("[[support]]\nwhere = {{ x = 3 }}\nkind = 'slide'\n{pull}"),
            "a slide needs a wall",
        ),
        (
            format!("{CLAMP}[[load]]\nwhere = {{ x = 8, y = 0 }}\nmoment = [0, 0, 1]"),
            "nodes in a line",
        ),
        (format!("{CLAMP}[[load]]\n{END}\nmoment = 1"), "load.0.moment: 1 number given, but 3"),
        (format!("{CLAMP}[[load]]\n{END}\nat = [1, 1, 1]"), "load.0.force: this is missing"),
        (
            format!("{CLAMP}[[load]]\n{END}\npressure = 1\nmoment = [1, 0, 0]"),
            "load.0.moment: this load also",
        ),
        (format!("{CLAMP}{spin}{spin}"), "load.1.spin: case \"main\" already has a spin"),
        (format!("[[spring]]\n{END}\nstiffness = [1, 1, 0]\n{pull}"), "free to translate along z"),
        (
            format!("[[spring]]\n{END}\nstiffness = [0, 0, 0]\n{pull}"),
            "spring.0.stiffness: this spring has no",
        ),
        (format!("{CLAMP}{pull}[[mass]]\n{END}\nmass = 1"), "a mass matters only"),
        (
            format!("{RELIEF}{CLAMP}{pull}"),
            "objective.inertia_relief: inertia relief is for a body that nothing holds",
        ),
        (format!("{RELIEF}kind = 'frequency'"), "the frequency of a free body is not"),
        (format!("{RELIEF}{pull}{}", void("x = [3, 4]")), "into 2 bodies"),
        (format!("{RELIEF}[[load]]\ngravity = [0, 0, -1]"), "falls freely"),
    ] {
        desk.write("problem.toml", bar("[32, 8, 2]", &tables));
        let ran = desk.expect(2, "check problem.toml");
        assert!(
            ran.stderr.contains(said) && ran.stderr.contains("fix: "),
            "{tables}\n{}",
            ran.stderr
        );
    }
}
