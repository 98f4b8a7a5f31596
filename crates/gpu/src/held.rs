//! The table of `held.wgsl`.

use osteon_core::hierarchy::SPRING_BOUND;
use osteon_core::tether::Tether;

use crate::params::Params;

/// `factors` are each component's factor of the full grid's diagonal.
pub fn table(held: &[u8], tethers: &[Tether], factors: [f64; 3]) -> Vec<u32> {
    let word = |nodes: &[u8]| nodes.iter().rev().fold(0, |word, &bits| word << 4 | u32::from(bits));
    let mut words: Vec<u32> = held.chunks(8).map(word).collect();
    if tethers.is_empty() {
        return words;
    }
    tethers.iter().for_each(|it| words[it.node / 8] |= 8 << (4 * (it.node % 8)));
    let before = (0..words.len()).map(|word| tethers.partition_point(|it| it.node < 8 * word));
    words.extend(before.map(|count| count as u32));
    let entry = |table: Params, &Tether { node, spring, normals }: &Tether| {
        let stiffening = [0, 1, 2].map(|axis| SPRING_BOUND * spring[axis] / factors[axis]);
        table.counts([node]).numbers([spring, stiffening, normals[0], normals[1]].concat())
    };
    tethers.iter().fold(Params(words), entry).0
}
