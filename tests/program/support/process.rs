//! A started program, which never outlives its test or keeps it waiting for ever.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// Only a hang takes this long, even on a busy machine.
const PATIENCE: Duration = Duration::from_secs(240);

pub struct Process {
    child: Child,
    logs: TempDir,
}

/// How a program ended.
#[derive(Debug)]
#[must_use]
pub struct Outcome {
    /// Absent if a signal killed it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

fn holds_within(patience: Duration, mut condition: impl FnMut() -> bool) -> bool {
    let begun = Instant::now();
    while !condition() {
        if begun.elapsed() > patience {
            return false;
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    true
}

impl Process {
    pub fn start(words: &[&str], directory: &Path) -> Self {
        let logs = TempDir::new().unwrap();
        let log = |name| File::create(logs.path().join(name)).unwrap();
        let child = Command::new(words[0])
            .args(&words[1..])
            .current_dir(directory)
            // Open MPI's options as variables, which other launchers ignore.
            .env("OMPI_ALLOW_RUN_AS_ROOT", "1")
            .env("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1")
            .env("OMPI_MCA_rmaps_base_oversubscribe", "1")
            .env("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe")
            .env("OMPI_MCA_hwloc_base_binding_policy", "none")
            .env("OMPI_MCA_mpi_yield_when_idle", "1")
            .env("OMPI_MCA_pml", "ob1")
            // Launchers that start together race to create one session directory.
            .env("TMPDIR", logs.path())
            .stdin(Stdio::null())
            .stdout(log("stdout"))
            .stderr(log("stderr"))
            .spawn()
            .unwrap_or_else(|error| panic!("cannot start {}: {error}", words[0]));
        Self { child, logs }
    }

    fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    fn outcome(&mut self) -> Outcome {
        let log = |name| fs::read_to_string(self.logs.path().join(name)).unwrap();
        let status = self.child.try_wait().unwrap().and_then(|status| status.code());
        Outcome { status, stdout: log("stdout"), stderr: log("stderr") }
    }

    /// Waits until the running program has brought about `condition`.
    #[track_caller]
    pub fn wait_until(&mut self, mut condition: impl FnMut() -> bool) {
        let mut met = false;
        holds_within(PATIENCE, || {
            let has_ended = self.has_ended();
            met = condition();
            met || has_ended
        });
        assert!(met, "the awaited did not happen: {:?}", self.outcome());
    }

    /// Sends a signal, such as `USR1`.
    pub fn signal(&self, name: &str) {
        Command::new("sh").arg("-c").arg(format!("kill -{name} {}", self.child.id())).status().unwrap();
    }

    #[track_caller]
    pub fn kill(mut self) -> Outcome {
        self.child.kill().unwrap();
        self.finish()
    }

    #[track_caller]
    pub fn finish(mut self) -> Outcome {
        assert!(holds_within(PATIENCE, || self.has_ended()), "the program hangs: {:?}", self.outcome());
        self.outcome()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if !self.has_ended() {
            // A launcher takes its ranks with it only if it is asked politely.
            self.signal("TERM");
            holds_within(Duration::from_secs(10), || self.has_ended());
            let _ = self.child.kill().and_then(|()| self.child.wait());
        }
    }
}

impl Outcome {
    #[track_caller]
    pub fn succeeds(&self) -> &Self {
        assert_eq!(self.status, Some(0), "{self:?}");
        self
    }

    #[track_caller]
    pub fn says(&self, words: &str) -> &Self {
        assert!(self.succeeds().stdout.contains(words), "no {words:?} in {self:?}");
        self
    }

    /// It succeeded, with one warning that has these words.
    #[track_caller]
    pub fn warns(&self, words: &str) -> &Self {
        let warnings = self.succeeds().stderr.lines().filter(|line| line.starts_with("warning: "));
        assert_eq!(warnings.filter(|line| line.contains(words)).count(), 1, "{words:?} in {self:?}");
        self
    }

    #[track_caller]
    pub fn has_no_warning(&self) {
        assert!(!self.succeeds().stderr.contains("warning: "), "{self:?}");
    }

    #[track_caller]
    fn ends_with_one_error(&self, status: i32, phrases: &[&str]) {
        assert_eq!(self.status, Some(status), "{self:?}");
        assert_eq!(self.stderr.lines().filter(|line| line.starts_with("error: ")).count(), 1, "{self:?}");
        for phrase in phrases {
            assert!(self.stderr.contains(phrase), "no {phrase:?} in {self:?}");
        }
    }

    /// It ended as bad input does, with one error that has these phrases.
    #[track_caller]
    pub fn is_refused(&self, phrases: &[&str]) {
        self.ends_with_one_error(2, phrases);
    }

    /// It failed during the run, with one error that has these phrases.
    #[track_caller]
    pub fn fails(&self, phrases: &[&str]) {
        self.ends_with_one_error(1, phrases);
    }
}
