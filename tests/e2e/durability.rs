//! What a power cut or a scheduler may leave behind never moves an approved route.

#[cfg(unix)]
use std::os::unix::process::CommandExt;

use crate::support::*;

const SPEC: &str = "out/c/layout.pipespec.xml";
const EARLIER: &str = "out/.wdp/c/earlier.pipespec.xml";

/// A locked route goes round a tank, which is taken away on the second night.
fn two_nights() -> (Scratch, String) {
    let (scratch, diagram) = (Scratch::new(), include_str!("released/3536292/diagram.xml"));
    scratch.write("ship.toml", "[[job]]\nname = 'c'\ndiagram = 'diagram.xml'\neffort = 0\nexport = ['pcf', 'bom']");
    for text in [diagram, &diagram.replace("1300 1300 1300", "750 750 1300")] {
        scratch.write("diagram.xml", text);
        scratch.wdp("batch ship.toml").exits(0);
    }
    scratch.write("approved.xml", scratch.read(SPEC));
    (scratch, diagram.replace("1300 1300 1300", "760 760 1300"))
}

#[test]
fn with_any_stored_file_cut_short_a_batch_keeps_the_route_or_fails_the_job() {
    let stored = [SPEC, EARLIER, "out/.wdp/c/record.json", "out/c/bom.csv", "out/c/pcf/B.pcf", "out/summary.json"];
    for (name, share, is_changed) in
        stored.into_iter().flat_map(|name| [(name, 0, false), (name, 0, true), (name, 2, false), (name, 2, true)])
    {
        let (scratch, third_night) = two_nights();
        let text = scratch.read(name);
        scratch.write(name, &text[..text.len() * share / 3]);
        if is_changed {
            scratch.write("diagram.xml", third_night);
        }
        let run = scratch.wdp("batch ship.toml --force");
        if name == SPEC && is_changed {
            run.exits(1).prints("the last layout is damaged");
        } else {
            run.exits(0);
            scratch.wdp(&format!("diff approved.xml {SPEC}")).exits(0).prints("1 branch unchanged");
        }
    }
}

#[test]
fn a_lost_layout_fails_its_job_until_it_is_put_back_deleted_or_not_needed() {
    for remedy in ["copy", "delete", "--no-keep"] {
        let (scratch, _) = two_nights();
        [SPEC, EARLIER].iter().for_each(|name| scratch.write(name, ""));
        (0..2).for_each(|_| {
            drop(scratch.wdp("batch ship.toml").exits(1).prints("--no-keep").prints("layout.pipespec.xml"))
        });
        match remedy {
            "copy" => scratch.write(SPEC, scratch.read("approved.xml")),
            "delete" => std::fs::remove_file(scratch.path(SPEC)).unwrap(),
            _ => {}
        }
        scratch.wdp(&format!("batch ship.toml {}", if remedy == "--no-keep" { remedy } else { "" })).exits(0);
        assert_eq!(scratch.read(SPEC).contains("<elbow"), remedy == "copy");
    }
}

#[cfg(unix)]
fn ignoring(scratch: &Scratch, signal: i32, arguments: &str) -> std::process::Command {
    let mut command = scratch.command(arguments);
    unsafe { command.pre_exec(move || Ok(_ = libc::signal(signal, libc::SIG_IGN))) };
    command.process_group(0).stdout(std::process::Stdio::piped()).stderr(std::process::Stdio::piped());
    command
}

#[test]
#[cfg(unix)]
fn a_batch_works_where_sigchld_is_ignored() {
    let (scratch, _) = two_nights();
    Run::from(ignoring(&scratch, libc::SIGCHLD, "batch ship.toml --force").output().unwrap())
        .exits(0)
        .prints("1 routed");
}

#[test]
#[cfg(unix)]
fn under_nohup_the_step_kernel_and_cbc_outlast_a_hangup() {
    let scratch = Scratch::with_sample("cabin-1");
    let mut child =
        ignoring(&scratch, libc::SIGHUP, "import cabin.step diagram.xml --effort 1.1 --json -q").spawn().unwrap();
    wait_for("the end", || {
        unsafe { libc::killpg(child.id() as libc::pid_t, libc::SIGHUP) };
        std::thread::sleep(std::time::Duration::from_millis(2));
        child.try_wait().unwrap()
    });
    let outcome = Run::of(child).exits(0).json();
    assert_eq!((&outcome["stopped"], outcome["counts"]["cbc-failures"].as_u64().unwrap_or(0)), (&false.into(), 0));
}
