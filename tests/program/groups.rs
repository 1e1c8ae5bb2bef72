//! Catalogues of groups, from a run and from `groups`.

use std::f64::consts::PI;
use std::fs;

use sphs_particles::{Random, Vector};

use crate::support::{Case, Initial, Particle, assert_all_near, assert_near, distance, names_in};

const COMOVING: &str = "time: {end: 0.25}
cosmology: {omega_matter: 0.3, omega_lambda: 0.7, hubble: 0.7}
units: {length_cm: 3.085678e21, mass_g: 1.989e43, velocity_cm_s: 1e5}
output: {groups: true}
";

/// In a unit cube: 4096 of type 1 in clumps, a thread that closes on itself, and a background; and 400 of type 4.
fn web() -> Initial {
    let mut random = Random::new(5, 0);
    let particle = |id: u64| {
        let mut around = |centre: Vector| centre.map(|x| (x + 0.012 * random.normal()).rem_euclid(1.0));
        let position = match id {
            0..500 => around([0.0; 3]),
            500..800 => around([0.5, 0.25, 0.5]),
            800..1100 => [0.0, 0.3, 0.6].map(|x| (x + id as f64 / 300.0) % 1.0),
            4096..4400 => around([[0.0; 3], [0.53, 0.25, 0.5]][id as usize % 2]),
            _ => [(); 3].map(|()| random.uniform()),
        };
        let (kind, mass) = if id < 4096 { (1, 1.0 + random.uniform()) } else { (4, 0.25) };
        Particle { id, kind, position, velocity: [(); 3].map(|()| random.normal()), mass, energy: 0.0 }
    };
    Initial { particles: (0..4496).map(particle).collect(), side: 1.0, ..Initial::default() }
}

/// The members of each group, from the distances of all pairs.
fn by_all_pairs(initial: &Initial, length: f64) -> Vec<Vec<Particle>> {
    let apart = |a: &Particle, b: &Particle| distance(a.position, b.position, initial.side);
    let (dark, others): (Vec<Particle>, Vec<Particle>) = initial.particles.iter().partition(|p| p.kind == 1);
    let (mut free, mut groups) = (dark.clone(), Vec::new());
    while !free.is_empty() {
        let (mut group, mut done) = (vec![free.remove(0)], 0);
        while let Some(&member) = group.get(done) {
            group.extend(free.extract_if(.., |other| apart(&member, other) <= length));
            done += 1;
        }
        group.sort_by_key(|member| member.id);
        groups.extend((group.len() >= 32).then_some(group));
    }
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
    for other in others {
        let nearest = dark.iter().min_by(|a, b| apart(&other, a).total_cmp(&apart(&other, b))).unwrap();
        let group = groups.iter_mut().find(|group| group.iter().any(|member| member.id == nearest.id));
        group
            .filter(|_| apart(&other, nearest) <= 6.4 * length)
            .into_iter()
            .for_each(|group| group.push(other));
    }
    groups
}

struct Catalogue(hdf5::File);

impl Catalogue {
    fn of(case: &Case, name: &str) -> Self {
        Self(hdf5::File::open(case.path(name)).unwrap())
    }

    fn dataset(&self, name: &str) -> Vec<f64> {
        self.0.dataset(name).unwrap().read_raw().unwrap()
    }

    fn header(&self, name: &str) -> f64 {
        self.0.group("Header").unwrap().attr(name).unwrap().read_scalar().unwrap()
    }
}

fn bytes(case: &Case, name: &str) -> Vec<u8> {
    fs::read(case.path(name)).unwrap()
}

fn mean(group: &[Particle], value: impl Fn(&Particle) -> f64) -> f64 {
    group.iter().map(|p| p.mass * value(p)).sum::<f64>() / group.iter().map(|p| p.mass).sum::<f64>()
}

#[test]
fn groups_are_those_of_all_pairs_on_any_ranks() {
    let case = Case::of(&web(), "");
    case.command("groups ic.hdf5 --threads 2")
        .says("ic_groups.hdf5: 3 groups, linked at 0.0125 in a periodic box");
    let (found, wanted) = (Catalogue::of(&case, "ic_groups.hdf5"), by_all_pairs(&web(), 0.2 / 16.0));
    let each = |value: &dyn Fn(&[Particle]) -> Vec<f64>| {
        wanted.iter().flat_map(|group| value(group)).collect::<Vec<_>>()
    };
    let by_type = |value: fn(&Particle) -> f64| {
        each(&|group| (0..6).map(|kind| group.iter().filter(|p| p.kind == kind).map(value).sum()).collect())
    };
    assert!(found.dataset("IDs/ID") == each(&|group| group.iter().map(|p| p.id as f64).collect()));
    assert_eq!(found.dataset("Group/GroupLen"), each(&|group| vec![group.len() as f64]));
    assert_eq!(found.dataset("Group/GroupLenType"), by_type(|_| 1.0));
    assert_all_near(&found.dataset("Group/GroupMassType"), &by_type(|p| p.mass), 1e-13);
    let masses = each(&|group| vec![group.iter().map(|p| p.mass).sum()]);
    assert_all_near(&found.dataset("Group/GroupMass"), &masses, 1e-13);
    let velocities = each(&|group| (0..3).map(|k| mean(group, |p| p.velocity[k])).collect());
    assert_all_near(&found.dataset("Group/GroupVel"), &velocities, 1e-12);
    let corner =
        [0, 1, 2].map(|k| mean(&wanted[0], |p| p.position[k] - p.position[k].round()).rem_euclid(1.0));
    assert_all_near(&found.dataset("Group/GroupPos")[..3], &corner, 1e-13);

    for ranks in [2, 7] {
        case.shell(&format!("mpirun -n {ranks} \"$0\" groups ic.hdf5 --threads 1 --output many.hdf5"))
            .finish()
            .succeeds();
        assert!(bytes(&case, "many.hdf5") == bytes(&case, "ic_groups.hdf5"), "{ranks} ranks");
    }
}

