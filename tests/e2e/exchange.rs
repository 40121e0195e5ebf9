//! What other programs expect of the PCF and IFC files.

use std::collections::HashSet;

use crate::support::*;

const DIAGRAM: &str = r#"<wiring-diagram version="1" units="mm">
  <space min="0 0 0" max="2000 2000 2000"/>
  <pipeline id="M" service="cold-water" dn="50"><point at="0 1000 1800"/><point at="2000 1000 1800"/>
    <branch id="B" dn="25"><terminal id="T" at="1000 1000 800"/></branch>
  </pipeline>
</wiring-diagram>"#;

/// The GlobalIds of the entities whose class starts like this.
fn ids(ifc: &str, class: &str) -> HashSet<String> {
    let entities = ifc.lines().filter_map(|line| line.split_once('=')?.1.strip_prefix(class)?.split_once("('"));
    entities.filter_map(|(_, rest)| Some(rest.split_once("',$,")?.0.to_owned())).filter(|id| id.len() == 22).collect()
}

#[test]
fn a_tap_stands_on_its_main_and_is_a_weldolet_only_if_it_has_a_height() {
    let scratch = Scratch::new();
    let main = "PIPE\n    END-POINT 700.0000 1000.0000 1800.0000 50\n    END-POINT 1300.0000 1000.0000 1800.0000 50\n    \
                STATUS DOTTED-UNDIMENSIONED\n";
    for (version, record, height) in [("1", "TEE-SET-ON", "1769.8500"), ("2", "OLET", "1742.8500")] {
        scratch.write("d.xml", DIAGRAM.replace(r#"version="1""#, &format!(r#"version="{version}""#)));
        scratch.wdp("import d.xml --export pcf").exits(0);
        let tap = format!(
            "{record}\n    CENTRE-POINT 1000.0000 1000.0000 1800.0000 50\n    BRANCH1-POINT 1000.0000 1000.0000 {height} 25"
        );
        let pcf = scratch.read("out/pcf/B.pcf");
        for words in [
            main,
            &tap,
            "\n    PIPELINE-REFERENCE M\n",
            "PIPING-SPEC asme-steel",
            "FLOW 1",
            "SPOOL-IDENTIFIER B/spool-1",
        ] {
            assert!(pcf.contains(words), "no {words:?} in {pcf}");
        }
    }
}

#[test]
fn a_batch_sets_apart_the_ids_that_cabins_would_share_and_no_others() {
    let scratch = Scratch::new();
    let (named, own_branch) =
        (DIAGRAM.replace(" units=", r#" name="one" units="#), DIAGRAM.replace(r#""B""#, r#""C""#));
    let cabins = [DIAGRAM, DIAGRAM, &own_branch, &named];
    cabins.iter().enumerate().for_each(|(cabin, text)| scratch.write(&format!("c{cabin}/diagram.xml"), text));
    scratch.write("ship.toml", "[[job]]\ndiagram = 'c*/diagram.xml'\nname = 'job{match}'\nexport = 'ifc'");
    scratch.wdp("batch ship.toml -o night").exits(0);
    let files = [0, 1, 2, 3].map(|cabin| scratch.read(&format!("night/jobc{cabin}/layout.ifc")));
    let all = files.each_ref().map(|ifc| ids(ifc, "IFC"));
    assert_eq!(all.iter().flatten().collect::<HashSet<_>>().len(), all.iter().map(HashSet::len).sum::<usize>());

    scratch.wdp("import c2/diagram.xml --export ifc").exits(0);
    assert_eq!(ids(&files[2], "IFCPIPESEGMENT").intersection(&ids(&scratch.read("out/layout.ifc"), "IFC")).count(), 1);
    // As the first release wrote them.
    assert!(["3NCcIMKUQhOjBDfxAvGrM8", "1ZNxv3WhY40QAyFQ7q9$Zu"].iter().all(|id| all[3].contains(*id)));
}

#[test]
fn a_lines_old_sheets_and_pcf_go_and_the_users_copies_stay() {
    let scratch = Scratch::new();
    scratch.wdp("init").exits(0);
    scratch.wdp("import diagram.xml --export pcf,iso,spools").exits(0);
    scratch.write("out/iso/approved-1.svg", scratch.read("out/iso/hot-1.svg"));
    scratch.wdp("import diagram.xml --export pipespec").exits(0);
    assert_eq!(scratch.names("out"), ["iso/approved-1.svg", "layout.pipespec.xml"]);
}
