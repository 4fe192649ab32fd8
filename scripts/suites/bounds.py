"""The certified bound beside the optimum of the plain semidefinite relaxation."""

import json

from scripts.harness.commands import command
from scripts.harness.options import parser_for

RELAXATIONS = {"G1": 12083.19, "G11": 629.16, "G14": 3191.56, "G22": 14135.94, "G43": 7032.21, "G70": 9861.51}
TOLERANCE, SECONDS = 0.0002, 15


def main() -> int:
    parser_for(__doc__).parse_args()
    command("bound", "G11")  # fills the cache of kernels
    print("| Instance | Relaxation | Bound | Above by | Whole command |\n|---|--:|--:|--:|--:|")
    failures = 0
    for name, relaxation in RELAXATIONS.items():
        seconds, _, output = command("bound", name, "--no-cycles", "--json")
        bound = json.loads(output)["bound"]
        excess = bound / relaxation - 1
        failures += not (0 <= excess <= TOLERANCE and seconds <= SECONDS)
        print(f"| {name} | {relaxation} | {bound:.2f} | {excess:.4%} | {seconds:.1f} s |")
    return 1 if failures else 0
