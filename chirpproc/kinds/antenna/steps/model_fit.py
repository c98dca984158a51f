"""The model's focal length, size and extra cable loss, fitted to the measured gain on boresight."""

import numpy as np

from chirpproc.arrays import Mask
from chirpproc.kinds.antenna.theory import ComparedModel
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.models.gain_fit import fit_gain

from .response import Response
from .results import Variables

# No model is better than this, so the least noisy frequencies do not outweigh the rest.
_MODEL_ERROR = 0.05  # dB
_POOR_FIT = 1.0  # dB rms


def fit_results(
    model: ComparedModel, response: Response, results: Variables, capture: int, used: Mask, warnings: Warnings
) -> Variables:
    """Return the fit over the frequencies ``used``, or nothing but a warning if they are too few."""
    antenna, frequency = model.build(), results["frequency"]
    noise = response.uncertainty[capture, response.axis.reported]
    try:
        fit = fit_gain(
            antenna,
            frequency[used],
            results["realized_gain"][capture, used],
            np.hypot(noise[used], _MODEL_ERROR),
            round_trip="focal_length" in model.fit,
            scale="size" in model.fit,
            loss="cable_loss" in model.fit,
            oversampling=response.axis.period / response.received[capture].duration,
        )
    except ValueError:
        warnings.add("The model is not fitted, as too little of the gain on boresight is valid. Widen `band`.")
        return {}
    if not fit.settled or fit.residual > _POOR_FIT:
        found = f"leaves {fit.residual:.1f} dB rms" if fit.settled else "finds no focal length within a factor of three"
        warnings.add(f"The fit {found}, so the model does not describe this antenna and the fitted values mean little.")

    # Two like antennas each take half the blame for a cable's loss in dB.
    factors = [model.focal_length / antenna.round_trip, antenna.diameter, 1 / response.powers[capture].sum()]
    names = {"focal_length": "fitted_focal_length", "size": "fitted_diameter", "cable_loss": "fitted_cable_loss"}
    variables: Variables = {"fitted_gain": fit.gain(frequency), "fit_residual": fit.residual}
    values = fit.round_trip, fit.scale, fit.loss
    for (key, name), factor, value, spread in zip(names.items(), factors, values, fit.uncertainty, strict=True):
        if key in model.fit:
            variables |= {name: factor * value, f"{name}_uncertainty": factor * spread}
    return variables
