"""This module is a tolerant one-pass parser for PDS3 labels.

One regular expression takes a whole well-formed statement. Whatever it does not match goes to a slower path
that reads token by token and recovers from faults, saying what it assumed.
"""

import re
from typing import Any

from pvl import Quantity
from pvl.parser import EmptyValueAtLine

from mertools_gui.base import limits
from mertools_gui.base.errors import Refusal
from mertools_gui.base.notes import LabelLineNote
from mertools_gui.formats.pds3.label.values import CONTINUATION, decode_quoted, decode_word
from mertools_gui.model.label import Block, Comment, LabelDocument, Statement

_SIMPLE_WORD = r"[\w^:.+-]++(?<!-)"
_SIMPLE_ITEM = rf'\s*+(?:"[^"]*+"|{_SIMPLE_WORD})(?:\s*+<[^<>\r\n]*+>)?\s*+'
_STATEMENT = re.compile(
    rf"""\s*+(?:
        ({_SIMPLE_WORD}) [ \t]*+ = \s*+
        (   (?: "([^"]*+)" | ({_SIMPLE_WORD}) | (\({_SIMPLE_ITEM}(?:,{_SIMPLE_ITEM})*+\)) )
            (?: [ \t]*+ <([^<>\r\n]*+)> )?
        )   (?= [ \t]*+ [\r\n] \s*+ [^=<\s/\#] | [ \t\r\n]*+ /\*[^\r\n*]*+\*/ \s*+ [^=<\s] )
      | /\*([^\r\n]*?)\*/
    )""",
    re.VERBOSE | re.ASCII,
)
_ITEM = re.compile(rf'(?:"([^"]*+)"|({_SIMPLE_WORD}))(?:\s*+(<[^<>]*+>))?', re.ASCII)
_SPACE = re.compile(r"(?:[ \t\r\n\v\f]++|-[\r\n\f])*+")
_WORD = re.compile(r"""(?:-[\r\n\f]\s*+|[^ \t\r\n\v\f=,(){}<>"';/\#\x00]|/(?!\*)|\#(?<=[\w+-]\#))++""")
_UNITS = re.compile(r"<([^<>]{0,200})>")
_LINE = re.compile(r"[^\r\n]*+")
_LINE_BEFORE_COMMENT = re.compile(r"(?:[^\r\n/;]|/(?!\*))*+")
_KEYWORD = r"(?:\^?[A-Za-z][\w:]*+[ \t]*+=|(?i:END(?:_OBJECT|_GROUP)?)[ \t]*+(?:[\r\n]|\Z))"
_NEXT_STATEMENT = re.compile(rf"[\r\n][ \t]*+{_KEYWORD}")
_STATEMENT_AHEAD = re.compile(r"[ \t]*+(?:[\r\n;#<]|/\*|\Z|[^\s=\"']++\s*+=|(?i:END(?:_OBJECT|_GROUP)?)\b)")
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_OPENERS = {"OBJECT": "OBJECT", "BEGIN_OBJECT": "OBJECT", "GROUP": "GROUP", "BEGIN_GROUP": "GROUP"}
_CLOSERS = {"END_OBJECT": "OBJECT", "END_GROUP": "GROUP"}
_RESERVED = frozenset({*_OPENERS, *_CLOSERS, "END"})
_MAX_NOTES = 20
_MAX_STRAY_LINES = 200


