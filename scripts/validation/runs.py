"""The runs behind docs/validation.md. Each is a file in params/ and the values that override it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

SCHEMES = ("sphs", "sphs-energy", "classic")
STEPPINGS = ("individual", "global")

Settings = dict[str, object]


@dataclass(frozen=True)
class Run:
    """One simulation. Its name is also that of its output directory."""

    name: str
    parameter_file: str
    settings: Settings = field(default_factory=dict)
    glass: str | None = None
    """The run whose last snapshot this one tiles."""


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


SOD_PLANES = (150, 300, 600)
SWEEP_PLANES = (150, 300)
SWEEP_KEYS = ("alpha_viscosity", "alpha_entropy")


def sod() -> Iterator[Run]:
    for scheme in SCHEMES:
        for planes in SOD_PLANES:
            tube: Settings = {"hydro.scheme": scheme, "initial_conditions.sod.resolution": planes}
            yield Run(f"sod/{scheme}-{planes}", "sod.yaml", tube)
            for key in SWEEP_KEYS if planes in SWEEP_PLANES else ():
                for value in (0.1, 5) if (scheme, key) != ("classic", "alpha_entropy") else ():
                    yield Run(
                        f"sweep/{scheme}-{planes}-{key}-{value}", "sod.yaml", tube | {f"hydro.{key}": value}
                    )
        yield Run(f"sod/{scheme}-multimass", "sod_multimass.yaml", {"hydro.scheme": scheme})
    moving: Settings = {"hydro.scheme": "sphs-energy", "initial_conditions.sod.boost": 10}
    yield Run("sod/sphs-energy-multimass-moving", "sod_multimass.yaml", moving)
    wider: Settings = {"hydro.scheme": "classic", "initial_conditions.sod.layers": 2}
    yield Run("sod/classic-multimass-wider", "sod_multimass.yaml", wider)


GRESHO_SIZES = (32, 64, 128, 256)
GRESHO_VARIANTS: dict[str, Settings] = {
    "sphs-ct128": {"hydro.scheme": "sphs", "hydro.kernel": "ct"},
    "sphs-e0": {"hydro.scheme": "sphs", "hydro.momentum": "e0_subtracted"},
    "sphs-glass": {"hydro.scheme": "sphs", "initial_conditions.gresho.layers": 8},
    "classic-cs96": {"hydro.scheme": "classic", "hydro.neighbours": 96},
    "classic-ct128": {"hydro.scheme": "classic", "hydro.kernel": "ct"},
}


def gresho() -> Iterator[Run]:
    for across in GRESHO_SIZES:
        size: Settings = {"initial_conditions.gresho.resolution": across, "output.interval": "null"}
        for scheme in SCHEMES:
            yield Run(f"gresho/{scheme}-{across}", "gresho.yaml", size | {"hydro.scheme": scheme})
        for variant, settings in GRESHO_VARIANTS.items() if across <= 128 else ():
            glass = "glass/hoct4-442" if variant == "sphs-glass" else None
            yield Run(f"gresho/{variant}-{across}", "gresho.yaml", size | settings, glass)


SEDOV_SIZES = (64, 128)


def sedov() -> Iterator[Run]:
    for across in SEDOV_SIZES:
        for scheme in (*SCHEMES, "osph"):
            size: Settings = {"initial_conditions.sedov.resolution": across, "output.interval": "null"}
            yield Run(f"sedov/{scheme}-{across}", "sedov.yaml", size | {"hydro.scheme": scheme})


KH_SIZES = (64, 128)
KH_VARIANTS: dict[str, Settings] = {
    **{scheme: {"hydro.scheme": scheme} for scheme in SCHEMES},
    "equal-mass": {"hydro.scheme": "sphs", "initial_conditions.kelvin_helmholtz.multimass": "false"},
    "no-entropy": {"hydro.scheme": "sphs", "hydro.alpha_entropy": 0},
    "no-mass": {"hydro.scheme": "sphs", "hydro.alpha_mass": 0},
    "conservative": {"hydro.scheme": "sphs", "hydro.momentum": "conservative"},
}


def kelvin_helmholtz() -> Iterator[Run]:
    for across in KH_SIZES:
        size: Settings = {"initial_conditions.kelvin_helmholtz.resolution": across, "time.end": 16.8}
        for variant, settings in KH_VARIANTS.items():
            yield Run(f"kh/{variant}-{across}", "kh.yaml", size | settings)


BLOB_SIZES = (32, 73)
BLOB_ENDS = (6, 4)


def blob() -> Iterator[Run]:
    for across, end in zip(BLOB_SIZES, BLOB_ENDS, strict=True):
        for scheme in SCHEMES:
            size: Settings = {"initial_conditions.blob.resolution": across, "output.interval": 0.5}
            size["time.end"] = end
            yield Run(f"blob/{scheme}-{across}", "blob.yaml", size | {"hydro.scheme": scheme})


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
    for scheme in SCHEMES:
        size: Settings = {"initial_conditions.evrard.resolution": 58}
        yield Run(f"evrard/{scheme}", "evrard.yaml", size | {"hydro.scheme": scheme})


GROUPS = (density_errors, sod, gresho, sedov, kelvin_helmholtz, blob, conservation, gravity)
RUNS = {run.name: run for group in GROUPS for run in group()}
