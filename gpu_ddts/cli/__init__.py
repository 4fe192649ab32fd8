"""The `gpu-ddts` command. Commands import numpy and numba only when they run.

May import: cpu_reference, _bound, _errors, _load, _problem, _result, _solve, _verify, backends, core,
formats, instances, run."""

import gc
import os
import signal
import sys
from contextlib import suppress

from .._errors import DDTSError
from .display import INTERRUPTED, complain


def _dispatch() -> int:
    from .app import app_for

    try:
        try:
            app_for(sys.argv[1:])(prog_name="gpu-ddts")
        finally:
            sys.stdout.flush()
        return 0
    except SystemExit as ending:
        return int(ending.code or 0)
    except (DDTSError, ImportError) as error:
        complain(str(error))
    except MemoryError:
        complain("out of memory: try fewer --starts, or a machine with more")
    except BrokenPipeError:
        pass
    except OSError as error:
        complain(f"{error.filename or 'output'}: {error.strerror}")
    except KeyboardInterrupt:
        return INTERRUPTED
    return 1


def main() -> None:
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, signal.default_int_handler)
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    gc.set_threshold(1_000_000)  # collecting during imports costs a tenth of a second and frees nothing
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # typer would scan every package for them
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "18")  # or its idle threads spin through our start-up
    status = _dispatch()
    # Every file is closed and flushed by now. Tearing down LLVM would take 0.4 s, and after Ctrl-C a step
    # that cannot be interrupted may still be running.
    with suppress(OSError, AttributeError):  # it is full, or closed
        sys.stderr.flush()
    os._exit(status)
