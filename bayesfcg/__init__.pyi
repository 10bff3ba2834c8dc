from . import reliability as reliability
from . import report as report
from .calibration.model import CalibrationModel as CalibrationModel
from .calibration.model import calibrate as calibrate
from .calibration.result import Calibration as Calibration
from .calibration.storage import load_calibration as load_calibration
from .errors import InputError as InputError
from .errors import ResultWarning as ResultWarning
from .io.datasets import load_dataset as load_dataset
from .io.specimens import read_tests as read_tests
from .loads import ConstantLoad as ConstantLoad
from .mechanics.geometries import CenterCrack as CenterCrack
from .mechanics.geometries import ConstantGeometry as ConstantGeometry
from .mechanics.geometries import Geometry as Geometry
from .mechanics.laws import Forman as Forman
from .mechanics.laws import GrowthLaw as GrowthLaw
from .mechanics.laws import Paris as Paris
from .prediction.component import Component as Component
from .records import Specimen as Specimen
from .scatter import RandomField as RandomField
from .scatter import RandomVariable as RandomVariable
from .study.runner import run_study as run_study

__version__: str
