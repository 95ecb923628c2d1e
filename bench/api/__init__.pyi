from .changes import report_changes as report_changes
from .keywords import for_programs as for_programs
from .stats import ranked_differences as ranked_differences
