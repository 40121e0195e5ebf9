//! Cut and mutated files are read or refused, and never panic.

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use wdp_model::Catalogue;

use crate::mutation::{FORMATS, mutated, read_checked, samples};
use crate::samples::bytes;

#[test]
fn a_file_cut_short_is_refused() {
    let catalogue = Catalogue::standard();
    let files = [
        ("diagram", "version-1/diagram.xml"),
        ("diagram", "version-2/every-element.xml"),
        ("diagram", "version-3/every-element.xml"),
        ("pipe-spec", "version-1/layout.pipespec.xml"),
        ("stl", "stl/solid-header.stl"),
        ("ifc", "ifc/plant.ifc"),
        ("gltf", "gltf/room.gltf"),
        ("step", "step/two-representations.step"),
    ];
    for (format, name) in files {
        let whole = bytes(name);
        assert!(read_checked(format, &whole, &catalogue).is_ok());
        // The last two bytes of a STEP file are a semicolon and a line end.
        for length in (0..whole.len() - 2).step_by(3) {
            assert!(read_checked(format, &whole[..length], &catalogue).is_err(), "{name} cut at {length}");
        }
    }
}

#[test]
fn a_mutated_file_gives_a_sound_value_or_a_named_error() {
    let (catalogue, mut random) = (Catalogue::standard(), ChaCha8Rng::seed_from_u64(4));
    for format in FORMATS {
        let (samples, count) = (samples(format), if ["step", "ifc", "piping"].contains(&format) { 300 } else { 1500 });
        let damaged = (0..count).map(|_| mutated(samples.choose(&mut random).unwrap(), &mut random));
        let accepted = damaged.filter(|bytes| read_checked(format, bytes, &catalogue).is_ok()).count();
        assert!(0 < accepted && accepted < count, "{format}: {accepted} of {count} accepted");
    }
}
