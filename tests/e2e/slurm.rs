//! `wdp batch --slurm` against a stand-in for `sbatch`. `scripts/check-slurm.sh` uses the real one.
#![cfg(unix)]

use std::os::unix::fs::PermissionsExt;

use crate::batch::{layouts, ship, statuses, summary};
use crate::support::*;

/// Notes its arguments, and runs the script at once: one time for each index of an array.
const SBATCH: &str = r#"#!/bin/sh
echo "$*" >> calls.txt
cat > submitted.sh
tasks=1
for argument; do case $argument in --array=1-*) tasks=${argument#--array=1-};; esac; done
echo "4$tasks;cluster"
status=0
[ ! -e "stalled-$tasks" ] || exit 0
for task in $(seq "$tasks"); do SLURM_ARRAY_TASK_ID=$task sh submitted.sh >&2 || status=$?; done
case "$*" in *--wait*) exit $status;; esac
"#;

fn submit(scratch: &Scratch, flags: &[&str]) -> Run {
    scratch.write("bin/sbatch", SBATCH);
    std::fs::set_permissions(scratch.path("bin/sbatch"), PermissionsExt::from_mode(0o755)).unwrap();
    let path = format!("{}:{}", scratch.path("bin").display(), std::env::var("PATH").unwrap());
    scratch.command("batch ship.toml --slurm").args(flags).env("PATH", path).output().unwrap().into()
}

#[test]
fn an_array_and_a_dependent_merge_give_the_local_layouts() {
    let scratch = ship(3);
    scratch.write("ship.toml", scratch.read("ship.toml") + "[slurm]\nshards = 2\noptions = ['--partition=night']\n");
    let folder = "it's $(touch expanded) 100%";
    submit(&scratch, &["--wait", "-o", folder]).exits(0).prints("Slurm job 42 has 2 shards, and job 41 merges");
    let calls = scratch.read("calls.txt");
    assert!(calls.contains("100%%/logs/slurm-%A_%a.out --partition=night --array=1-2\n"), "{calls}");
    assert!(calls.ends_with("--partition=night --dependency=afterany:42 --clusters=cluster --wait\n"), "{calls}");
    scratch.wdp("batch ship.toml").exits(0);
    assert!(layouts(&scratch, folder) == layouts(&scratch, "out") && !scratch.path("expanded").exists());

    scratch.write("cabins/c1/diagram.xml", "<cut");
    submit(&scratch, &["--wait"]).exits(1);
}

#[test]
fn last_nights_success_does_not_stand_for_forced_shards_that_never_ran() {
    let scratch = ship(2);
    scratch.wdp("batch ship.toml").exits(0);
    ["stalled-1", "stalled-2"].iter().for_each(|name| scratch.write(name, ""));
    submit(&scratch, &["--force"]).exits(0);
    assert_eq!(summary(&scratch)["finished"], false);
    scratch.wdp("batch ship.toml --merge").exits(1).prints("2 not-run");

    scratch.wdp("batch ship.toml").exits(0);
    scratch.wdp("batch ship.toml --force --shard 1/2").exits(0);
    scratch.wdp("batch ship.toml --merge").exits(1);
    assert_eq!(statuses(&scratch), ["routed", "not-run"]);
    scratch.wdp("batch ship.toml --force --shard 2/2").exits(0);
    (0..2).for_each(|_| drop(scratch.wdp("batch ship.toml --merge").exits(0).prints("2 routed")));
}

#[test]
fn a_yards_template_replaces_ours() {
    let scratch = ship(1);
    scratch.write("yard.sh", "#!/bin/sh\necho yard >> loaded.txt\n{{command}}\n");
    submit(&scratch, &["--slurm-template", "yard.sh"]).exits(0).prints("1 shard,");
    assert_eq!(scratch.read("loaded.txt"), "yard\nyard\n");
    scratch.write("yard.sh", "#!/bin/sh\n");
    submit(&scratch, &["--slurm-template", "yard.sh"]).exits(2).warns("yard.sh: the template has no {{command}}");
}

#[test]
fn a_machine_without_slurm_is_told_so() {
    let scratch = ship(1);
    let output = scratch.command("batch ship.toml --slurm").env("PATH", scratch.path("empty")).output().unwrap();
    Run::from(output).exits(2).warns("can't run sbatch");
}
