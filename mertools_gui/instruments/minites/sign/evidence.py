"""This module lists the kinds of evidence that can decide a sign."""

from enum import IntEnum


class SignEvidence(IntEnum):
    """A `SignEvidence` says what decided a spectrum's sign.

    The values are those of the back-plane SIGN_EVIDENCE. The first kind that gives an answer decides.
    """

    NONE = 0
    FLIP = 1
    STORED = 2
    PHASE = 3
    RDR = 4
    POSITIVE = 5
    HORIZON = 6
    GREY_BODY = 7


EVIDENCE_DESCRIPTIONS = {
    SignEvidence.NONE: "undecided",
    SignEvidence.FLIP: "flip, as given",
    SignEvidence.STORED: "the stored values",
    SignEvidence.PHASE: "the interferogram's phase",
    SignEvidence.RDR: "the archived RDR",
    SignEvidence.POSITIVE: "only one candidate being positive",
    SignEvidence.HORIZON: "the view above the horizon",
    SignEvidence.GREY_BODY: "only one candidate being like a grey body",
}
