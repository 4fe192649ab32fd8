"""The spin glasses that FOLDER/hard.csv lists: the best known value within 60 s, median of three seeds.

python scripts/spin_glasses.py --data FOLDER
"""

from hard_sets import Record, heading, ours, parser_for, records, row, shown

from gpu_ddts import load

SECONDS = 60


def main() -> None:
    options, reached = parser_for(__doc__).parse_args(), 0
    heading("File", "Variables", "Best known", f"{SECONDS} s")
    chosen: list[Record] = records(options, "spin-glass")
    for record in chosen:
        problem = load(record.path)
        outcome = ours(problem, record.best_known, SECONDS, options.seeds)
        reached += outcome.reached
        row(record.name, problem.variables, record.best_known, shown(outcome))
    print(f"\n{reached} of {len(chosen)} reached")


if __name__ == "__main__":
    main()
