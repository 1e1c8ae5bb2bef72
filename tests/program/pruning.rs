//! Removing old checkpoints is the least of a job's duties.

use crate::support::{Case, ENDLESS};

/// Once the third checkpoint is there, its folder cannot be listed. Permissions could not do that to root.
const FAILING_DISK: &str = r#"
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>
DIR *opendir(const char *path) {
    const char *name = strrchr(path, '/');
    if (name && !strcmp(name, "/checkpoint") && !access("out/checkpoint/step_0000000003", F_OK)) {
        errno = EIO;
        return NULL;
    }
    return ((DIR *(*)(const char *))dlsym(RTLD_NEXT, "opendir"))(path);
}
"#;

#[test]
fn checkpoints_that_cannot_be_listed_are_pruned_next_time() {
    let case = Case::new(ENDLESS);
    case.write("disk.c", FAILING_DISK);
    case.shell("cc -shared -fPIC disk.c -o disk.so -ldl").finish().succeeds();
    let one_step = Case::line("--resume --max-steps 1");
    let on_failing_disk = || case.shell(&format!("LD_PRELOAD=./disk.so exec {one_step}")).finish();
    let names = |steps: &[u64]| steps.iter().map(|step| format!("step_{step:010}")).collect::<Vec<_>>();
    for _ in 0..3 {
        on_failing_disk().says("stopped by max_steps");
    }
    assert_eq!(case.out().checkpoints(), names(&[1, 2, 3]));
    // A job that cannot see them must not start afresh.
    on_failing_disk().fails(&["checkpoint: cannot read", "--resume"]);
    case.run("--resume --max-steps 1").says("after 3 steps");
    assert_eq!(case.out().checkpoints(), names(&[3, 4]));
}
