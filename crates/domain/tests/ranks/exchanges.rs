//! Messages between single ranks.

use sphs_domain::World;

pub const PIECE_BYTES: usize = 64;

/// Five of these fill a piece, with bytes to spare.
type Item = [u32; 3];

fn list(from: usize, to: usize, length: u32) -> Vec<Item> {
    (0..length).map(|place| [from as u32, to as u32, place]).collect()
}

pub fn long_lists_arrive_whole_in_pieces(world: &World) {
    let rank = world.rank();
    let writes_to = |from: usize, to: usize| from != to && (from + 2 * to) % 4 != 3;
    for length in [0, 1, 4, 5, 6, 10, 1003] {
        let receivers = (0..world.size()).filter(|&to| writes_to(rank, to));
        let outgoing: Vec<_> = receivers.map(|to| (to, list(rank, to, length))).collect();
        let senders = (0..world.size()).filter(|&from| writes_to(from, rank));
        let before = world.traffic();
        assert_eq!(
            world.exchange(&outgoing),
            senders.map(|from| (from, list(from, rank, length))).collect::<Vec<_>>()
        );

        let (messages, bytes) =
            (world.traffic().messages - before.messages, world.traffic().bytes - before.bytes);
        assert_eq!(bytes as usize, outgoing.len() * length as usize * size_of::<Item>());
        assert!(bytes <= messages * PIECE_BYTES as u64);
    }
}

pub fn a_list_passes_between_any_two_ranks(world: &World) {
    for from in 0..world.size() {
        for to in 0..world.size() {
            let held_by = |rank: usize| (world.rank() == rank).then(|| list(from, to, 5 * from as u32));
            assert_eq!(world.pass(from, to, held_by(from)), held_by(to));
        }
    }
}
