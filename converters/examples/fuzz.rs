//! A seeded mutation fuzzer for the readers.
//!
//!     cargo run --release --example fuzz -- FORMAT SECONDS [SEED]
//!
//! Inputs that panic, or that stop the STEP kernel, are saved in the temporary folder.

#[path = "../tests/formats/mutation.rs"]
mod mutation;

use std::process::ExitCode;
use std::time::{Duration, Instant};

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use wdp_model::Catalogue;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let number = |index: usize| arguments.get(index).and_then(|text| text.parse::<u64>().ok());
    let format = arguments.first().filter(|format| mutation::FORMATS.contains(&format.as_str()));
    let (Some(format), Some(seconds), seed) = (format, number(1), number(2).unwrap_or(0)) else {
        eprintln!("usage: fuzz {} SECONDS [SEED]", mutation::FORMATS.join("|"));
        return ExitCode::from(2);
    };
    let (samples, catalogue) = (mutation::samples(format), Catalogue::standard());
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let (began, mut slowest) = (Instant::now(), Duration::ZERO);
    let (mut runs, mut accepted, mut panics, mut kernel_stops) = (0, 0, 0, 0);
    while began.elapsed().as_secs() < seconds {
        let bytes = mutation::mutated(samples.choose(&mut random).expect("there are samples"), &mut random);
        let started = Instant::now();
        let outcome = std::panic::catch_unwind(|| mutation::read_checked(format, &bytes, &catalogue));
        (runs, slowest) = (runs + 1, slowest.max(started.elapsed()));
        match outcome {
            Ok(Ok(())) => accepted += 1,
            Ok(Err(error)) if !error.to_string().contains("the STEP kernel") => {}
            finding => {
                *(if finding.is_err() { &mut panics } else { &mut kernel_stops }) += 1;
                let path = std::env::temp_dir().join(format!("wdp-fuzz-{seed}-{runs}.{format}"));
                std::fs::write(&path, &bytes).expect("the temporary folder is writable");
                println!("{}: {finding:?}", path.display());
            }
        }
    }
    println!(
        "{format}: {runs} inputs, {accepted} accepted, {panics} panics, {kernel_stops} kernel stops, slowest {slowest:.1?}"
    );
    if panics == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
