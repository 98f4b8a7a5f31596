//! The fix for an unknown key or keyword. It names a known word only if the unknown one is a
//! misspelling of it or means the same. A word that merely looks alike would mislead.

use osteon_core::words::list;

/// Known words, each with what other programs and papers call it.
const SYNONYMS: &[(&str, &str)] = &[
    ("elements", "cells resolution nel nelx nely nelz"),
    ("size", "dimensions extent lengths"),
    ("element_size", "cell_size voxel_size mesh_size"),
    ("mesh", "stl obj 3mf"),
    ("body", "bodies object part"),
    ("youngs_modulus", "e e0 young youngs modulus elastic_modulus"),
    ("poisson_ratio", "nu poisson poissons"),
    ("density", "rho mass_density"),
    ("yield_strength", "yield yield_stress"),
    ("mm", "millimetre millimeter mmns"),
    ("m", "si metre meter mks"),
    ("in", "inch inches ips imperial"),
    ("volume_fraction", "volfrac vol_frac vf volume fraction budget"),
    ("penalty", "p penal penalization penalisation"),
    ("filter_radius", "radius rmin"),
    ("sharpness", "beta"),
    ("symmetry", "mirror symmetric"),
    ("extrude", "extrusion"),
    ("support", "fixture boundary bc"),
    ("load", "force forces"),
    ("where", "at location position"),
    ("moment", "torque couple"),
    ("spin", "rotation centrifugal"),
    ("rpm", "speed"),
    ("stiffness", "k rate"),
    ("pin", "pinned hinge cylindrical"),
    ("slide", "roller sliding frictionless"),
    ("fix", "fixed dofs"),
    ("case", "name load_case"),
    ("kind", "type"),
    ("method", "algorithm optimizer optimiser"),
    ("max_iterations", "iterations max_iter maxit"),
    ("tolerance", "tol"),
    ("move_limit", "move"),
    ("storeys", "stories story floors"),
    ("step", "dt time_step"),
    ("void", "empty hole"),
    ("solid", "full"),
    ("gaussian", "gauss"),
    ("worst-compliance", "worst worst-case"),
];

/// `word` is in lower case.
pub(super) fn suggest(word: &str, known: &[&str]) -> String {
    let (word, choices) = (letters(word), list(known, "or"));
    let means = |name: &&&str| {
        let mut synonyms =
            SYNONYMS.iter().filter(|it| it.0 == **name).flat_map(|it| it.1.split(' '));
        synonyms.any(|synonym| letters(synonym) == word)
    };
    let misspelt = known.iter().filter_map(|name| Some((typos(&word, &letters(name))?, name)));
    match known.iter().find(means).or(misspelt.min_by_key(|it| it.0).map(|it| it.1)) {
        Some(name) => format!("did you mean `{name}`? Use {choices}"),
        None => format!("use {choices}"),
    }
}

fn letters(word: &str) -> String {
    word.replace(['_', '-', ' '], "")
}

/// The number of slips of the hand that turn `name` into `word`, if they are few enough.
fn typos(word: &str, name: &str) -> Option<usize> {
    let count = strsim::osa_distance(word, name);
    // Another letter in a short word, or at the start, usually makes another word: stop, step.
    let is_replaced = word.len() == name.len() && strsim::levenshtein(word, name) == 1;
    let is_other_word = is_replaced && (name.len() < 5 || word.get(..1) != name.get(..1));
    let is_opposite = [("min", "max"), ("max", "min")]
        .iter()
        .any(|(a, b)| word.starts_with(a) && name.starts_with(b));
    let allowed = match name.len() {
        0..3 => 0,
        3..8 => 1,
        _ => 2,
    };
    (count <= allowed && !is_other_word && !is_opposite).then_some(count)
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_synonym_leads_to_a_key_or_keyword() {
        let schema = crate::schema::problem_file().to_string();
        for (name, _) in super::SYNONYMS {
            assert!(schema.contains(&format!("\"{name}\"")), "{name}");
        }
    }
}
