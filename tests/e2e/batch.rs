//! `wdp batch` on a good night: manifests, skipping, keeping, shards and results.

use serde_json::Value;

use crate::support::*;

const MANIFEST: &str = "[defaults]\nexport = ['glb', 'html']\n\n[[job]]\ndiagram = 'cabins/*/diagram.xml'\n";

/// Jobs c0, c1, ... in `ship.toml`.
pub fn ship(cabins: u32) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("ship.toml", MANIFEST);
    (0..cabins).for_each(|i| scratch.write(&format!("cabins/c{i}/diagram.xml"), drops_diagram(2, 1000 + i)));
    scratch
}

pub fn summary(scratch: &Scratch) -> Value {
    serde_json::from_str(&scratch.read("out/summary.json")).unwrap()
}

pub fn statuses(scratch: &Scratch) -> Vec<String> {
    summary(scratch)["jobs"].as_array().unwrap().iter().map(|job| job["status"].as_str().unwrap().to_owned()).collect()
}

/// The jobs' own files, without the logs and summaries.
pub fn layouts(scratch: &Scratch, folder: &str) -> Snapshot {
    scratch.snapshot(folder).into_iter().filter(|(path, _)| path.contains('/') && !path.starts_with("logs/")).collect()
}

#[test]
fn only_what_changed_runs_again() {
    let scratch = ship(4);
    scratch.wdp("batch ship.toml").exits(0).prints("4 jobs: 4 routed");
    scratch.wdp("import cabins/c2/diagram.xml -o alone").exits(0);
    assert!(scratch.snapshot("out/c2") == scratch.snapshot("alone"));
    let first = layouts(&scratch, "out");

    scratch.write("cabins/c0/diagram.xml", scratch.read("cabins/c0/diagram.xml"));
    scratch.wdp("batch ship.toml").exits(0).prints("4 jobs: 4 skipped");
    scratch.write("out/c1/layout.glb", "damaged");
    std::fs::remove_file(scratch.path("out/c2/report.html")).unwrap();
    scratch.wdp("batch ship.toml").exits(0);
    assert_eq!(statuses(&scratch), ["skipped", "routed", "routed", "skipped"]);
    assert!(layouts(&scratch, "out") == first);

    scratch.edit("cabins/c3/diagram.xml", "400 500 997", "400 500 897");
    scratch.wdp("batch ship.toml").exits(0);
    assert_eq!(statuses(&scratch), ["skipped", "skipped", "skipped", "routed"]);
    assert_eq!(summary(&scratch)["jobs"][3]["changes"]["moved"], serde_json::json!(["B1"]));
    assert!(scratch.read("out/index.html").contains("moved B1; +100 mm"));

    scratch.edit("ship.toml", "[defaults]", "[defaults]\nthreads = 1\ntimeout = 900");
    scratch.wdp("batch ship.toml").exits(0).prints("4 skipped");
    scratch.wdp("batch ship.toml --force").exits(0).prints("4 routed");
    scratch.edit("ship.toml", "'glb', ", "");
    scratch.wdp("batch ship.toml").exits(0).prints("4 routed");
    assert_eq!(scratch.names("out/c0"), ["layout.pipespec.xml", "report.html"]);
}

#[test]
fn a_changed_job_keeps_its_routes_unless_told_otherwise() {
    let length = |scratch: &Scratch| summary(scratch)["jobs"][0]["layout"]["length"].as_f64().unwrap();
    let duct = r#"<obstacle id="duct" min="150 450 1400" max="250 550 1600"/><pipeline "#;
    for (flag, option, keeps) in [("", "", true), ("--no-keep", "", false), ("", "keep = false", false)] {
        let scratch = ship(1);
        scratch.edit("ship.toml", "[[job]]", &format!("[[job]]\n{option}"));
        scratch.edit("cabins/c0/diagram.xml", "<pipeline ", duct);
        scratch.wdp("batch ship.toml").exits(0);
        let round_the_duct = length(&scratch);
        assert!(round_the_duct > 2000.0);
        scratch.edit("cabins/c0/diagram.xml", duct, "<pipeline ");
        scratch.wdp(&format!("batch ship.toml {flag}")).exits(0);
        assert_eq!(length(&scratch), if keeps { round_the_duct } else { 2000.0 });
    }
}

