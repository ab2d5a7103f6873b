"""Reading users' tables, and writing results."""

from course_model.files.results import read_results
from course_model.files.screening_inputs import read_parameters
from course_model.files.strategy_tables import read_strategies
from course_model.files.writing import write_model, write_table

__all__ = ["read_parameters", "read_results", "read_strategies", "write_model", "write_table"]
