"""A hull in regular head waves, free to heave and pitch."""

import cmath
import math
import warnings
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from finwake.cases.hull.basin import SEAWAY_DEPTH, Basin, seaway_basin
from finwake.cases.hull.incident import Wave, empty_tank, write_wave
from finwake.cases.hull.tank import Tank
from finwake.cases.hull.two_phase import AIR_DENSITY
from finwake.cases.mesh.cells import Cells
from finwake.cases.render import render
from finwake.cases.runner import make_runnable
from finwake.cases.settling import Stopping
from finwake.empirical.strength import GRAVITY
from finwake.errors import InputError, RangeWarning
from finwake.geometry.section import Array
from finwake.postproc.forces import read_forces
from finwake.postproc.harmonics import Harmonics, fit_harmonics
from finwake.postproc.motion import read_motion

_STEPS_A_PERIOD, _PERIODS_READ = 170, 2
_STEEPEST, _MOST_WAVE_ERROR, _MOST_DRIFT, _MOST_IMBALANCE = 1 / 25, 0.05, 0.05, 0.1


@dataclass(frozen=True)
class Response:
    """The first harmonics and the mean of the last periods of a run.

    Attributes
    ----------
    incident_amplitude
        At the centre of gravity's place in the empty basin, in metres. The ratios and phases refer to it.
    heave, pitch
        Over the wave's amplitude and over its slope.
    heave_phase, pitch_phase
        Degrees by which the greatest rise, and the greatest pitch bow down, lead the wave's crest.
    added_resistance
        Newtons above the same run in calm water, for both sides.
    drift
        The greatest relative change in heave, pitch or added resistance from reading one period earlier.
    """

    case: Path
    wavelength: float
    encounter_period: float
    incident_amplitude: float
    heave: float
    heave_phase: float
    pitch: float
    pitch_phase: float
    added_resistance: float
    drift: float