#[test]
fn globs_and_placeholders_find_each_cabins_files() {
    let scratch = Scratch::with_sample("small-cabin");
    for folder in ["ship [2]/deck 1/aft", "ship [2]/deck 2/[aft]"] {
        scratch.write(&format!("{folder}/cabin.xml"), scratch.read("diagram.xml"));
        scratch.write(&format!("{folder}/cabin-steel.stl"), scratch.read("cabin.stl"));
    }
    let manifest = "[defaults]\neffort = 0\n[[job]]\ndiagram = './*/*/cabin.xml'\ngeometry = '{dir}/{stem}-*.stl'\n\
                    [[job]]\nname = '<b>&ø #1'\ndiagram = '../diagram.xml'\ngeometry = ['../cabin.stl']\nexport = 'bom,html'";
    // No folder's name can hold a tag on Windows.
    let allowed = |text: &str| match cfg!(windows) {
        true => text.replace("<b>", "").replace("%3Cb%3E", "").replace("&lt;b&gt;", ""),
        false => text.to_owned(),
    };
    scratch.write("ship [2]/m.toml", allowed(manifest));
    Run::from(scratch.command("batch").arg("ship [2]/m.toml").output().unwrap()).exits(0);
    let jobs = &summary(&scratch)["jobs"];
    assert_eq!(
        [0, 1, 2].map(|job| jobs[job]["name"].as_str().unwrap()),
        ["deck 1-aft", "deck 2-[aft]", &allowed("<b>&ø #1")]
    );
    assert!((1..3).all(|job| jobs[job]["layout"] == jobs[0]["layout"]), "{jobs}");
    assert_eq!(scratch.names(&allowed("out/<b>&ø #1")), ["bom.csv", "layout.pipespec.xml", "report.html"]);
    let link = r#"<a href="%3Cb%3E%26%C3%B8%20%231/report.html">&lt;b&gt;&amp;ø #1</a>"#;
    assert!(scratch.read("out/index.html").contains(&allowed(link)));
    assert!(scratch.read("out/junit.xml").contains(&allowed(r#"name="&lt;b&gt;&amp;ø #1""#)));
}

#[test]
fn a_bad_manifest_is_refused_with_its_line() {
    let scratch = Scratch::new();
    for (manifest, words) in [
        ("", "m.toml:1: the manifest has no [[job]]"),
        ("[[job]\n", "m.toml:1:"),
        ("[[job]]\ndiagram = 'd.xml'\nclearence = 5", "m.toml:3: unknown field `clearence`"),
        ("[[job]]\nname = 'a'", "has no `diagram`"),
        ("[[job]]\ndiagram = 'd.xml'\ngeometry = 5", "m.toml:3: expected a string or a list"),
        ("[[job]]\ndiagram = 'd.xml'\nexport = ['dwg']", "`export`: \"dwg\""),
        ("[defaults]\ntime-limit = -1\n[[job]]\ndiagram = 'd.xml'", "m.toml:1: `time-limit` must be"),
        ("[[job]]\nname = '../up'\ndiagram = 'd.xml'", "\"../up\" must not"),
        ("[[job]]\nname = 'logs'\ndiagram = 'd.xml'", "batch's own results"),
        ("[[job]]\ndiagram = 'a/d.xml'\n[[job]]\ndiagram = 'b/D.xml'", "m.toml:3: the job name \"D\" is also"),
    ] {
        scratch.write("m.toml", manifest);
        scratch.wdp("batch m.toml").exits(2).warns(words);
    }
    scratch.wdp("batch gone.toml").exits(2).warns("gone.toml");
    scratch.wdp("batch m.toml --shard 0/2").exits(2).warns("from 1 to N");
    assert!(!scratch.path("out").exists());
}

#[test]
fn shards_and_a_merge_give_what_one_batch_gives() {
    let scratch = ship(5);
    scratch.wdp("batch ship.toml -o whole").exits(0);
    scratch.wdp("batch ship.toml --shard 2/2").exits(0).prints("2 jobs: 2 routed");
    scratch.wdp("batch ship.toml --merge").exits(1);
    assert_eq!(statuses(&scratch), ["not-run", "routed", "not-run", "routed", "not-run"]);
    scratch.wdp("batch ship.toml --shard 1/2").exits(0);
    scratch.wdp("batch ship.toml --merge").exits(0).prints("5 routed");
    assert!(layouts(&scratch, "out") == layouts(&scratch, "whole"));

    // The next night, the second shard never runs.
    scratch.write("cabins/c0/diagram.xml", "<cut");
    scratch.write("cabins/c1/diagram.xml", drops_diagram(3, 1000));
    scratch.wdp("batch ship.toml --shard 1/2").exits(1);
    scratch.wdp("batch ship.toml --merge").exits(1).prints(&native("cabins/c0/diagram.xml"));
    assert_eq!(statuses(&scratch), ["failed", "not-run", "skipped", "routed", "skipped"]);
    assert_eq!(summary(&scratch)["jobs"][1]["out_of_date"], true);
}

#[test]
fn two_batches_on_one_folder_run_each_job_once() {
    let scratch = ship(8);
    let batches = [(); 2].map(|()| scratch.spawn("batch ship.toml --json"));
    let routed = batches.map(|child| Run::of(child).exits(0).json()["counts"]["routed"].as_u64().unwrap());
    assert_eq!(routed[0] + routed[1], 8);
    scratch.wdp("batch ship.toml -o alone").exits(0);
    assert!(layouts(&scratch, "out") == layouts(&scratch, "alone"));
    assert_eq!(summary(&scratch)["success"], true);
}

#[test]
fn a_job_may_have_obj_geometry_and_the_yard_profile() {
    let scratch = Scratch::new();
    scratch.write("drops.xml", drops_diagram(2, 1000));
    let sheet = "v 0 0 1500\nv 600 0 1500\nv 600 1000 1500\nv 0 1000 1500\nf 1 2 3 4\n";
    scratch.write("room.obj", format!("o old-deck\n{sheet}o screen\nv 0 0 0\nv 0 900 0\nv 0 0 900\nf -3 -2 -1\n"));
    let job = "name = 'room'\ndiagram = 'drops.xml'\ngeometry = ['room.obj']\nprofile = 'yard'\nignore-part = ['old*']";
    scratch.write("ship.toml", format!("[[job]]\n{job}\n"));
    scratch.wdp("batch ship.toml -o night").exits(0);
    assert!(scratch.read("night/room/layout.pipespec.xml").contains(r#"<pipe-spec version="2""#));
}

#[test]
fn a_manifest_may_have_backslashes_and_is_told_how_to_spell_them() {
    let scratch = ship(2);
    scratch.write(
        "ship.toml",
        r"[[job]]
diagram = 'cabins\*\diagram.xml'",
    );
    scratch.wdp("batch ship.toml").exits(0).prints("2 routed");
    assert_eq!(summary(&scratch)["jobs"][1]["report"], "c1/report.html");
    scratch.edit("ship.toml", r"'cabins\*\diagram.xml'", r#""cabins\c0\diagram.xml""#);
    scratch.wdp("batch ship.toml").exits(2).warns("ship.toml:2").warns("in single quotes");
}

#[test]
#[cfg(windows)]
fn a_job_may_not_have_a_name_that_windows_keeps() {
    for (name, words) in [("con.1", "a device"), ("a:b", "must not hold"), ("aft.", "end in a dot")] {
        let scratch = ship(1);
        scratch.write("ship.toml", format!("[[job]]\nname = '{name}'\ndiagram = 'cabins/c0/diagram.xml'"));
        scratch.wdp("batch ship.toml").exits(2).warns(words);
    }
}
