//! An output folder holds one whole set of our files, and whatever the user put there.

use std::time::Duration;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::*;

const EVERYTHING: &str = "--export pipespec,glb,html,pcf,ifc,step,bom";

/// The arguments that export each of two layouts with few files in common.
fn two_layouts(scratch: &Scratch) -> [&'static str; 2] {
    for (name, count, length) in [("a", 40, 1000), ("b", 25, 900)] {
        scratch.write(&format!("{name}.xml"), drops_diagram(count, length));
        scratch.write(&format!("{name}.spec.xml"), drops_spec(count, length));
    }
    ["export a.xml a.spec.xml --export pipespec,pcf", "export b.xml b.spec.xml --export pipespec,pcf,bom"]
}

fn is_tidy(scratch: &Scratch) -> bool {
    let mut entries = std::fs::read_dir(scratch.path("out")).unwrap().flatten();
    entries.all(|entry| !entry.file_name().to_string_lossy().starts_with('.'))
}

#[test]
fn our_stale_files_go_and_the_users_stay() {
    let scratch = Scratch::new();
    scratch.write("d.xml", drops_diagram(2, 1000).replace("B1", "Bø/1"));
    scratch.wdp(&format!("import d.xml {EVERYTHING}")).exits(0);
    assert_eq!(scratch.names("out").len(), 8);
    scratch.wdp("import d.xml --export pipespec").exits(0);
    assert_eq!(std::fs::read_dir(scratch.path("out")).unwrap().count(), 1);

    scratch.wdp("import d.xml --export pcf").exits(0);
    scratch.write("out/pcf/B0 approved.pcf", scratch.read("out/pcf/B0.pcf"));
    for name in ["notes.txt", "bom.csv", "layout.step", "pcf/by-hand.pcf"] {
        scratch.write(&format!("out/{name}"), "the user's own");
    }
    scratch.wdp("import d.xml --export glb").exits(0);
    let left = ["bom.csv", "layout.glb", "layout.step", "notes.txt", "pcf/B0 approved.pcf", "pcf/by-hand.pcf"];
    assert_eq!(scratch.names("out"), left);
}

#[test]
fn inputs_in_the_output_folder_are_safe() {
    let scratch = Scratch::new();
    scratch.write("d.xml", drops_diagram(2, 1000));
    scratch.wdp(&format!("import d.xml -o . {EVERYTHING}")).exits(0);
    let before = scratch.snapshot(".");
    scratch.wdp("export d.xml layout.pipespec.xml -o . --export bom").exits(0);
    scratch.wdp("import layout.step d.xml -o . --export step").exits(2).warns("layout.step is an input");
    assert!(scratch.snapshot(".") == before);

    scratch.wdp("import d.xml -o . --keep layout.pipespec.xml --export pipespec").exits(0);
    scratch.wdp("import d.xml -o . --keep layout.pipespec.xml --export glb").exits(0).warns("is an input");
    assert_eq!(scratch.names("."), ["d.xml", "layout.glb", "layout.pipespec.xml"]);
}

#[test]
fn exporting_beside_another_layout_says_so() {
    let scratch = Scratch::new();
    scratch.wdp(two_layouts(&scratch)[0]).exits(0);
    scratch.wdp("export b.xml b.spec.xml --export bom").exits(0).warns("is another layout");
}

#[test]
#[cfg(unix)]
fn a_failed_write_leaves_the_old_set() {
    let scratch = Scratch::new();
    let [first, second] = two_layouts(&scratch);
    scratch.wdp(first).exits(0);
    let before = scratch.snapshot("out");
    for blocks in [0, 4] {
        scratch.wdp_with_file_limit(blocks, second).exits(2).warns("can't write out/");
        assert!(scratch.snapshot("out") == before);
    }
    std::fs::create_dir(scratch.path("out/bom.csv")).unwrap();
    scratch.wdp(second).exits(2).warns("can't write out/bom.csv");
    assert!(scratch.snapshot("out") == before && is_tidy(&scratch));
}

#[test]
fn a_kill_while_writing_leaves_the_old_set_or_the_new() {
    let scratch = Scratch::new();
    let commands = two_layouts(&scratch);
    scratch.write("out/notes.txt", "the user's own");
    let sets = commands.map(|command| {
        scratch.wdp(command).exits(0);
        scratch.snapshot("out")
    });
    let mut random = ChaCha8Rng::seed_from_u64(7);
    for round in 0..40 {
        let mut child = scratch.spawn(commands[round % 2]);
        let has_begun = || scratch.path("out/.wdp-swap").is_symlink() || scratch.path("out/.wdp-swap.journal").exists();
        wait_for("the write", || (has_begun() || child.try_wait().unwrap().is_some()).then_some(()));
        std::thread::sleep(Duration::from_micros(random.random_range(0..3000)));
        child.kill().unwrap();
        child.wait().unwrap();
        let found = scratch.snapshot("out");
        assert!(
            sets.iter().any(|set| is_one_set(&found, set)),
            "a mixed set in round {round}: {:?}",
            scratch.names("out")
        );
        // Every third write is left as it fell, for the next one to tidy.
        if round % 3 > 0 {
            scratch.wdp(commands[round % 2]).exits(0);
            assert!(scratch.snapshot("out") == sets[round % 2] && is_tidy(&scratch));
            assert!(scratch.names("out").iter().all(|name| !scratch.path("out").join(name).is_symlink()));
        }
    }
}

#[test]
#[cfg(windows)]
fn a_file_that_a_viewer_holds_is_named_and_the_old_set_stays() {
    let scratch = Scratch::new();
    let [first, second] = two_layouts(&scratch);
    scratch.wdp(first).exits(0);
    let before = scratch.snapshot("out");
    for name in ["out/pcf/B7.pcf", "out/layout.pipespec.xml"] {
        let _held = open_alone(&scratch.path(name)).unwrap();
        scratch.wdp(second).exits(2).warns(name.rsplit('/').next().unwrap()).warns("close it there");
        assert!(scratch.snapshot("out") == before && is_tidy(&scratch));
    }
    scratch.wdp(second).exits(0);
}

#[test]
fn a_path_may_be_longer_than_260_letters() {
    let (scratch, folder) = (Scratch::new(), vec!["d".repeat(90); 4].join("/"));
    let [first, second] = two_layouts(&scratch);
    [first, second].iter().for_each(|command| _ = scratch.wdp(&format!("{command} -o {folder}")).exits(0));
    assert_eq!(scratch.names(&folder).len(), 27);
}

#[test]
fn writers_to_one_folder_take_turns() {
    let scratch = Scratch::new();
    let commands = two_layouts(&scratch);
    let children: Vec<_> = (0..4).map(|writer| scratch.spawn(commands[writer % 2])).collect();
    children.into_iter().for_each(|child| _ = Run::of(child).exits(0));
    let mixed = scratch.snapshot("out");
    assert!(commands.iter().any(|command| scratch.wdp(command).code == Some(0) && scratch.snapshot("out") == mixed));
}
