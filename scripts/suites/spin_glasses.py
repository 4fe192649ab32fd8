"""Public spin glasses: the best known value within 60 s, median of three seeds."""

from gpu_ddts import load
from scripts.harness.public_sets import Record, ours, parser_with_data, records, shown
from scripts.harness.tables import heading, row

SECONDS = 60


def main() -> None:
    options, reached = parser_with_data(__doc__).parse_args(), 0
    heading("File", "Variables", "Best known", f"{SECONDS} s")
    chosen: list[Record] = records(options, "spin-glass")
    for record in chosen:
        problem = load(record.path)
        outcome = ours(problem, record.best_known, SECONDS, options.seeds)
        reached += outcome.reached
        row(record.name, problem.variables, record.best_known, shown(outcome))
    print(f"\n{reached} of {len(chosen)} reached")
