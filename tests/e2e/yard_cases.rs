//! One small case for each rule of the `yard` profile. `expected.csv` has the results, worked out from the catalogue.

use crate::support::Scratch;

#[test]
fn each_case_gives_its_expected_result() {
    let scratch = Scratch::with_folder("tests/cases/yard");
    let table = scratch.read("expected.csv");
    assert_eq!(table.lines().count(), 26);
    for row in table.lines().skip(1) {
        let [case, exits, terminals, most_length, most_elbows, holes, mentions] =
            row.split(',').collect::<Vec<_>>()[..]
        else {
            panic!("{row}")
        };
        let geometry = Some(format!("{case}.obj")).filter(|name| scratch.path(name).exists()).unwrap_or_default();
        let run = scratch.wdp(&format!("import {geometry} {case}.xml --json --export pipespec"));
        let said = format!("{}{}", run.stdout, run.stderr);
        assert!(exits.split(' ').any(|code| code.parse().ok() == run.code), "{case}: {said}");
        assert!(mentions.split_whitespace().all(|word| said.contains(word)), "{case}: {said}");
        let Ok(most_length) = most_length.parse::<f64>() else { continue };
        let result = run.json();
        let figure = |key: &str| result[key].as_f64().unwrap();
        assert_eq!(figure("connected"), terminals.parse().unwrap_or(figure("terminals")), "{case}: {said}");
        assert!(figure("length") <= most_length, "{case}: {said}");
        assert!(figure("elbows") <= most_elbows.parse().unwrap_or(f64::MAX), "{case}: {said}");
        assert_eq!([figure("holes"), figure("unsupported")], [holes.parse().unwrap_or(0.0), 0.0], "{case}: {said}");
    }
}
