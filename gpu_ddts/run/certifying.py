"""A run's certificate: whether there can be one, and its file."""

from .._errors import InputError
from .._terms import Array
from ..certificates.proof import obstacle
from ..certificates.writing import write_certificate
from ..core.files import FilePath
from ..core.model import Model
from ..core.rational import rounded_towards
from ..subsolvers.cycles.cut_problem import MAX_EDGES, proof_without_cycles
from .monitor import Monitor

UNWRITTEN = "cannot write the certificate"  # with which a warning begins if there is none


def check_certifiable(model: Model) -> None:
    reason = obstacle(model)
    if reason is None and model.pass_work > MAX_EDGES:
        reason = f"more than {MAX_EDGES:,} terms"
    if reason:
        raise InputError(f"no certificate can be written for this problem, which has {reason}")


def save_certificate(path: FilePath, monitor: Monitor, bits: Array) -> None:
    """Write the best proof that has steps. Whatever goes wrong costs the certificate, but not the result."""
    model = monitor.model
    control = monitor.control
    try:
        proof = monitor.proof() if monitor.proof else proof_without_cycles(model)
        monitor.offer_bound(proof.bound)
        write_certificate(path, model, bits, proof)
    except OSError as error:
        control.warn(f"{UNWRITTEN} {path}: {error.strerror or error}")
    except KeyboardInterrupt:
        control.warn(f"{UNWRITTEN} {path}: interrupted")
    else:
        if proof.bound != monitor.exact_bound():
            bound = rounded_towards(proof.bound, model.sign)
            control.warn(
                f"the certificate proves only the bound {bound}: the run's better one is not from cycles"
            )