#[test]
fn a_run_writes_the_catalogues_that_a_later_search_gives_and_owns_them() {
    let case = Case::of(
        &web(),
        "time: {end: 0.002}\noutput: {interval: 0.001, groups: true, particles_per_file: 2000}",
    );
    let catalogues =
        || Vec::from_iter(names_in(&case.path("out")).into_iter().filter(|name| name.contains("groups")));
    case.run_on(3, "--max-steps 1").says("groups_0000.hdf5");
    for name in ["groups_0007.hdf5", "groups_0001.hdf5.partial", "groups_mine.hdf5"] {
        case.write(&format!("out/{name}"), "from a lost stretch of the run, or the user's");
    }
    case.run("--resume").succeeds();
    assert_eq!(
        catalogues(),
        ["groups_0000.hdf5", "groups_0001.hdf5", "groups_0002.hdf5", "groups_mine.hdf5"]
    );

    let own = bytes(&case, "out/groups_0001.hdf5");
    fs::remove_file(case.path("out/groups_0001.hdf5")).unwrap();
    case.command("groups out/snapshot_0001.2.hdf5").says("out/groups_0001.hdf5: 3 groups");
    assert!(bytes(&case, "out/groups_0001.hdf5") == own);

    case.run("--overwrite --set output.groups=false").succeeds();
    assert_eq!(catalogues(), ["groups_mine.hdf5"]);
}

#[test]
fn with_vacuum_boundaries_the_spacing_follows_from_the_mean_density() {
    let density = 3.0 * 0.3 * 0.1 * 0.1 / (8.0 * PI * 40000.0);
    let mut ball = web().with(|particle| (particle.kind, particle.mass) = (1, density * 0.0625f64.powi(3)));
    (ball.side, ball.time) = (0.0, 0.25);
    let case = Case::of(&ball, &format!("{COMOVING}gravity: {{constant: 40000, softening: 0.01}}"));
    case.run("").succeeds();
    case.command("groups out/snapshot_0000.hdf5 --output later.hdf5").says("open space");
    assert!(bytes(&case, "later.hdf5") == bytes(&case, "out/groups_0000.hdf5"));
    let found = Catalogue::of(&case, "later.hdf5");
    assert_near(found.header("LinkingLength"), 0.0125, 1e-8);
    assert_eq!(found.header("Redshift"), 3.0);
    // A snapshot has v/√a, and a catalogue a v.
    let largest = &by_all_pairs(&ball, 0.0125)[0];
    let velocity = [0, 1, 2].map(|k| 0.125 * mean(largest, |p| p.velocity[k]));
    assert_all_near(&found.dataset("Group/GroupVel")[..3], &velocity, 1e-5);
}

#[test]
fn no_groups_are_an_empty_catalogue() {
    let case = Case::of(&web(), "");
    case.shell("mpirun -n 2 \"$0\" groups ic.hdf5 --least 5000").finish().says("0 groups");
    let found = Catalogue::of(&case, "ic_groups.hdf5");
    assert!(found.header("Ngroups_Total") == 0.0 && found.dataset("Group/GroupPos").is_empty());
}

#[test]
fn what_has_no_groups_or_no_spacing_is_refused() {
    let case = Case::of(&web(), "time: {end: 1}\noutput: {groups: true}");
    case.command("groups ic.hdf5 --open").is_refused(&["ic.hdf5", "--linking-length"]);
    case.command("groups ic.hdf5 --open --linking-length 0.01").says("linked at 0.01 in open space");
    case.command("groups ic.hdf5 --output ic.hdf5").is_refused(&["no catalogue"]);
    case.command("groups ic.hdf5 --output lost/groups.hdf5").fails(&["lost/groups.hdf5"]);
    case.command("groups lost.hdf5").is_refused(&["lost.hdf5"]);
    case.run("--set box.periodic=false").is_refused(&["output.groups", "--linking-length"]);

    web().and(|particle| particle.position[1] = f64::NAN).write(&case.path("ic.hdf5"));
    case.shell("mpirun -n 2 \"$0\" groups ic.hdf5").finish().is_refused(&["particle 4496"]);
    web().with(|particle| particle.mass = 0.0).write(&case.path("ic.hdf5"));
    case.command("groups ic.hdf5").is_refused(&["without mass"]);
    Initial::cube(6).write(&case.path("ic.hdf5"));
    case.command("groups ic.hdf5").is_refused(&["type 1"]);
    case.run("").is_refused(&["output.groups", "type 1"]);
}

#[test]
fn the_report_of_a_comoving_run_shows_its_structure() {
    let mut initial = web();
    initial.particles.retain(|particle| particle.kind == 1);
    initial.particles.extend(Initial::rough_cube(6).with(|particle| particle.id += 5000).particles);
    initial.time = 0.25;
    let case = Case::of(&initial, &format!("{COMOVING}gravity: false\nhydro: {{scheme: classic}}"));
    case.run("").succeeds();
    case.write("out/power_0000.csv", "k,power,linear\n7,0.5,0.4\n70,0.01,0.02\n");
    case.command("plot out").succeeds();
    for words in
        ["power.png", "mass_function.png", "Sheth", "density_temperature.png", "Layzer", "Redshift reached"]
    {
        assert!(case.read("out/report.html").contains(words), "{words}");
    }
    case.write("out/power_0000.csv", "k,power\n7,much\n");
    case.command("plot out").is_refused(&["power_0000.csv", "line 2"]);
}
