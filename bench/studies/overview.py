"""The list of built-in studies."""

from bench.reporting import Table
from bench.studies.recipe import built_in_studies, load_recipe


def study_list() -> Table:
    rows = []
    for name in built_in_studies():
        recipe = load_recipe(name)
        numbers = dict.fromkeys(number for table in recipe.tables for number in table.number)
        variables = [f"{variable}={value}" for variable, value in recipe.variables.items()]
        rows.append([recipe.name, recipe.title, ", ".join(numbers), " ".join(variables)])
    return Table("Studies", ["Name", "Title", "Tables (--table)", "Variables (--set)"], rows)
