"""What can decide a sign."""

from enum import IntEnum


class SignEvidence(IntEnum):
    """The values are those of the plane SIGN_EVIDENCE. The first that speaks decides."""

    NONE = 0
    FLIP = 1
    STORED = 2
    PHASE = 3
    RDR = 4
    POSITIVE = 5
    HORIZON = 6
    GREY_BODY = 7


WORDS = {
    SignEvidence.NONE: "undecided",
    SignEvidence.FLIP: "flip, as given",
    SignEvidence.STORED: "the stored values",
    SignEvidence.PHASE: "the interferogram's phase",
    SignEvidence.RDR: "the archived RDR",
    SignEvidence.POSITIVE: "only one candidate being positive",
    SignEvidence.HORIZON: "the view above the horizon",
    SignEvidence.GREY_BODY: "only one candidate being like a grey body",
}
