//! The kind of system that a service's name suggests.

/// The first row with a phrase that starts a word of the name decides. Phrases in capitals are whole words.
const KINDS: [(&str, &[&str]); 18] = [
    ("FIREPROTECTION", &["fire", "sprinkler", "foam", "hydrant"]),
    ("VACUUM", &["vacuum"]),
    ("VENT", &["VENT", "VENTS", "air pipe"]),
    ("SEWAGE", &["sewage", "sewer", "black", "soil", "sanitary"]),
    ("WASTEWATER", &["waste water", "wastewater", "grey", "gray", "WASTE"]),
    ("RAINWATER", &["rain"]),
    ("STORMWATER", &["storm"]),
    ("DRAINAGE", &["drain", "bilge", "scupper"]),
    ("FUEL", &["fuel", "diesel", "HFO", "MDO", "MGO"]),
    ("OIL", &["OIL", "lube", "hydraulic"]),
    ("GAS", &["GAS", "LNG", "LPG"]),
    ("COMPRESSEDAIR", &["compressed", "starting air", "control air", "service air", "instrument air"]),
    ("REFRIGERATION", &["refrigera"]),
    ("CHILLEDWATER", &["chilled"]),
    ("HEATING", &["heating", "steam"]),
    ("DOMESTICHOTWATER", &["hot water", "hotwater"]),
    ("DOMESTICCOLDWATER", &["cold water", "coldwater", "potable", "drinking"]),
    ("WATERSUPPLY", &["fresh water", "freshwater", "water supply"]),
];

/// A value of `IfcDistributionSystemEnum`; `None` where the system must name its own kind.
pub fn kind_of(service: &str, is_drain: bool) -> Option<&'static str> {
    let words = format!(" {} ", service.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), " "));
    let is_named = |phrase: &&str| match phrase.to_lowercase() {
        word if word != *phrase => words.contains(&format!(" {word} ")),
        _ => words.contains(&format!(" {phrase}")),
    };
    let named = KINDS.iter().find(|(_, phrases)| phrases.iter().any(is_named));
    named.map(|(kind, _)| *kind).or(is_drain.then_some("DRAINAGE"))
}

#[cfg(test)]
mod tests {
    use super::kind_of;

    #[test]
    fn a_name_gives_the_kind_only_where_it_is_plain() {
        let kinds = ["Hot_Water", "fuel-oil", "boiler feed", "gasoline", "grey-water"].map(|name| kind_of(name, false));
        assert_eq!(kinds, [Some("DOMESTICHOTWATER"), Some("FUEL"), None, None, Some("WASTEWATER")]);
        assert_eq!(kind_of("D1", true), Some("DRAINAGE"));
    }
}
