"""Datasets as people pass them, and the helpers that move and join bodies."""

import pickle

import numpy as np
import pytest

import sphs
from common import IN_BOX, assert_same, ball, cube

X = np.arange(12).reshape(4, 3)
FOUR = {"Coordinates": X, "Velocities": 0, "Masses": 1, "InternalEnergy": 1}


class Quantity(np.ndarray):
    """As astropy's."""

    unit = "km"


class Array(np.ndarray):
    """As unyt's."""

    units = "km"


@pytest.mark.parametrize(
    "x",
    [
        X.tolist(),
        X.astype(np.uint8),
        X.astype(np.float16),
        X.astype(">f4"),
        X.astype(np.longdouble),
        np.asfortranarray(X, float),
        np.repeat(X, 2, axis=0).astype(float)[::2],
        X[::-1].astype(float)[::-1],
        np.ma.array(X),
    ],
)
def test_any_array_reaches_a_run_in_its_order(x):
    simulation = sphs.Simulation(sphs.Particles(type1={**FOUR, "Coordinates": x, "Velocities": x}))
    assert simulation.particles.type1["Coordinates"].tolist() == X.tolist()
    assert simulation.particles.type1["Velocities"].tolist() == X.tolist()


def test_one_value_serves_all_and_ids_follow_those_given():
    stars = {
        "Coordinates": X,
        "Velocities": [1, 2, 3],
        "Masses": 2 * 10**33,
        "ParticleIDs": [7, 0, 2**63 + 1, 5],
    }
    particles = sphs.Particles(FOUR, type4=stars)
    assert particles.type4["Velocities"].tolist() == [[1, 2, 3]] * 4
    assert particles.type4["Masses"].tolist() == [2e33] * 4
    assert particles.gas["ParticleIDs"].tolist() == [2**63 + k for k in (2, 3, 4, 5)]
    assert sphs.Particles(FOUR, type2=FOUR).type2["ParticleIDs"].tolist() == [5, 6, 7, 8]
    assert particles.type1 == {}


def test_one_spin_serves_all_sinks():
    sinks = sphs.Particles(type5={"Coordinates": X, "Velocities": 0, "Masses": 1, "Spin": [0, 0, 2]})
    simulation = sphs.Simulation(sinks, sinks={"radius": 0.1}, gravity={"constant": 1})
    assert simulation.totals["angular_momentum_z"] == 4 * 2


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("Coordinates", X.T, "shape"),
        ("Coordinates", [[0, 0, 0], [1, 1]], "not an array"),
        ("Coordinates", X.view(Quantity), "unit km"),
        ("Coordinates", list(X.view(Array)), "unit km"),
        ("Velocities", np.ones(4), "shape"),
        ("Velocities", X * 1j, "complex"),
        ("Masses", [1], "shape"),
        ("Masses", np.ones((4, 1)), "shape"),
        ("Masses", "1", "real numbers"),
        ("Masses", None, "real numbers"),
        ("Masses", np.ma.masked_equal([1, 2, 3, 4], 3), "masked"),
        ("InternalEnergy", [1, 1, np.nan, 1], "nan in row 2"),
        ("Dye", np.inf, "inf"),
        ("ParticleIDs", 1, "shape"),
        ("ParticleIDs", [1, -2, 3, 4], "-2 in row 1"),
        ("ParticleIDs", [1, 2, 3, 4.5], "4.5 in row 3"),
        ("ParticleIDs", np.float32([1, 2, 3, 2**25]), "row 3"),
    ],
)
def test_a_bad_dataset_is_named_also_if_it_is_set_later(name, value, words):
    with pytest.raises(ValueError, match=f"gas: {name} .*{words}"):
        sphs.Particles({**FOUR, name: value})
    particles = sphs.Particles(FOUR)
    particles.gas[name] = value
    with pytest.raises(ValueError, match=f"gas: {name} .*{words}"):
        sphs.Simulation(particles)


def test_what_is_missing_or_misnamed_is_named():
    with pytest.raises(ValueError, match="type1: Masses is missing"):
        sphs.Particles(type1={"Coordinates": X, "Velocities": 0, "Mass": 1})
    with pytest.raises(ValueError, match="InternalEnergies; call it InternalEnergy"):
        sphs.Simulation(sphs.Particles({**FOUR, "InternalEnergies": 2}))
    with pytest.raises(ValueError, match="no particles"):
        sphs.Simulation(sphs.Particles({**FOUR, "Coordinates": np.empty((0, 3))}))


def test_units_are_refused_in_arguments_too():
    particles, offset = sphs.Particles(FOUR), np.ones(3).view(Quantity)
    with pytest.raises(ValueError, match="offset has the unit km"):
        particles.moved(offset)
    with pytest.raises(ValueError, match=r"box\.size has the unit km"):
        sphs.Simulation(particles, box={"size": offset})


