//! A scratch folder to run `wdp` in, and small inputs for it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

pub const WDP: &str = env!("CARGO_BIN_EXE_wdp");

/// The contents of files, by relative path.
pub type Snapshot = BTreeMap<String, Vec<u8>>;

pub struct Scratch(TempDir);

pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a copy of the files of `samples/<name>`.
    pub fn with_sample(name: &str) -> Self {
        Self::with_folder(&format!("samples/{name}"))
    }

    /// With a copy of the files of one of the project's folders.
    pub fn with_folder(folder: &str) -> Self {
        let scratch = Self::new();
        for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap().flatten() {
            fs::copy(entry.path(), scratch.0.path().join(entry.file_name())).unwrap();
        }
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{name} has no {old}");
        self.write(name, text.replacen(old, new, 1));
    }

    /// `arguments` are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(WDP);
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    pub fn wdp(&self, arguments: &str) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    pub fn spawn(&self, arguments: &str) -> Child {
        self.command(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    /// Runs where no file may grow past this many blocks of 512 bytes, as on a disk that is full.
    #[cfg(unix)]
    pub fn wdp_with_file_limit(&self, blocks: u32, arguments: &str) -> Run {
        let script = format!(r#"ulimit -f {blocks} && exec "$0" {arguments}"#);
        Command::new("sh").current_dir(self.0.path()).args(["-c", &script, WDP]).output().unwrap().into()
    }

    /// What a reader finds in a folder, hidden files aside.
    pub fn snapshot(&self, folder: &str) -> Snapshot {
        let mut files = Snapshot::new();
        for entry in fs::read_dir(self.path(folder)).into_iter().flatten().flatten() {
            let name = entry.file_name().into_string().unwrap();
            if name.starts_with('.') {
                continue;
            }
            let inner = self.snapshot(&format!("{folder}/{name}"));
            files.extend(inner.into_iter().map(|(path, bytes)| (format!("{name}/{path}"), bytes)));
            files.extend(fs::read(entry.path()).ok().map(|bytes| (name, bytes)));
        }
        files
    }

    pub fn names(&self, folder: &str) -> Vec<String> {
        self.snapshot(folder).into_keys().collect()
    }

    /// The id and the parent's id of each live process that works in this folder, and so was started by this test.
    #[cfg(target_os = "linux")]
    pub fn processes(&self) -> Vec<(u32, u32)> {
        let ours = |entry: fs::DirEntry| {
            fs::read_link(entry.path().join("cwd")).ok().filter(|folder| folder.starts_with(self.0.path()))?;
            let status = fs::read_to_string(entry.path().join("status")).ok()?;
            let parent = status.lines().find_map(|line| line.strip_prefix("PPid:"))?.trim().parse().ok()?;
            Some((entry.file_name().to_str()?.parse().ok()?, parent))
        };
        fs::read_dir("/proc").unwrap().flatten().filter_map(ours).collect()
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Run {
    pub fn of(child: Child) -> Self {
        child.wait_with_output().unwrap().into()
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        self
    }

    /// On standard output.
    #[track_caller]
    pub fn prints(self, words: &str) -> Self {
        assert!(self.stdout.contains(words), "no {words:?} in:\n{}", self.stdout);
        self
    }

    /// On standard error.
    #[track_caller]
    pub fn warns(self, words: &str) -> Self {
        assert!(self.stderr.contains(words), "no {words:?} in:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

/// On Windows this fails while anything has the file open to write, and nothing can then move it.
pub fn open_alone(path: &Path) -> std::io::Result<fs::File> {
    let mut options = fs::File::options();
    #[cfg(windows)]
    std::os::windows::fs::OpenOptionsExt::share_mode(&mut options, 1);
    options.read(true).open(path)
}

/// Whether a folder whose writer was killed shows this set. With no symbolic links it may lack any file but the pipe spec.
pub fn is_one_set(found: &Snapshot, set: &Snapshot) -> bool {
    let is_part = found.iter().all(|(name, bytes)| set.get(name) == Some(bytes));
    found == set || cfg!(windows) && is_part && found.contains_key("layout.pipespec.xml")
}

#[cfg(unix)]
pub fn signal(process: u32, signal: i32) {
    unsafe { libc::kill(process as libc::pid_t, signal) };
}

/// Polls until there is an answer. The long limit only turns a hang into a failure.
#[track_caller]
pub fn wait_for<T>(what: &str, mut answer: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(answer) = answer() {
            return answer;
        }
        assert!(began.elapsed() < Duration::from_secs(120), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_micros(200));
    }
}

/// Branches B0, B1, ... each drop `length` from one main to a terminal. The shortest layout is straight down.
pub fn drops_diagram(count: usize, length: u32) -> String {
    let branch = |i: usize| {
        format!(r#"<branch id="B{i}"><terminal id="T{i}" at="{} 500 {}"/></branch>"#, 200 * (i + 1), 2000 - length)
    };
    let (end, branches) = (200 * (count + 1), (0..count).map(branch).collect::<String>());
    format!(
        r#"<wiring-diagram version="1" name="drops" units="mm">
  <space min="0 0 0" max="{end} 1000 2000"/><rules clearance="50"/>
  <pipeline id="M" radius="20"><point at="0 500 2000"/><point at="{end} 500 2000"/>{branches}</pipeline>
</wiring-diagram>"#
    )
}

/// The shortest layout of [`drops_diagram`].
pub fn drops_spec(count: usize, length: u32) -> String {
    let branch = |i: usize| {
        let [top, foot] = [2000, 2000 - length].map(|z| format!("{} 500 {z}", 200 * (i + 1)));
        format!(
            r#"<branch id="B{i}" pipeline="M" radius="20">
  <node id="B{i}" kind="tap" at="{top}"/><node id="T{i}" kind="terminal" at="{foot}"/>
  <run node="B{i}"><segment from="{top}" to="{foot}"/></run></branch>"#
        )
    };
    let (total, branches) = (count * length as usize, (0..count).map(branch).collect::<String>());
    format!(
        r#"<pipe-spec version="1" name="drops" units="mm">
<result status="feasible" length="{total}" lower-bound="0"/>{branches}</pipe-spec>"#
    )
}

/// Buries the terminal of B0 in a [`drops_diagram`], so that the branch cannot be routed.
pub fn with_first_terminal_buried(diagram: &str) -> String {
    diagram.replace("<pipeline ", r#"<obstacle id="tank" min="100 300 0" max="300 700 1700"/><pipeline "#)
}

/// The seeds of a property test. `WDP_SEEDS=100..900` runs others.
pub fn cases(count: u64) -> std::ops::Range<u64> {
    let chosen = std::env::var("WDP_SEEDS").unwrap_or_default();
    chosen.split_once("..").map_or(0..count, |(first, end)| first.parse().unwrap()..end.parse().unwrap())
}

/// The path as this system prints it.
pub fn native(path: &str) -> String {
    path.replace('/', std::path::MAIN_SEPARATOR_STR)
}
