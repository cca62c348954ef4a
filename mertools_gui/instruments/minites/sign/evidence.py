"""What can decide a sign."""

from enum import IntEnum


class Evidence(IntEnum):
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
    Evidence.NONE: "undecided",
    Evidence.FLIP: "flip, as given",
    Evidence.STORED: "the stored values",
    Evidence.PHASE: "the interferogram's phase",
    Evidence.RDR: "the archived RDR",
    Evidence.POSITIVE: "only one candidate being positive",
    Evidence.HORIZON: "the view above the horizon",
    Evidence.GREY_BODY: "only one candidate being like a grey body",
}
