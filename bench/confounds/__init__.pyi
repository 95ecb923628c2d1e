from .checks import confound_checks as confound_checks
from .findings import Findings as Findings
from .findings import find_confounds as find_confounds
