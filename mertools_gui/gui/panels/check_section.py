"""This module writes the summary's section on what was checked."""

from html import escape

from mertools_gui.gui.documents.product_check import ProductCheck
from mertools_gui.gui.widgets import theme
from mertools_gui.gui.widgets.level_marks import MARKS, level_colour
from mertools_gui.model.findings import Finding, Findings, Level

# The schemes of the section's links. The first two are followed by a finding's number.
KEYWORD, BYTES, FOLD, RUN = "keyword", "bytes", "fold", "run"
MOST_ROWS = 60


def check_html(check: ProductCheck, shows_all: bool) -> str:
    """Return the section as HTML. What passed or was not tested is folded away unless `shows_all`."""
    findings = check.findings
    if findings is None:
        state = "running…" if check.is_running else _link(RUN, "check it now")
        return f"<p><b>Check:</b> {state}</p>"
    shown = [
        (number, finding)
        for number, finding in enumerate(findings)
        if shows_all or finding.level is not Level.PASSED
    ]
    rows = [_finding_row(number, finding) for number, finding in shown[:MOST_ROWS]]
    if len(shown) > MOST_ROWS:
        rows.append(_row("", "", f"And {len(shown) - MOST_ROWS:,} more, which mertools check lists."))
    if shows_all:
        muted = theme.colours().muted
        rows += (_row("–", muted, escape(each.message)) for each in findings.untested[:MOST_ROWS])
    table = f'<table width="100%" cellspacing="0" cellpadding="2">{"".join(rows)}</table>' if rows else ""
    return f'<p style="margin-bottom:2px"><b>Check:</b> {_headline(findings, shows_all)}</p>{table}'


def _headline(findings: Findings, shows_all: bool) -> str:
    text = findings.tally()
    if findings.untested:
        text += f", {len(findings.untested):,} not tested"
    links = [_link(FOLD, "Fold" if shows_all else "Show all")]
    if any(each.needs_fetch for each in findings.untested):
        links.append(_link(RUN, "Fetch the whole file and check it"))
    return f"{text}. {' · '.join(links)}"


def _finding_row(number: int, finding: Finding) -> str:
    text = escape(finding.message)
    targets = [scheme for scheme, place in ((KEYWORD, finding.keyword), (BYTES, finding.span)) if place]
    if targets:
        text = _link(targets[0], text, number, f"color:{theme.colours().text};text-decoration:none")
    links = (_link(scheme, scheme, number) for scheme in targets)
    return _row(MARKS[finding.level], level_colour(finding.level), " ".join([text, *links]))


def _row(mark: str, colour: str, text: str) -> str:
    return f'<tr><td width="16" style="color:{colour}"><b>{mark}</b></td><td>{text}</td></tr>'


def _link(scheme: str, words: str, number: int = 0, style: str = "") -> str:
    style = style or f"color:{theme.colours().accent}"
    return f'<a href="{scheme}:{number}" style="{style}">{words}</a>'
