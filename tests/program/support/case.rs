//! A temporary directory with a parameter file `run.yaml`, in which the program runs.

use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use tempfile::TempDir;

use super::{Initial, Outcome, Output, Process};

const PROGRAM: &str = env!("CARGO_BIN_EXE_sphs-driver");

pub struct Case {
    directory: Rc<TempDir>,
}

/// The names in a directory, in order; none if it is not there.
pub fn names_in(directory: &Path) -> Vec<String> {
    let entries = fs::read_dir(directory).into_iter().flatten().flatten();
    let mut names: Vec<_> = entries.map(|entry| entry.file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

impl Case {
    pub fn new(parameters: &str) -> Self {
        let case = Self { directory: TempDir::new().unwrap().into() };
        case.write("run.yaml", parameters);
        case
    }

    /// With these particles in `ic.hdf5`.
    pub fn of(initial: &Initial, parameters: &str) -> Self {
        let case = Self::new(&format!("initial_conditions: {{file: {{path: ic.hdf5}}}}\n{parameters}"));
        initial.write(&case.path("ic.hdf5"));
        case
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    /// Writes a checkpoint's manifest, with the checksum that makes it sound.
    pub fn write_manifest(&self, name: &str, format: u32, body: &str) {
        let mut checksum = crc32fast::Hasher::new_with_initial(format);
        checksum.update(body.as_bytes());
        self.write(name, format!("SPHS-checkpoint {format} {:08x}\n{body}", checksum.finalize()));
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Starts a line of the shell, in which `$0` is the program.
    pub fn shell(&self, line: &str) -> Process {
        Process::start(&["sh", "-c", line, PROGRAM], self.directory.path())
    }

    /// Runs the program with just these arguments.
    pub fn command(&self, arguments: &str) -> Outcome {
        self.shell(&format!("exec \"$0\" {arguments}")).finish()
    }

    /// The line that runs `run.yaml` into `out`, with one thread and no report unless `options` say otherwise.
    pub fn line(options: &str) -> String {
        let threads = if options.contains("--threads") { "" } else { "--threads 1" };
        format!("\"$0\" run.yaml {threads} --set output.directory=out --set output.report=false {options}")
    }

    /// Starts a run on three ranks, the last of which does `prelude` in a shell first.
    pub fn start_with_odd_rank(&self, prelude: &str, options: &str) -> Process {
        let line = Self::line(options);
        self.shell(&format!("exec mpirun -n 2 {line} : -n 1 sh -c '{prelude}; exec {line}' \"$0\""))
    }

    /// Starts a run under `mpirun`, or without it if `ranks` is 0.
    pub fn start(&self, ranks: usize, options: &str) -> Process {
        let launcher = if ranks == 0 { String::new() } else { format!("mpirun -n {ranks}") };
        self.shell(&format!("exec {launcher} {}", Self::line(options)))
    }

    pub fn run_on(&self, ranks: usize, options: &str) -> Outcome {
        self.start(ranks, options).finish()
    }

    pub fn run(&self, options: &str) -> Outcome {
        self.run_on(0, options)
    }

    pub fn output(&self, name: &str) -> Output {
        Output { path: self.path(name), _parent: self.directory.clone() }
    }

    /// What [`Self::run`] writes.
    pub fn out(&self) -> Output {
        self.output("out")
    }

    /// The output of a successful run into a directory of this name.
    #[track_caller]
    pub fn run_into(&self, name: &str, ranks: usize, options: &str) -> Output {
        self.run_on(ranks, &format!("--set output.directory={name} {options}")).succeeds();
        self.output(name)
    }

    /// The output of a run that gives the same bits alone and on three ranks.
    #[track_caller]
    pub fn run_alone_and_on_three(&self) -> Output {
        let alone = self.run_into("alone", 0, "");
        self.run_into("three", 3, "").assert_same_bits(&alone);
        alone
    }
}