def test_moved_and_spun_bodies_have_their_momenta():
    pair = sphs.Particles(type1={"Coordinates": [[-1, 0, 0], [3, 0, 0]], "Velocities": 0, "Masses": [3, 1]})
    totals = sphs.Simulation(pair.moved([0, 5, 0], [0.5, 0, 0]).spun([0, 0, 2])).totals
    assert [totals[f"momentum_{axis}"] for axis in "xyz"] == [2, 0, 0]
    assert totals["angular_momentum_z"] == 12 * 2 - 5 * 2
    assert pair.spun([0, 0, 1], centre=[3, 0, 0]).type1["Velocities"].tolist() == [[0, -4, 0], [0, 0, 0]]
    assert not pair.type1["Velocities"].any()


def test_join_keeps_ids_apart_and_loses_nothing():
    body = sphs.Particles({**FOUR, "Density": 1, "Alpha": 1}, type1=FOUR)
    joined = sphs.join(body, sphs.Particles(FOUR), sphs.Particles({**FOUR, "ParticleIDs": [23, 22, 21, 20]}))
    assert joined.gas["ParticleIDs"].tolist() == [1, 2, 3, 4, 9, 10, 11, 12, 23, 22, 21, 20]
    assert joined.gas["Alpha"].tolist() == [1] * 4 + [0] * 8 and "Density" not in joined.gas
    assert_same(joined.type1, body.type1)
    with pytest.raises(ValueError, match="gas: not all bodies have Dye"):
        sphs.join(body, sphs.Particles({**FOUR, "Dye": 1}))


@pytest.mark.parametrize("scheme", ["sphs-matrix", "sphs-energy"])
def test_all_that_a_run_writes_can_be_joined_to_new_gas(scheme):
    sections = {"driving": {"mach": 1}, "fixed": {"ids": [1]}, "output": {"diagnostics": True}}
    seen = sphs.Simulation(sphs.Particles(cube()), box={"size": 1}, hydro={"scheme": scheme}, **sections)
    gas = sphs.join(seen.particles, sphs.Particles(FOUR)).gas
    assert gas.keys() == {*FOUR, "ParticleIDs", "Alpha", "Fixed"}
    assert gas["Fixed"].tolist() == [1] + [0] * 515


def test_join_keeps_the_box_and_refuses_other_units():
    def of(**sections):
        return sphs.Simulation(sphs.Particles(type1=FOUR), **sections).particles

    joined = sphs.join(of(time={"start": 2}), of(box={"size": 20}, units={"length_cm": 5}))
    again = sphs.Simulation(joined).particles
    assert (again.time, again.box, again.units["length_cm"]) == (2, (20, 20, 20), 5)
    with pytest.raises(ValueError, match="differ in their units"):
        sphs.join(joined, of(units={"length_cm": 6}))
    with pytest.raises(ValueError, match="differ in their boxes"):
        sphs.join(joined, of(box={"size": 30}))


def test_a_run_s_particles_are_read_only_but_their_copies_are_not():
    seen = sphs.Simulation(sphs.Particles(cube()), **IN_BOX).particles
    with pytest.raises(ValueError, match="read-only"):
        seen.gas["Velocities"] += 1
    with pytest.raises(TypeError):
        seen.gas["Masses"] = 1
    for copy in (seen.copy(), pickle.loads(pickle.dumps(seen, protocol=5))):
        assert_same(copy.gas, seen.gas)
        copy.gas["Velocities"] += 1
        assert copy.box == (1, 1, 1)


@pytest.mark.parametrize(("axis", "middle"), [("z", (1, -2)), ("y", (1, 0.5)), ("x", (-2, 0.5))])
def test_a_map_holds_the_mass_where_it_is(axis, middle):
    body = sphs.Particles(ball()).moved([1, -2, 0.5])
    for particles in (body, sphs.Simulation(body, hydro=IN_BOX["hydro"]).particles):
        image, (left, _, lower, _) = particles.density_map(axis=axis, centre=(0, -1), width=10, pixels=100)
        assert image.shape == (100, 100) and image.sum() * 0.1**2 == pytest.approx(1, rel=0.01)
        rows, columns = ((index * image).sum() / image.sum() for index in np.indices(image.shape))
        assert (left + 0.1 * (columns + 0.5), lower + 0.1 * (rows + 0.5)) == pytest.approx(middle, abs=0.05)


def test_a_slice_is_the_density():
    x = (np.indices((16, 8, 8)).reshape(3, -1).T + 0.5) / 8
    gas = sphs.Particles({**FOUR, "Coordinates": x, "Masses": 3 / 512})
    image, extent = sphs.Simulation(gas, box={"size": [2, 1, 1]}).particles.density_map(
        slice_at=0.3, pixels=32
    )
    assert (image.shape, extent) == ((16, 32), (0, 2, 0, 1)) and np.allclose(image, 3, rtol=0.01)
    with pytest.raises(ValueError, match="a slice needs Density"):
        gas.density_map(slice_at=0)
