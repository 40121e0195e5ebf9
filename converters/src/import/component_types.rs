//! The types of valve and component, as people and other programs spell them.

use wdp_model::ComponentType;

/// In lower case, with only their letters and without "valve". `BV`, `GV` and `CV` each stand for two types.
const SPELLINGS: [(ComponentType, &str); 9] = [
    (ComponentType::Ball, "ball kugelhahn kugelventil"),
    (ComponentType::Gate, "gate sluice schieber absperrschieber"),
    (ComponentType::Globe, "globe sdnr screwdown absperrventil hubventil"),
    (ComponentType::Butterfly, "butterfly bfly bfv absperrklappe"),
    (
        ComponentType::Check,
        "check nonreturn nrv swingcheck liftcheck doublecheck oneway rückschlagventil rückschlagklappe \
         rueckschlagventil rueckschlagklappe",
    ),
    (ComponentType::Strainer, "strainer ystrainer basketstrainer filter mudbox schmutzfänger schmutzfaenger"),
    (ComponentType::Meter, "meter flowmeter watermeter durchflussmesser"),
    (ComponentType::Hose, "hose flexiblehose flexhose schlauch"),
    (ComponentType::Bellows, "bellows bellow expansionjoint expansionbellows compensator kompensator"),
];

fn words(text: &str) -> Vec<String> {
    let words = text.split(|letter: char| !letter.is_alphanumeric()).map(str::to_lowercase);
    words.filter(|word| !word.is_empty() && word != "valve").collect()
}

fn of_letters(letters: &str) -> Option<ComponentType> {
    let letters = letters.strip_suffix("valve").unwrap_or(letters);
    SPELLINGS.iter().find(|(_, names)| names.split_whitespace().any(|name| name == letters)).map(|found| found.0)
}

/// The type that the whole text names, such as `Non-return valve`.
pub fn type_spelt(text: &str) -> Option<ComponentType> {
    of_letters(&words(text).concat())
}

pub fn is_valve(known: ComponentType) -> bool {
    use ComponentType::{Ball, Butterfly, Check, Gate, Globe};
    matches!(known, Ball | Gate | Globe | Butterfly | Check)
}

/// The one type of valve that a description mentions, such as `Valve, gate, DN50`. A ball check is a check valve.
pub fn valve_mentioned(text: &str) -> Option<ComponentType> {
    let words = words(text);
    let phrases = words.windows(1).chain(words.windows(2)).map(<[String]>::concat);
    let found: Vec<ComponentType> =
        phrases.filter_map(|phrase| of_letters(&phrase)).filter(|&own| is_valve(own)).collect();
    if found.contains(&ComponentType::Check) {
        return Some(ComponentType::Check);
    }
    found.first().copied().filter(|first| found.iter().all(|other| other == first))
}
