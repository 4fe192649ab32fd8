"""What each CUDA kernel needs of a multiprocessor, and the instructions of an annealer's update.

NVRTC compiles them, so this needs no GPU.
"""

from gpu_ddts.backends.gpu.source import ENTRY_POINTS
from scripts.gpu.machine_code import instructions, short_row_loop, sliced_loops
from scripts.gpu.nvrtc import ARCHITECTURES, compile_for, compiled
from scripts.harness.options import parser_for


def print_instructions() -> None:
    cubin = compiled(80)[0]
    sliced = sliced_loops(instructions(cubin, "anneal_sliced_shared"))
    kinds = [("Byte lanes, short rows", 8, short_row_loop(instructions(cubin, "anneal_lanes_shared")))]
    kinds += [(f"Bit-sliced, degree up to {2 << planes}", 32, loop) for planes, loop in sliced.items()]
    print(
        "\n| Annealer on sm_80, weights of 1 and -1 | Instructions for a row | For an update |\n|---|--:|--:|"
    )
    for name, updates, (fixed, per_entry) in kinds:
        each = f"{fixed / updates:.1f} + {per_entry / 2 / updates:.2f} · degree"
        print(f"| {name} | {fixed} + {per_entry / 2:g} · degree, for {updates} updates | {each} |")


def main() -> None:
    parser_for(__doc__).parse_args()
    print("| Registers, and spilled bytes | " + " | ".join(f"sm_{own}" for own in ARCHITECTURES) + " |")
    print("|---|" + "--:|" * len(ARCHITECTURES))
    for kernel in ENTRY_POINTS:
        usages = [compile_for(architecture)[kernel] for architecture in ARCHITECTURES]
        print(f"| `{kernel}` | " + " | ".join(f"{own.registers}, {own.spilled}" for own in usages) + " |")
    print_instructions()