class LabelParser:
    """A `LabelParser` parses the text of one label, and notes each fault that it tolerates.

    After `parse`, `ended` says whether END was met, and `wants_more` whether more text could matter.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        self.ended = False
        self.wants_more = False
        self._position = 0
        self._open = [Block()]
        self._faults: list[tuple[int, str]] = []
        self._stray_lines = 0
        self._last_comment_end = text.rfind("*/")

    def parse(self) -> LabelDocument:
        while self._simple_statements() and self._any_statement():
            pass
        for block in self._open[1:]:
            self._fault(block.start, f"{block.kind} {block.name} is never closed")
        self.wants_more |= self._position >= len(self.text)
        document = LabelDocument(self.text[: self._position], self._open[0])
        for position, fault in self._faults[:_MAX_NOTES]:
            document.notes.append(LabelLineNote(f"line {document.line_of(position)}: {fault}"))
        if len(self._faults) > _MAX_NOTES:
            document.notes.append(f"{len(self._faults) - _MAX_NOTES} more faults were tolerated")
        return document

    def _simple_statements(self) -> bool:
        """Consume well-formed statements while they last, and return whether any text is left."""
        text = self.text
        at = self._position
        match_at = _STATEMENT.match
        children = self._open[-1].children
        while match := match_at(text, at):
            name, spelling, quoted, word, sequence, units, comment = match.groups()
            if name is None:
                self._add_comment(comment, match.start(7) - 2, at)
            elif word is not None and word.upper() in _RESERVED:
                break
            elif (upper := name.upper()) in _RESERVED:
                if word is None or upper == "END":
                    break
                self._open_or_close(upper, word, match.start(1))
                children = self._open[-1].children
            else:
                if word is not None:
                    value = decode_word(word)
                else:
                    value = decode_quoted(quoted) if sequence is None else _simple_sequence(sequence)
                if units is not None:
                    value = Quantity(value, units.strip())
                children.append(Statement(name, value, spelling, match.start(1)))
            at = match.end()
        if at != self._position:
            self._stray_lines = 0
        self._position = at
        return at < len(text)

    def _any_statement(self) -> bool:
        """Consume one statement of any form, and return whether to go on."""
        self._skip(keep_comments=True)
        start = self._position
        if start >= len(self.text):
            return False
        if self._take(";"):
            return True
        name = self._word()
        upper = name.upper()
        if upper == "END":
            self.ended = True
            return False
        after_name = self._position
        self._skip()
        assigned = bool(name) and not _BINARY.search(name) and self._take("=")
        if not assigned:
            self._position = after_name
            if upper not in _CLOSERS:
                return self._stray_line(start)
        if upper in _RESERVED:
            self._open_or_close(upper, self._block_name() if assigned else "", start)
        else:
            self._assignment(name, start)
        self._stray_lines = 0
        return True

    def _block_name(self) -> str:
        if self._value_is_absent():
            return ""
        self._skip()
        return self._quoted() if self.text[self._position] in "\"'" else self._word()

    def _assignment(self, name: str, start: int) -> None:
        if self._value_is_absent():
            self._fault(start, f"{name} has no value")
            line = self.text.count("\n", 0, start) + 1 if len(self._faults) <= _MAX_NOTES else 0
            self._open[-1].children.append(Statement(name, EmptyValueAtLine(line), "", start))
            return
        self._skip()
        first = self._position
        value = self._value(depth=0)
        if not _STATEMENT_AHEAD.match(self.text, self._position):
            value = self._recover_value(name, first, value)
        self._open[-1].children.append(Statement(name, value, self.text[first : self._position], start))

    def _value_is_absent(self) -> bool:
        origin = self._position
        self._skip()
        first = self._position
        word = self._word()
        self._skip()
        absent = word.upper() in _RESERVED or self.text[first : first + 1] in ("", ";")
        absent = absent or (bool(word) and self.text.startswith("=", self._position))
        self._position = origin
        return absent

    def _recover_value(self, name: str, first: int, value: Any) -> Any:
        """Make sense of a value that has more text after it on its line."""
        text = self.text
        if text[first] == '"' and (following := _NEXT_STATEMENT.search(text, first, self._position)):
            self._fault(
                first, f"the text of {name} has no closing quote; it was ended before the next keyword"
            )
            self._position = following.start()
            return decode_quoted(text[first + 1 : self._position])
        rest = self._match(_LINE_BEFORE_COMMENT)
        if text[first] in "({":
            self._fault(first, f"text after the value of {name} was ignored: {rest.strip()[:40]}")
            return value
        self._position -= len(rest) - len(rest.rstrip())
        fault = "has quotes inside its text" if text[first] in "\"'" else "is not quoted"
        self._fault(first, f"the value of {name} {fault}; it was read to the end of the line")
        whole = text[first : self._position]
        return decode_quoted(whole[1:].removesuffix(whole[0]) if whole[:1] in ('"', "'") else whole)

    def _value(self, depth: int) -> Any:
        if depth > limits.LABEL_NESTING:
            raise Refusal(f"its label nests lists more than {limits.LABEL_NESTING} deep")
        first = self.text[self._position : self._position + 1]
        value: Any
        if first in ("(", "{"):
            value = self._list(")" if first == "(" else "}", depth)
        elif first in ('"', "'"):
            value = self._quoted()
        else:
            word = self._word()
            value = decode_word(word) if word else ""
        end = self._position
        self._skip()
        if units := _UNITS.match(self.text, self._position):
            self._position = units.end()
            return Quantity(value, CONTINUATION.sub("", units[1]).strip())
        self._position = end
        return value

    def _list(self, closer: str, depth: int) -> Any:
        start = self._position
        self._position += 1
        items: list[Any] = []
        separated = True
        while True:
            end = self._position
            self._skip()
            if self._take(closer):
                break
            if self._take(","):
                separated = True
            elif self._value_is_absent() or self.text[self._position] in ")}=<>\0":
                self._fault(start, "a list is never closed")
                self.wants_more |= self._position >= len(self.text)
                if self.text.startswith((")", "}"), self._position):
                    self._position += 1
                else:
                    self._position = end
                break
            else:
                if not separated:
                    self._fault(self._position, "a list lacks a comma")
                items.append(self._value(depth + 1))
                separated = False
        try:
            return items if closer == ")" else frozenset(items)
        except TypeError:
            return items

    def _quoted(self) -> str:
        start = self._position + 1
        end = self.text.find(self.text[self._position], start)
        self._position = end + 1
        if end < 0:
            self.wants_more = True
            self._fault(start, "a text has no closing quote; it was ended before the next keyword")
            following = _NEXT_STATEMENT.search(self.text, start)
            end = self._position = following.start() if following else len(self.text)
        return decode_quoted(self.text[start:end])

    def _stray_line(self, start: int) -> bool:
        """Skip a line that is no statement, and return whether the label goes on."""
        self._position = start
        line = self._match(_LINE)
        self._stray_lines += 1
        if _BINARY.search(line) or self._stray_lines > _MAX_STRAY_LINES:
            # Data have begun without an END before them.
            self._position = start
            return False
        is_wrapper = line.startswith(("CCSD", "NJPL")) and not self._open[0].children
        if not is_wrapper and line.strip("\x1a \t"):
            self._fault(start, f"text that is no statement was skipped: {line.strip()[:40]}")
        return True

    def _open_or_close(self, keyword: str, name: str, start: int) -> None:
        if keyword in _OPENERS:
            if len(self._open) > limits.LABEL_NESTING:
                raise Refusal(f"its label nests objects more than {limits.LABEL_NESTING} deep")
            block = Block(_OPENERS[keyword], name, start)
            self._open[-1].children.append(block)
            self._open.append(block)
        elif len(self._open) == 1:
            self._fault(start, f"{keyword} closes nothing")
        elif name.upper() in ("", self._open[-1].name.upper()):
            self._open.pop()
        else:
            self._close_misnamed(keyword, name, start)

    def _close_misnamed(self, keyword: str, name: str, start: int) -> None:
        """Close the open block of this name and all inside it, or else the innermost block."""
        outer = [depth for depth, block in enumerate(self._open) if block.name.upper() == name.upper()]
        too = " too" if outer else ""
        self._fault(start, f"{keyword} = {name} was taken to close {self._open[-1].name}{too}")
        del self._open[outer[-1] if outer else -1 :]

    def _skip(self, keep_comments: bool = False) -> None:
        """Move past white space and comments."""
        text = self.text
        while True:
            before = self._position
            self._match(_SPACE)
            start = self._position
            if text.startswith("/*", start) and self._last_comment_end >= start + 2:
                self._position = text.index("*/", start + 2) + 2
                comment = text[start + 2 : self._position - 2]
            elif text.startswith(("/*", "#"), start):
                self.wants_more |= text[start] == "/"
                comment = self._match(_LINE).lstrip("/*#")
            else:
                return
            if keep_comments:
                self._add_comment(comment, start, before)

    def _add_comment(self, comment: str, start: int, previous_end: int) -> None:
        gap = self.text[previous_end:start]
        trailing = previous_end > 0 and "\n" not in gap and "\r" not in gap
        self._open[-1].children.append(Comment(comment.strip(), start, trailing))

    def _word(self) -> str:
        return CONTINUATION.sub("", self._match(_WORD))

    def _match(self, pattern: re.Pattern[str]) -> str:
        match = pattern.match(self.text, self._position)
        if match is None:
            return ""
        self._position = match.end()
        return match[0]

    def _take(self, character: str) -> bool:
        """Consume this character if it comes next, and return whether it did."""
        found = self.text.startswith(character, self._position)
        self._position += found
        return found

    def _fault(self, position: int, fault: str) -> None:
        self._faults.append((position, fault))


def _simple_sequence(text: str) -> list[Any]:
    items = []
    for quoted, word, units in _ITEM.findall(text):
        value = decode_word(word) if word else decode_quoted(quoted)
        items.append(Quantity(value, units[1:-1].strip()) if units else value)
    return items


def parse_label(text: str) -> LabelDocument:
    """Parse the text of a PDS3 label. Faults that were tolerated become the document's notes."""
    return LabelParser(text).parse()
