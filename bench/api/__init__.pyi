from .changes import report_results as report_results
from .keywords import for_programs as for_programs
from .stats import ranked_differences as ranked_differences
