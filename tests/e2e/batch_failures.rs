//! `wdp batch` on a bad night: bad files, limits, kills and full disks.

use std::time::{Duration, Instant};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::batch::{layouts, ship, statuses, summary};
use crate::support::*;

const CABINS: u32 = 4;

/// Each job's files before and after a night that changes every cabin.
struct Nights {
    old: Vec<Snapshot>,
    new: Vec<Snapshot>,
    /// How long the second night took when left alone.
    duration: Duration,
}

fn sets(scratch: &Scratch) -> Vec<Snapshot> {
    (0..CABINS).map(|i| scratch.snapshot(&format!("out/c{i}"))).collect()
}

fn after_one_night() -> Scratch {
    let scratch = ship(CABINS);
    scratch.edit("ship.toml", "'glb'", "'glb', 'pcf'");
    scratch.wdp("batch ship.toml").exits(0);
    (0..CABINS).for_each(|i| scratch.write(&format!("cabins/c{i}/diagram.xml"), drops_diagram(3, 1000 + i)));
    scratch
}

impl Nights {
    fn undisturbed() -> Self {
        let scratch = after_one_night();
        let (old, began) = (sets(&scratch), Instant::now());
        scratch.wdp("batch ship.toml").exits(0);
        Self { old, duration: began.elapsed(), new: sets(&scratch) }
    }

    #[track_caller]
    fn assert_recovers(&self, scratch: &Scratch) {
        assert_no_process_is_left(scratch);
        for (job, set) in sets(scratch).iter().enumerate() {
            assert!(is_one_set(set, &self.old[job]) || is_one_set(set, &self.new[job]), "job {job} has a mixed set");
        }
        scratch.wdp("batch ship.toml").exits(0);
        assert!(sets(scratch) == self.new);
    }
}

fn assert_no_process_is_left(scratch: &Scratch) {
    #[cfg(target_os = "linux")]
    wait_for("every process to end", || scratch.processes().is_empty().then_some(()));
    // A job has its log open for as long as it lives.
    for log in std::fs::read_dir(scratch.path("out/logs")).unwrap().flatten() {
        wait_for("the job to end", || open_alone(&log.path()).ok());
    }
}

/// A job of the batch, or `None` once the batch has ended.
#[cfg(target_os = "linux")]
fn any_job(scratch: &Scratch, batch: &mut std::process::Child) -> Option<u32> {
    wait_for("a job", || {
        let job = scratch.processes().into_iter().find(|&(_, parent)| parent == batch.id());
        job.map(|(job, _)| Some(job)).or_else(|| batch.try_wait().unwrap().map(|_| None))
    })
}

/// One job, `long`, that searches for far longer than any test waits.
fn endless_job(options: &str) -> Scratch {
    let scratch = Scratch::with_sample("cabin-1");
    let manifest = format!("[[job]]\nname = 'long'\ndiagram = 'diagram.xml'\neffort = 1e6\n{options}");
    scratch.write("ship.toml", manifest);
    scratch
}

