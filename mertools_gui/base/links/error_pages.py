"""This module tells an error page from a file by its content.

Servers send error pages with any status and content type.
"""

import codecs
import re
from itertools import pairwise

from mertools_gui.base.errors import ProductError
from mertools_gui.base.location import Link

# Enough to pass a declaration and comments, and to hold the whole of a plain message.
SAMPLE_BYTES = 4096
_PROLOGUE = rb"(?:\xef\xbb\xbf)?\s*(?:<\?xml[^>]*>\s*)?(?:<!--.*?-->\s*){0,8}+"
_PAGE = re.compile(
    _PROLOGUE + rb"<(?:!doctype\s+html|html|head|body|title|h1|script|meta|center|div|p|error)[\s>]",
    re.I | re.S,
)
_MARKUP = re.compile(_PROLOGUE + rb"<[a-z!][\w:.-]*[\s>/]", re.I | re.S)
_CONTROL_CODE = re.compile(rb"[\0-\x08\x0e-\x1a]")
_LABEL = re.compile(r"^\s*\^?[A-Za-z][\w:]*\s*=", re.M)
_JSON_OBJECT = re.compile(r'\[?\s*\{\s*"[^"]+"\s*:')
# A file of these kinds may start with a label, but never with kilobytes of other words.
_BINARY_ENDINGS = (".img", ".dat", ".jp2", ".qub", ".cub", ".vic", ".imq", ".gz", ".bz2", ".zip")
_PROSE_ENDINGS = (".txt", ".cat", ".asc", ".md", ".htm", ".html")
_MARKUP_ENDINGS = (".xml", ".lblx", ".xsd", ".sch")
_LEAST_SHARE_OF_LETTERS = 0.5


class ErrorPage(ProductError):
    """The server sent a message in place of the file."""

    def __init__(self, link: Link, message: str = "") -> None:
        what = f"the message {message[:80]!r}" if message else "a web page, probably an error page,"
        super().__init__(link, f"the server answers with {what} and not with the file")


def refuse_error_page(link: Link, start: bytes, is_whole: bool) -> None:
    """Raise ErrorPage if a body with this start is a message; `is_whole` if the start is all of it."""
    # Pixels may spell a tag by chance, but then control codes follow.
    if _PAGE.match(start[:SAMPLE_BYTES]) and not _CONTROL_CODE.search(start[:SAMPLE_BYTES]):
        raise ErrorPage(link)
    suffix = link.suffix.lower()
    is_whole = is_whole and len(start) <= SAMPLE_BYTES
    if suffix in _PROSE_ENDINGS or not (is_whole or suffix in _BINARY_ENDINGS):
        return
    try:
        text = codecs.getincrementaldecoder("utf-8")().decode(start[:SAMPLE_BYTES], is_whole).strip()
    except UnicodeDecodeError:
        return
    if not "".join(text.split()).isprintable():
        return
    if _MARKUP.match(start) and re.search("</|/>", text):
        is_message = suffix not in _MARKUP_ENDINGS
    elif _JSON_OBJECT.match(text):
        is_message = suffix != ".json"
    elif is_whole:
        is_message = _is_prose(text)
    else:
        whole_lines = text.rpartition("\n")[0]
        is_message = _is_prose(whole_lines or text)
    if is_message:
        raise ErrorPage(link, " ".join(text.split()))


def _is_prose(text: str) -> bool:
    """Say whether a short text is words, and so is no label, table or run of pixels."""
    if _LABEL.search(text) or _is_table(text.splitlines()):
        return False
    in_words = sum(len(word) for word in re.findall(r"\b[A-Za-z]{2,20}\b", text) if _looks_like_word(word))
    return in_words > _LEAST_SHARE_OF_LETTERS * len("".join(text.split())) and not text.isupper()


def _looks_like_word(word: str) -> bool:
    """Return whether a run of letters looks like a word.

    Pixels that happen to be letters repeat or climb, and seldom look like a word.
    """
    is_cased_as_word = word.islower() or word.istitle() or word.isupper()
    is_ramp = all(abs(ord(one) - ord(other)) <= 1 for one, other in pairwise(word))
    return is_cased_as_word and not is_ramp and bool(re.search("[aeiouy]", word, re.I))


def _is_table(lines: list[str]) -> bool:
    """Return whether lines look like rows of fixed width, or of delimited fields."""
    if len(lines) < 2:
        return bool(re.search(r"\w[,;\t|]\w", "".join(lines)))
    if len({len(line) for line in lines[:-1]}) == 1 and len(lines) > 2 and lines[0]:
        return True
    for delimiter in ",;\t|":
        counts = {line.count(delimiter) for line in lines}
        if len(counts) == 1 and 0 not in counts:
            return True
    return False