@dataclass(frozen=True)
class Seaway:
    """Runs in waves of several lengths. They share one mesh, one time step and one run in calm water.

    Attributes
    ----------
    folder
        Where the cases go. Finished ones are reused, so other inputs need another folder.
    gravity_height, gyradius
        Metres: the centre of gravity above the baseline, and the radius of gyration in pitch.
    periods
        How many encounters each run lasts.
    """

    tank: Tank
    folder: Path
    wavelengths: Sequence[float]
    amplitude: float
    gravity_height: float
    gyradius: float
    periods: int = 6

    def __post_init__(self) -> None:
        shortest, longest = min(self.wavelengths), max(self.wavelengths)
        if not 0 < 2 * self.amplitude <= _STEEPEST * shortest:
            raise InputError(
                f"a wave {2 * self.amplitude:.3g} m high and {shortest:.3g} m long cannot be run; give a "
                f"height above 0 and at most 1/{1 / _STEEPEST:g} of the length"
            )
        if longest > 2 * SEAWAY_DEPTH * self.tank.hull.length:
            raise InputError(
                f"the basin is too shallow for waves over {2 * SEAWAY_DEPTH:g} ship lengths long"
            )
        if 2 * math.pi / self._wave(longest).period * self.tank.speed / GRAVITY < 0.3:
            raise InputError(
                f"at this speed the waves that the hull makes in a sea {longest:.3g} m long would run ahead "
                "and come back from the inlet; give a higher speed or shorter waves"
            )
        if self.periods < _PERIODS_READ + 1:
            raise InputError(f"a run in waves needs at least {_PERIODS_READ + 1} periods; give more")

    def _wave(self, length: float) -> Wave:
        return Wave(self.amplitude, length, self.tank.speed)

    @cached_property
    def _basin(self) -> Basin:
        tank = self.tank
        return seaway_basin(tank.hull, tank.refinement, tank.head, self.amplitude, min(self.wavelengths))

    @property
    def _step(self) -> float:
        step = self._wave(min(self.wavelengths)).period / (_STEPS_A_PERIOD * self.tank.refinement)
        return float(f"{step:.2g}")

    def _steps(self, length: float) -> int:
        return math.ceil(self.periods * self._wave(length).period / self._step) + 1

    @cached_property
    def _mesh(self) -> tuple[Path, Cells]:
        return self.tank.mesh(f"seaway-{self.amplitude:.4g}-{min(self.wavelengths):.4g}", self._basin)

    def _weight(self) -> tuple[float, float]:
        """The mass of half the ship and its x: those that float the meshed hull level."""
        cells, water = self._mesh[1], self.tank.water
        faces = cells.patches["hull"]
        (x, _, z), up = cells.face_centres[faces].T, cells.face_areas[faces, 2]
        masses = -z * up * np.where(z < 0, water.density, AIR_DENSITY)
        return float(masses.sum()), float(masses @ x / masses.sum())

    def _write(self, case: Path, wave: Wave) -> None:
        tank, (mesh, cells), (mass, x) = self.tank, self._mesh, self._weight()
        steps, centre = self._steps(wave.length), [x, 0, self.gravity_height - self.tank.hull.draught]
        tank.lay(case, mesh, None)
        write_wave(case, tank, cells, wave, self._step, steps)
        render("seaway/0", case / "0")
        body = {"mass": mass, "centre": centre, "inertia": mass * self.gyradius**2}
        render("seaway/constant", case / "constant", length=tank.hull.length, **body)
        # Nothing settles in waves, so the rule only sees the run to its end.
        make_runnable(case, tank.openfoam, Stopping(0, steps + 1, steps + 1, mass * GRAVITY, tank.timeout))

    def run(self, length: float | None) -> Path:
        """Run the hull in waves of one length, or in calm water, unless that has been done."""
        wave = self._wave(length) if length else Wave(0, max(self.wavelengths), self.tank.speed)
        case = self.folder / (f"wave-{length:.6g}" if length else "calm")
        self.tank.solve(case, lambda: self._write(case, wave))
        return case

    def incident(self, length: float) -> tuple[Array, Array]:
        """Times, and the elevation at the centre of gravity's place with no hull in the basin."""
        case, x = self.folder / f"empty-{length:.6g}", self.tank.form.centre_of_buoyancy[0]
        return empty_tank(
            self.tank, case, self._basin, self._wave(length), self._step, self._steps(length), x
        )

    def responses(self, jobs: int = 1) -> list[Response]:
        """Make the runs, ``jobs`` at a time, and read them."""
        with ThreadPoolExecutor(jobs) as pool:
            calm, *cases = pool.map(self.run, [None, *self.wavelengths])
        return [self._read(length, case, calm) for length, case in zip(self.wavelengths, cases, strict=True)]

    def _read(self, length: float, case: Path, calm: Path) -> Response:
        wave, rough = self._wave(length), _record(case)
        # The hull's start sets off slow swings, which are the same in calm water and so cancel.
        record = rough - _record(calm).to_numpy()[: len(rough)]

        def fitted(time: Array, values: Array, earlier: int = 0) -> Harmonics:
            end = time[-1] - earlier * wave.period
            read = (time <= end) & (time > end - _PERIODS_READ * wave.period - 2 * self._step)
            return fit_harmonics(time[read], values[read], 1 / wave.period)

        def figures(earlier: int) -> tuple[list[Harmonics], Array]:
            fits = [fitted(record.index.to_numpy(), record[name].to_numpy(), earlier) for name in record]
            return fits, np.array([fits[0].amplitudes[0], fits[1].amplitudes[0], fits[2].mean])

        incident, ((heave, pitch, _, lift), found) = fitted(*self.incident(length)), figures(0)
        amplitude = incident.amplitudes[0]
        slope, form = wave.number * amplitude, self.tank.form
        usual = self.tank.water.density * GRAVITY * amplitude**2 * form.breadth**2 / form.length
        # A response that is all but nought may change by a large share of itself.
        scales = np.maximum(np.abs(found), [0.2 * amplitude, 0.2 * slope, usual])
        response = Response(
            case,
            length,
            wave.period,
            amplitude,
            float(found[0] / amplitude),
            (heave.phases[0] - incident.phases[0]) % 360,
            float(found[1] / slope),
            (pitch.phases[0] - incident.phases[0]) % 360,
            float(found[2]),
            float(np.max(np.abs(figures(1)[1] - found) / scales)),
        )
        inertia = -2 * self._weight()[0] * (2 * math.pi / wave.period) ** 2 * _first(heave)
        imbalance = abs(_first(lift) - inertia) / (abs(inertia) * scales[0] / found[0])
        _warn(response, length / form.length, amplitude / self.amplitude, imbalance)
        return response


def _first(fit: Harmonics) -> complex:
    return cmath.rect(fit.amplitudes[0], math.radians(fit.phases[0]))


def _record(case: Path) -> pd.DataFrame:
    """Heave in metres, pitch in radians bow down, and resistance and lift in newtons, by time."""
    motion, forces = read_motion(case), read_forces(case)
    time = forces.index.to_numpy()
    heave, turn = (np.interp(time, motion.index, motion[name]) for name in ("centre_z", "angle_y"))
    drag, lift = 2 * forces[["Fx", "Fz"]].to_numpy().T
    return pd.DataFrame({"heave": heave, "pitch": -np.radians(turn), "drag": drag, "lift": lift}, time)


def _warn(response: Response, ratio: float, kept: float, imbalance: float) -> None:
    wave = f"the wave of {ratio:.3g} ship lengths"
    if imbalance > _MOST_IMBALANCE:
        message = f"in {wave}, lift and heave miss Newton's law by {imbalance:.0%}; take a finer mesh level"
        warnings.warn(message, RangeWarning, stacklevel=3)
    if abs(kept - 1) > _MOST_WAVE_ERROR:
        message = f"{wave} reaches the hull with {kept:.0%} of its height; take a finer mesh level"
        warnings.warn(message, RangeWarning, stacklevel=3)
    if response.drift > _MOST_DRIFT:
        message = f"the response to {wave} still changes by {response.drift:.0%} a period; run more periods"
        warnings.warn(message, RangeWarning, stacklevel=3)
