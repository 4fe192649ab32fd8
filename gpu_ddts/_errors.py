"""The errors that a user can cause or cure. The command line prints them without a traceback."""


class DDTSError(Exception):
    """The base of all errors that gpu-ddts raises on purpose."""


class InputError(DDTSError, ValueError):
    """A problem, file, solution or option cannot be used."""


class DeviceError(DDTSError, RuntimeError):
    """A GPU or a cluster that was asked for does not work."""
