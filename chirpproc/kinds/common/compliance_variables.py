"""The variables of any report that is compared with masks."""

from .variables import Variable

MASKS = {
    "mask_name": Variable("mask", "1", "name of the limit", True),
    "mask_source": Variable("mask", "1", "source and edition of the limit"),
    "mask_detector": Variable("mask", "1", "detector that the limit is set for"),
    "mask_verdict": Variable("mask", "1", "pass, fail or inconclusive"),
    "mask_reason": Variable("mask", "1", "reason for the verdict"),
    "mask_bandwidth": Variable("mask", "Hz", "-40 dB bandwidth of a radar mask"),
    "mask_slope": Variable("mask", "dB", "fall of a radar mask in a decade"),
    "mask_floor": Variable("mask", "dB", "depth of the floor of a radar mask"),
    "limit": Variable("mask frequency", "dB", "limit on the scale of the level"),
    "margin": Variable("mask frequency", "dB", "margin, positive under the limit"),
    "doubtful": Variable("mask frequency", "1", "whether the true level could be on either side of the limit"),
    "worst_margin": Variable("mask", "dB", "least margin outside the 0 dB top of a relative mask"),
    "worst_frequency": Variable("mask", "Hz", "frequency of the least margin"),
    "judged_start": Variable("mask", "Hz", "lowest frequency judged"),
    "judged_stop": Variable("mask", "Hz", "highest frequency judged"),
    "violation_mask": Variable("violation", "1", "index of the mask that is broken"),
    "violation_frequency": Variable("violation", "Hz", "frequency at which the violation is largest"),
    "violation_excess": Variable("violation", "dB", "size of the violation"),
    "violation_start": Variable("violation", "Hz", "lowest frequency of the violation"),
    "violation_stop": Variable("violation", "Hz", "highest frequency of the violation"),
    "measurement_uncertainty": Variable("", "dB", "stated uncertainty that is the guard band"),
}
