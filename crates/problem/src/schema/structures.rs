//! The tables of grids and trusses.

use serde_json::Value;

use super::shapes::*;

pub fn tables() -> Vec<Key> {
    vec![
        ("grid", "A design space of box-shaped cells", grid()),
        ("truss", "A ground structure of bars", truss()),
        ("material", "An isotropic, linear elastic material", material()),
        ("design", "The budget, the material law and the filter", design()),
        ("support", "Nodes that are held", list(support())),
        ("load", "Forces, pressures and gravity", list(load())),
        ("region", "Cells that are void, solid or on a budget of their own", list(region())),
        ("mass", "Mass that adds no stiffness, for the frequency objective", list(mass())),
    ]
}

fn grid() -> Value {
    table([
        ("elements", "Cells along each axis; two counts give a plate", list(count())),
        ("size", "The box's lengths; by default one unit per cell", numbers()),
        ("origin", "The box's lowest corner", numbers()),
        ("thickness", "Of a plate", number()),
        ("mesh", "An STL or OBJ file of the design space, in place of elements", text()),
        ("element_size", "The side of a cell, with a mesh", number()),
    ])
}

fn truss() -> Value {
    table([
        ("lattice", "Nodes along each axis", list(count())),
        ("spacing", "Between a lattice's nodes, for all axes or for each", one_or_list(number())),
        ("max_length", "Longer bars are left out", number()),
        ("nodes", "The coordinates of your own nodes", list(numbers())),
        ("bars", "Pairs of node numbers, from 0", list(list(count()))),
        ("volume", "Of all bars together", number()),
        ("min_area", "The smallest cross-section of a bar", number()),
    ])
}

fn material() -> Value {
    table([
        ("youngs_modulus", "The stiffness of the full material", number()),
        ("poisson_ratio", "Above -1 and below 0.5", number()),
        ("density", "Mass per volume, for gravity and frequencies", number()),
    ])
}

fn design() -> Value {
    table([
        ("volume_fraction", "The mean density of the cells that are not void", number()),
        ("penalty", "The power of the density in a cell's stiffness", number()),
        ("min_stiffness", "An empty cell's share of the full stiffness", number()),
        ("min_density", "The lowest density of a cell that is designed", number()),
        ("filter", "The shape of the smoothing", words(["gaussian", "cone"])),
        ("filter_radius", "In cells", number()),
        ("feature_size", "A length, in place of filter_radius", number()),
        ("sharpness", "Above 0, densities are driven towards 0 and 1", number()),
        ("mass_penalty", "The power of the density in a cell's weight", number()),
        ("symmetry", "The axes along which the design is mirrored", one_or_list(axis())),
        ("extrude", "The axis along which the cross-section is constant", axis()),
    ])
}

fn place() -> Key {
    let position = || either([number(), words(["min", "max"]), pair()]);
    let meaning = "A coordinate, an end of the box, or a range [low, high]";
    let radius = || ("radius", "A length", number());
    let sphere = table([("center", "A point", numbers()), radius()]);
    let cylinder = table([
        ("axis", "What it is parallel to", axis()),
        ("center", "In the two other axes, in xyz order", numbers()),
        radius(),
    ]);
    let conditions = table([
        ("x", meaning, position()),
        ("y", meaning, position()),
        ("z", meaning, position()),
        ("sphere", "A ball, or a disc on a plate", sphere),
        ("cylinder", "Of unlimited length", cylinder),
        ("mesh", "An STL or OBJ file", text()),
    ]);
    ("where", "Conditions that must all hold", conditions)
}

fn support() -> Value {
    table([place(), ("fix", "The axes to hold, such as \"xz\"; by default all", text())])
}

fn load() -> Value {
    table([
        place(),
        ("force", "The total, spread evenly", numbers()),
        ("force_per_node", "The force on each node", numbers()),
        ("pressure", "On the material's surface, pushing inwards", number()),
        ("gravity", "An acceleration that gives the design its weight", numbers()),
        ("case", "Loads with one name act together", text()),
    ])
}

fn region() -> Value {
    table([
        place(),
        ("state", "What the cells are fixed to", words(["void", "solid"])),
        ("volume_fraction", "The region's own budget, in place of a state", number()),
    ])
}

fn mass() -> Value {
    table([place(), ("mass", "The total, spread evenly", number())])
}
