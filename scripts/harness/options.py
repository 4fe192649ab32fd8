"""A suite's command line."""

import argparse
from collections.abc import Iterable


def parser_for(description: str | None, parts: Iterable[str] = ()) -> argparse.ArgumentParser:
    """Return a parser whose help is the suite's docstring.

    If the suite has `parts`, it takes some of those.
    """
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    known = list(parts)

    def part(name: str) -> str:
        if name not in known:
            raise argparse.ArgumentTypeError(f"{name!r} is none of {', '.join(known)}")
        return name

    if known:
        parser.add_argument(
            "parts", nargs="*", type=part, default=known, help=f"of {', '.join(known)}. By default all"
        )
    return parser
