"""The runs behind docs/validation.md. Each is a file in params/ and the values that override it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import product

SCHEMES = ("sphs-matrix", "sphs-energy", "sphs", "classic")
STEPPINGS = ("individual", "global")

Settings = dict[str, object]


@dataclass(frozen=True)
class Run:
    """One simulation. Its name is also that of its output directory."""

    name: str
    parameter_file: str
    settings: Settings = field(default_factory=dict)


KERNELS = (("cubic_spline", 32), ("cubic_spline", 128), ("ct", 32), ("ct", 128), ("hoct4", 442))


def density_errors() -> Iterator[Run]:
    for kernel, neighbours in KERNELS:
        hydro: Settings = {"hydro.kernel": kernel, "hydro.neighbours": neighbours}
        lattice = {
            "initial_conditions.uniform": "{resolution: 8, jitter: 0, speed: 0}",
            "output.report": "true",
        }
        yield Run(f"lattice/{kernel}-{neighbours}", "uniform.yaml", hydro | lattice | {"time.end": 0})
        yield Run(f"glass/{kernel}-{neighbours}", "paper/glass.yaml", hydro)


def in_each_scheme(
    group: str, problem: str, sizes: Iterable[int], settings: Settings | None = None, file: str | None = None
) -> Iterator[Run]:
    """The runs `group/SCHEME-SIZE` of a built-in problem."""
    for size, scheme in product(sizes, SCHEMES):
        chosen: Settings = {"hydro.scheme": scheme, f"initial_conditions.{problem}.resolution": size}
        yield Run(f"{group}/{scheme}-{size}", file or f"{problem}.yaml", chosen | (settings or {}))


LAST_SNAPSHOT_ONLY: Settings = {"output.interval": "null"}

SOD_PLANES = (150, 300, 600)
SWEEP_PLANES = (150, 300)
SWEEP_KEYS = ("alpha_viscosity", "alpha_entropy")


def sod() -> Iterator[Run]:
    yield from in_each_scheme("sod", "sod", SOD_PLANES, LAST_SNAPSHOT_ONLY)
    for scheme in SCHEMES:
        tube: Settings = LAST_SNAPSHOT_ONLY | {"hydro.scheme": scheme}
        yield Run(f"sod/{scheme}-multimass", "sod_multimass.yaml", tube)
        if scheme != "sphs":  # whose mass flux depends on the frame, and fails in this one
            yield Run(
                f"sod/{scheme}-moving", "sod_multimass.yaml", tube | {"initial_conditions.sod.boost": 10}
            )
    for planes, key, value in product(SWEEP_PLANES, SWEEP_KEYS, (0.1, 5)):
        tube = {"hydro.scheme": "sphs", "initial_conditions.sod.resolution": planes, f"hydro.{key}": value}
        yield Run(f"sweep/{planes}-{key}-{value}", "sod.yaml", LAST_SNAPSHOT_ONLY | tube)


SEDOV_SIZES = (48, 64)


def sedov() -> Iterator[Run]:
    yield from in_each_scheme("sedov", "sedov", SEDOV_SIZES, LAST_SNAPSHOT_ONLY)
    shorter: Settings = {
        "hydro.scheme": "sphs-matrix",
        "initial_conditions.sedov.resolution": 64,
        "time.courant": 0.2,
    }
    yield Run("sedov/short-steps", "sedov.yaml", LAST_SNAPSHOT_ONLY | shorter)


NOH_SIZE = 32
NOH_PLANES = 200


def noh() -> Iterator[Run]:
    yield from in_each_scheme("noh", "noh", [NOH_SIZE], LAST_SNAPSHOT_ONLY)
    planar: Settings = {"initial_conditions.noh.planar": "true"}
    yield from in_each_scheme("noh", "noh", [NOH_PLANES], LAST_SNAPSHOT_ONLY | planar)


WAVE_SIZES = (32, 64, 128)
WAVE_AMPLITUDES = ("1e-3", "1e-4")


def sound_wave() -> Iterator[Run]:
    for amplitude in WAVE_AMPLITUDES:
        settings = LAST_SNAPSHOT_ONLY | {"initial_conditions.sound_wave.amplitude": amplitude}
        yield from in_each_scheme(f"wave/{amplitude}", "sound_wave", WAVE_SIZES, settings)


GRESHO_SIZES = (32, 64, 128)
GRESHO_VARIANT_SIZES = (32, 64)
GRESHO_VARIANTS: dict[str, Settings] = {
    "sphs-ct128": {"hydro.scheme": "sphs", "hydro.kernel": "ct"},
    "sphs-e0": {"hydro.scheme": "sphs", "hydro.momentum": "e0_subtracted"},
    "classic-ct128": {"hydro.scheme": "classic", "hydro.kernel": "ct"},
}


def gresho() -> Iterator[Run]:
    yield from in_each_scheme("gresho", "gresho", GRESHO_SIZES, LAST_SNAPSHOT_ONLY)
    for across, (variant, settings) in product(GRESHO_VARIANT_SIZES, GRESHO_VARIANTS.items()):
        size: Settings = {"initial_conditions.gresho.resolution": across}
        yield Run(f"gresho/{variant}-{across}", "gresho.yaml", LAST_SNAPSHOT_ONLY | size | settings)


LAYER_SIZE = 64
KH_SIZE = 64
SQUARE_SIZE = 24
BLOB_SIZE = 32


def contacts() -> Iterator[Run]:
    yield from in_each_scheme("layer", "shear_layer", [LAYER_SIZE])
    two_growth_times: Settings = {"time.end": 11.2, "output.interval": 1.4}
    yield from in_each_scheme("kh", "kelvin_helmholtz", [KH_SIZE], two_growth_times, "kh.yaml")
    yield from in_each_scheme("square/equal", "square", [SQUARE_SIZE])
    multimass: Settings = {"initial_conditions.square.multimass": "true"}
    yield from in_each_scheme("square/multimass", "square", [SQUARE_SIZE], multimass)
    yield from in_each_scheme("blob", "blob", [BLOB_SIZE], {"time.end": 4, "output.interval": 0.5})


CONSERVATION_PROBLEMS: dict[str, tuple[str, Settings]] = {
    "sod": ("sod_multimass.yaml", {}),
    "gresho": ("gresho.yaml", {"initial_conditions.gresho.resolution": 32}),
    "sedov": ("sedov.yaml", {"initial_conditions.sedov.resolution": 24}),
    "kh": ("kh.yaml", {"initial_conditions.kelvin_helmholtz.resolution": 32}),
    "evrard": ("evrard.yaml", {"initial_conditions.evrard.resolution": 16}),
}


def conservation() -> Iterator[Run]:
    for problem, (file, size) in CONSERVATION_PROBLEMS.items():
        for scheme in SCHEMES:
            for stepping in STEPPINGS:
                method: Settings = {
                    "hydro.scheme": scheme,
                    "time.stepping": stepping,
                    "output.report": "false",
                }
                yield Run(f"conservation/{problem}-{scheme}-{stepping}", file, size | method)


ACCURACIES = (0.032, 0.008, 0.002, 0.0005, 0.000125)
EVRARD_SIZE = 40
STAR_SIZES = (14, 28)


def gravity() -> Iterator[Run]:
    few_steps: Settings = {
        "initial_conditions.plummer.particles": 100_000,
        "time": "{end: 0.004, max_step: 0.001, stepping: global}",
        "output.diagnostics": "true",
        "output.report": "false",
    }
    for accuracy in ACCURACIES:
        yield Run(f"forces/{accuracy}", "plummer.yaml", few_steps | {"gravity.accuracy": accuracy})
    yield Run("plummer/20000", "plummer.yaml", {"output.interval": 1})
    yield from in_each_scheme("evrard", "evrard", [EVRARD_SIZE], LAST_SNAPSHOT_ONLY)
    yield from in_each_scheme("star", "star", STAR_SIZES, {"output.interval": 1})


TURBULENCE_SIZES = (24, 32, 48)


def gas_physics() -> Iterator[Run]:
    yield Run("physics/fragmentation", "fragmentation.yaml")
    yield Run("physics/planet", "planet_disc.yaml")
    quiet: Settings = {"initial_conditions.disc": "{particles: 20000, planet_mass: 0}"}
    yield Run(
        "physics/quiet-disc", "planet_disc.yaml", quiet | {"time.end": 314.16, "output.interval": 31.416}
    )
    for size in TURBULENCE_SIZES:
        yield Run(
            f"physics/turbulence-{size}",
            "turbulence.yaml",
            {"initial_conditions.turbulence.resolution": size},
        )
    yield Run("physics/cloud-cooling", "cloud_in_wind.yaml")
    yield Run(
        "physics/cloud-adiabatic",
        "cloud_in_wind.yaml",
        {"cooling": "null", "hydro.min_internal_energy": "null"},
    )
    yield Run("physics/rayleigh-taylor", "rayleigh_taylor.yaml")


GROUPS = (density_errors, sod, gresho, sedov, noh, sound_wave, contacts, conservation, gravity, gas_physics)
# Costly, and they would add little to the runs beside them.
LEFT_OUT = ("gresho/sphs-energy-128", "gresho/classic-128", "star/sphs-28")
RUNS = {run.name: run for group in GROUPS for run in group() if run.name not in LEFT_OUT}
