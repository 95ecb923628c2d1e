from .fetching import fetch_files as fetch_files
from .inspection import InspectedRecording as InspectedRecording
from .inspection import Inspection as Inspection
from .inspection import inspect_cohort as inspect_cohort
