"""The errors and warnings that a user can cause or cure. The command line prints no traceback for them."""


class DDTSError(Exception):
    """The base of all errors that gpu-ddts raises on purpose."""


class InputError(DDTSError, ValueError):
    """A problem, file, solution or option cannot be used."""


class DeviceError(DDTSError, RuntimeError):
    """A GPU or a cluster that was asked for does not work."""


class InputWarning(UserWarning):
    """A problem was read, but perhaps not as it was meant. The message says how to settle that."""


class Doubt(str):
    """A note on how a problem was read, which is also given as a warning. It names the way to settle it.

    Users' pickles of a `Problem` name this class, so it stays here.
    """

    __slots__ = ()