#[test]
fn a_bad_file_fails_its_job_alone_and_the_last_good_output_stays() {
    let scratch = ship(4);
    scratch.wdp("batch ship.toml").exits(0);
    let (good, diagram) = (layouts(&scratch, "out"), scratch.read("cabins/c1/diagram.xml"));
    scratch.write("cabins/c1/diagram.xml", &diagram[..100]);
    let extra = "[[job]]\nname = 'bare'\ndiagram = 'cabins/c0/diagram.xml'\ngeometry = '*.step'\n\
                 [[job]]\ndiagram = 'gone.xml'\n[[job]]\ndiagram = 'typo/*.xml'\n";
    scratch.write("more.toml", scratch.read("ship.toml") + extra);
    scratch.wdp("batch more.toml").exits(1).prints("c1: failed (its last good output is out of date)").prints("*.step");
    assert_eq!(statuses(&scratch), ["skipped", "failed", "skipped", "skipped", "failed", "failed", "failed"]);
    let jobs = &summary(&scratch)["jobs"];
    assert_eq!([0, 1, 4].map(|job| jobs[job]["out_of_date"] == true), [false, true, false]);
    assert!(layouts(&scratch, "out") == good);
    assert!(scratch.read("out/logs/c1.log").contains(&native("error: cabins/c1/diagram.xml")));
    assert!(scratch.read("out/junit.xml").contains(r#"tests="7" failures="4""#));

    scratch.write("cabins/c1/diagram.xml", diagram);
    scratch.wdp("batch ship.toml").exits(0).prints("4 skipped");
}

#[test]
fn an_incomplete_layout_never_replaces_a_complete_one() {
    let scratch = ship(1);
    let diagram = "cabins/c0/diagram.xml";
    scratch.write(diagram, with_first_terminal_buried(&drops_diagram(2, 1000)));
    scratch.wdp("batch ship.toml").exits(1).prints("not routed: B0");
    assert_eq!(summary(&scratch)["jobs"][0]["output"], "c0");

    scratch.write(diagram, drops_diagram(2, 1000));
    scratch.wdp("batch ship.toml").exits(0);
    let good = scratch.snapshot("out/c0");
    scratch.write(diagram, with_first_terminal_buried(&drops_diagram(2, 900)));
    for _ in 0..2 {
        scratch.wdp("batch ship.toml").exits(1).prints("c0: incomplete (its last good output is out of date)");
        assert!(scratch.snapshot("out/c0") == good);
        assert_eq!(scratch.names("out/incomplete/c0").len(), 3);
    }
    scratch.write(diagram, drops_diagram(2, 900));
    scratch.wdp("batch ship.toml").exits(0);
    assert!(!scratch.path("out/incomplete/c0").exists());
}

#[test]
fn a_job_over_its_limits_fails_alone() {
    let others = "[[job]]\nname = 'fat'\ndiagram = 'd.xml'\nmemory-limit = 1\n[[job]]\ndiagram = 'd.xml'";
    let scratch = endless_job(&format!("timeout = 0.1\n{others}"));
    scratch.write("d.xml", drops_diagram(2, 1000));
    scratch.wdp("batch ship.toml").exits(1).prints("killed at its timeout of 0.1 s");
    let statuses = statuses(&scratch);
    assert_eq!([&statuses[0], &statuses[2]], ["failed", "routed"]);
    // Wine takes a job object's memory limit, but does not hold a process to it.
    assert!(statuses[1] == "failed" || std::env::var_os("WINEPREFIX").is_some());
    assert_no_process_is_left(&scratch);
}

#[test]
fn a_search_that_was_cut_short_is_never_skipped() {
    let scratch = ship(1);
    scratch.edit("ship.toml", "[defaults]", "[defaults]\ntime-limit = 0");
    for _ in 0..2 {
        scratch.wdp("batch ship.toml").prints("the next batch runs it again").warns(" c0 (");
        assert!(scratch.path("out/c0/layout.pipespec.xml").exists());
        assert!(["provisional", "incomplete"].contains(&statuses(&scratch)[0].as_str()));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_batch_that_is_ended_takes_its_jobs_along_and_its_summary_says_so() {
    for ending in [libc::SIGKILL, libc::SIGTERM] {
        let scratch = endless_job("");
        let mut batch = scratch.spawn("batch ship.toml");
        any_job(&scratch, &mut batch).unwrap();
        signal(batch.id(), ending);
        assert_ne!(Run::of(batch).code, Some(0));
        assert_no_process_is_left(&scratch);
        assert_eq!((statuses(&scratch), &summary(&scratch)["finished"]), (vec!["not-run".to_owned()], &false.into()));
    }
}

#[test]
fn a_batch_that_is_killed_takes_a_long_job_along() {
    let scratch = endless_job("");
    let mut batch = scratch.spawn("batch ship.toml");
    let log = || std::fs::read_to_string(scratch.path("out/logs/long.log")).ok();
    wait_for("the job to start", || log().filter(|log| log.contains(" s  ")));
    batch.kill().unwrap();
    batch.wait().unwrap();
    assert_no_process_is_left(&scratch);
    assert_eq!(summary(&scratch)["finished"], false);
}

#[test]
fn a_batch_killed_at_random_resumes_to_the_same_bytes() {
    let (nights, mut random) = (Nights::undisturbed(), ChaCha8Rng::seed_from_u64(1));
    for _ in 0..10 {
        let scratch = after_one_night();
        let mut batch = scratch.spawn("batch ship.toml");
        std::thread::sleep(nights.duration.mul_f64(random.random()));
        batch.kill().unwrap();
        batch.wait().unwrap();
        nights.assert_recovers(&scratch);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_job_killed_at_random_fails_alone_and_is_run_again() {
    let (nights, mut random) = (Nights::undisturbed(), ChaCha8Rng::seed_from_u64(2));
    for _ in 0..6 {
        let scratch = after_one_night();
        let mut batch = scratch.spawn("batch ship.toml");
        std::thread::sleep(nights.duration.mul_f64(random.random::<f64>() / 2.0));
        any_job(&scratch, &mut batch).into_iter().for_each(|job| signal(job, libc::SIGKILL));
        let (code, summary) = (Run::of(batch).code, summary(&scratch));
        let failed: Vec<_> =
            summary["jobs"].as_array().unwrap().iter().filter(|job| job["status"] != "routed").collect();
        assert_eq!(code, Some(failed.len() as i32));
        assert!(failed.iter().all(|job| job["out_of_date"] == true), "{summary}");
        nights.assert_recovers(&scratch);
    }
}

/// Two pairs of branches whose shortest routes cross like a net, so that CBC is asked which should give way.
#[cfg(target_os = "linux")]
fn woven_job() -> Scratch {
    let main = |id: &str, at: fn(u32, u32) -> String| {
        let branch =
            |i: u32| format!(r#"<branch id="{id}{i}"><terminal id="{id}T{i}" at="{}"/></branch>"#, at(i, 2000));
        let (from, to) = (at(700, 0), at(1300, 0));
        format!(
            r#"<pipeline id="{id}" radius="20"><point at="{from}"/><point at="{to}"/>{}</pipeline>"#,
            branch(900) + &branch(1100)
        )
    };
    let mains =
        main("X", |along, out| format!("{along} {out} 500")) + &main("Y", |along, out| format!("{out} {along} 500"));
    let rules = r#"<space min="0 0 0" max="2000 2000 1000"/><rules profile="paper" clearance="50"/>"#;
    let scratch = Scratch::new();
    scratch.write(
        "net.xml",
        format!(r#"<wiring-diagram version="1" name="net" units="mm">{rules}{mains}</wiring-diagram>"#),
    );
    scratch.write("ship.toml", "[[job]]\ndiagram = 'net.xml'\neffort = 2\n");
    scratch
}

#[test]
#[cfg(target_os = "linux")]
fn killing_cbc_costs_no_layout_and_a_rerun_gives_the_same_bytes() {
    let undisturbed = woven_job();
    undisturbed.wdp("batch ship.toml").exits(0);
    // One kill is made good by a retry. Killing every child makes CBC fail. A child lives for milliseconds, so a
    // round may miss it.
    for (most_kills, wanted) in [(1, "routed"), (usize::MAX, "provisional")] {
        wait_for("a round whose kills land", || {
            let (scratch, mut killed) = (woven_job(), Vec::new());
            let mut batch = scratch.spawn("batch ship.toml");
            let job = any_job(&scratch, &mut batch)?;
            while batch.try_wait().unwrap().is_none() {
                for (child, parent) in scratch.processes() {
                    if parent == job && killed.len() < most_kills && !killed.contains(&child) {
                        signal(child, libc::SIGKILL);
                        killed.push(child);
                    }
                }
            }
            Run::of(batch).exits(0);
            assert_no_process_is_left(&scratch);
            let status = statuses(&scratch).remove(0);
            scratch.wdp("verify net.xml out/net/layout.pipespec.xml").exits(0);
            scratch.wdp("batch ship.toml").exits(0).prints(if status == "routed" { "1 skipped" } else { "1 routed" });
            assert!(scratch.snapshot("out/net") == undisturbed.snapshot("out/net"));
            (!killed.is_empty() && status == wanted).then_some(())
        });
    }
}

#[test]
#[cfg(unix)]
fn failed_writes_harm_no_output() {
    let nights = Nights::undisturbed();
    for blocks in [0, 1, 16] {
        let scratch = after_one_night();
        let run = scratch.wdp_with_file_limit(blocks, "batch ship.toml");
        assert!(matches!(run.code, Some(1 | 2)) && (run.stdout + &run.stderr).contains("can't write"));
        assert!(sets(&scratch) == nights.old);
        nights.assert_recovers(&scratch);
    }
}
