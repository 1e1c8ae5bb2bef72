//! One rank gives up while the others wait for it.

use sphs_domain::{World, abort};

/// Neither a panic's status nor that of a job that timed out.
pub const STATUS: i32 = 7;

fn give_up_on_the_last_rank(world: &World, give_up: fn()) {
    world.sum([1]);
    if world.rank() == world.size() - 1 {
        give_up();
    }
    world.sum([1]);
}

pub fn an_abort_on_one_rank_ends_the_job(world: &World) {
    give_up_on_the_last_rank(world, || abort(STATUS));
}

pub fn an_abort_on_a_worker_thread_ends_the_job(world: &World) {
    give_up_on_the_last_rank(world, || std::thread::spawn(|| abort(STATUS)).join().unwrap());
}
