"""The public Python API. These names keep working; every other module may change. See docs/api.md."""

from seisapp.analysis.autopick import PickerParameters, auto_pick
from seisapp.analysis.ellipticity.branches import ellipticity_curve
from seisapp.analysis.ellipticity.inversion import invert_ellipticity
from seisapp.analysis.ellipticity.measure import measure_hv
from seisapp.analysis.ellipticity.parameters import HvParameters, InversionParameters
from seisapp.analysis.polarisation import PolarisationParameters, polarisation_of_picks
from seisapp.analysis.stroke_velocities import VelocityParameters, measure_strokes
from seisapp.analysis.subsurface.parameters import SubsurfaceParameters
from seisapp.analysis.subsurface.pipeline import analyse_subsurface
from seisapp.analysis.velocities import campaign_velocities
from seisapp.io.gathers import read_gather
from seisapp.io.inventory import read_inventory
from seisapp.io.options import ImportOptions
from seisapp.io.radar.files import read_radargram
from seisapp.io.sessions import load_session
from seisapp.io.waveforms import read_recording
from seisapp.model.errors import SeisappError
from seisapp.model.gather import Gather
from seisapp.model.geometry import Geometry
from seisapp.model.picks import Pick, Picks
from seisapp.model.radargram import Radargram, Survey
from seisapp.model.recording import Recording, Segment
from seisapp.model.session import HammerSession, Triggers
from seisapp.noise.arrivals import find_arrivals
from seisapp.noise.parameters import NoiseParameters, StackParameters
from seisapp.noise.pipeline import autocorrelate
from seisapp.noise.stacking import stack_noise
from seisapp.radar.parameters import ContinuationParameters
from seisapp.radar.pipeline import continue_downward
from seisapp.reconstruct.parameters import ReconstructionParameters
from seisapp.reconstruct.pipeline import reconstruct
from seisapp.simulate.descent import simulate_descent
from seisapp.simulate.hammering import simulate_hammering
from seisapp.simulate.presets import presets
from seisapp.simulate.scenario import HammerScenario

__all__ = [
    "ContinuationParameters",
    "Gather",
    "Geometry",
    "HammerScenario",
    "HammerSession",
    "HvParameters",
    "ImportOptions",
    "InversionParameters",
    "NoiseParameters",
    "Pick",
    "PickerParameters",
    "Picks",
    "PolarisationParameters",
    "Radargram",
    "ReconstructionParameters",
    "Recording",
    "Segment",
    "SeisappError",
    "StackParameters",
    "SubsurfaceParameters",
    "Survey",
    "Triggers",
    "VelocityParameters",
    "analyse_subsurface",
    "auto_pick",
    "autocorrelate",
    "campaign_velocities",
    "continue_downward",
    "ellipticity_curve",
    "find_arrivals",
    "invert_ellipticity",
    "load_session",
    "measure_hv",
    "measure_strokes",
    "polarisation_of_picks",
    "presets",
    "read_gather",
    "read_inventory",
    "read_radargram",
    "read_recording",
    "reconstruct",
    "simulate_descent",
    "simulate_hammering",
    "stack_noise",
]
