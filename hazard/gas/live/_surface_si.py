from numpy.typing import NDArray

from hazard.science.isoyama import SI_PER_PGV


def surface_si_cm_s(bedrock_pgv_cm_s: NDArray, log_amplification: NDArray) -> NDArray:
    """The SI that an estimate of bedrock PGV stands for, on the network's ground."""
    return SI_PER_PGV * bedrock_pgv_cm_s * 10**log_amplification
