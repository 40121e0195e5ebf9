//! What a bad diagram is told.

use crate::samples::{DIAGRAM, assert_refused, diagram, edited};

#[test]
fn all_faults_are_reported_at_once_with_line_column_and_text() {
    let text =
        edited(&edited(DIAGRAM, "<terminal id=\"T4\"", "<termnal id=\"T4\""), "clearance=\"50\"", "clearence=\"NaN\"");
    let expected = r#"cabin.xml:5:30: unknown attribute "clearence" in <rules>; did you mean "clearance"?
    <rules profile="buildable" clearence="NaN" obstacle-clearance="25" min-straight="120" elbow-radius="45" ben
                               ^
cabin.xml:5:30: clearance="NaN" is not a finite number
    <rules profile="buildable" clearence="NaN" obstacle-clearance="25" min-straight="120" elbow-radius="45" ben
                               ^
cabin.xml:34:7: unknown element <termnal>; did you mean <terminal>?
    <termnal id="T4" at="3500 1800 800" facing="-z"/>
    ^"#;
    for line_end in ["\n", "\r\n", "\r"] {
        assert_eq!(diagram(text.replace('\n', line_end)).unwrap_err().to_string(), expected);
    }
}

#[test]
fn each_fault_gives_one_message_that_names_it() {
    let point = "3000.5 3000 1100";
    for (old, new, words) in [
        ("version=\"1\"", "version=\"4\"", "unknown version"),
        ("units=\"mm\"", "units=\"ft\"", "use mm, cm, m or in"),
        ("id=\"T5\"", "id=\"door\"", "duplicate id: an earlier <obstacle>"),
        ("id=\"T5\"", "id=\" \"", "is empty"),
        ("id=\"T5\"", "id=\"T&#1;\"", "U+0001"),
        ("id=\"T5\"", "id=\"T5\" ID=\"T6\"", "given twice"),
        ("id=\"T5\"", "id=\"T & 5\"", "&amp;"),
        ("id=\"T5\"", "id=T5", "straight quotes"),
        ("id=\"T5\" ", "", "needs the attribute \"id\""),
        ("id=\"T5\"", "id=\"T5\" colour=\"red\"", "it takes id, at, facing"),
        (point, "3000.5 inf 1100", "its y is not a finite number"),
        (point, "3000.5 1e999 1100", "not a finite number"),
        (point, "3000.5 3000 6e10", "beyond the limit"),
        (point, "3000.5 3000", "found 2"),
        (point, "3000,5,3000,1100", "ambiguous"),
        (point, "3000,5 3000", "ambiguous"),
        (
            point,
            "3000.5 3,000 1100",
            "3,000 is ambiguous, as it may mark decimals or group thousands; write 3.0000 or 3000",
        ),
        ("radius=\"40\"", "radius=\"-40\"", "negative"),
        ("radius=\"40\"", "radius=\"40mm\"", "units="),
        ("dn=\"50\"", "dn=\"55\"", "not in the catalogue, which has 15, 20"),
        ("dn=\"50\"", "dn=\"50\" radius=\"50\"", "radius and dn disagree"),
        ("\"buildable\"", "\"buildible\"", "did you mean \"buildable\""),
        ("facing=\"-z\"", "facing=\"down\"", "not a direction"),
        ("drain=\"true\"", "drain=\"maybe\"", "not true or false"),
        ("cost=\"0.5\"", "cost=\"0\"", "cost must be"),
        ("cost=\"0.5\"", "cost=\"0.5\" keep-out=\"true\"", "and not both"),
        ("água, grey-water", "água grey-water", "commas between"),
        ("</rules>", "<clearance service=\"grey-water\" other=\"água\" distance=\"1\"/></rules>", "given twice"),
        ("</rules>", "</rules><rules/>", "only one <rules>"),
        ("</rules>", "</rules> TODO", "stray text \"TODO\""),
        ("</rules>", "</rules><point at=\"0 0 0\"/>", "belongs in <pipeline>"),
        ("</junction>", "", "found </valve> where <junction> is still open"),
        ("</wiring-diagram>", "", "truncated"),
        ("</wiring-diagram>", "</wiring-diagram><wiring-diagram/>", "comes after the end"),
        ("5000 1800 100", "0 1800 100", "two different <point>s"),
        ("<region min=\"1500 2400 600\" max=\"3000 2800 900\"/>", "", "no <region> to go in needs version 2"),
        ("<terminal id=\"T5\" at=\"500 2500 100\"/>", "", "branch \"B3\" needs a"),
        ("<wiring-diagram ", "<pipe-spec ", "expected <wiring-diagram>, not <pipe-spec>"),
        ("<wiring-diagram ", "<!DOCTYPE d [<!ENTITY e SYSTEM \"other.xml\">]><wiring-diagram ", "DOCTYPE"),
    ] {
        let outcome = diagram(edited(DIAGRAM, old, new));
        let message = outcome.as_ref().err().map(ToString::to_string).unwrap_or_default();
        assert_refused(outcome, words);
        assert_eq!(message.matches("cabin.xml:").count(), 1, "{message}");
    }
}

#[test]
fn a_point_that_may_group_thousands_is_ambiguous_beside_decimal_commas() {
    let text = DIAGRAM.replace("0.5", "0,5").replace("12.5", "12,5");
    assert!(diagram(&text).is_ok());
    assert_refused(diagram(edited(&text, "3500 1800 800", "3.500 1800 800")), "3.500 is ambiguous");
}

#[test]
fn an_undeclared_code_page_is_not_guessed() {
    assert_refused(diagram(encoding_rs::WINDOWS_1252.encode(DIAGRAM).0), "cabin.xml:3:29: name is not valid UTF-8");
    assert_refused(diagram(encoding_rs::WINDOWS_1252.encode(&edited(DIAGRAM, "UTF-8", "ANSI")).0), "unknown encoding");
}

#[test]
fn what_is_no_diagram_is_refused_briefly() {
    assert_refused(diagram(""), "the file is empty");
    assert_refused(diagram("solid cabin\nendsolid"), "this is not XML");
    assert_refused(diagram(format!("<wiring-diagram>{}", "<a>".repeat(100_000))), "deeper than the limit of 2000");
    let flood = diagram(format!("<wiring-diagram>{}</wiring-diagram>", "<a/>".repeat(5000))).unwrap_err().to_string();
    assert!(flood.ends_with("and 4900 more") && flood.len() < 50_000);
}
