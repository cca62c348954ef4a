"""The glossaries against the specifications and the archived labels."""

import re

import pytest

from mertools_gui import open_product
from mertools_gui.instruments.registry import FAMILIES
from mertools_gui.model.glossary.glossary import Glossary, read_tables
from mertools_gui.model.label import Statement
from mertools_gui.model.label_diff import member_paths

# For each family: its specification, the words with which its example labels begin, and those of its list.
SPECIFICATIONS = {
    "APXS": ("mer-apxs-sis.txt", "**APPENDIX A - EX", "## APPENDIX B"),
    "Mini-TES": ("mer-minites-sis.txt", "APPENDIX A: EX", "APPENDIX E: KEY"),
    "HiRISE": ("mro-hirise-rdr-sis.txt", "* Example PDS Label", "Table A – Def"),
    "Mastcam, MAHLI and MARDI": ("msl-mmm-sis.txt", "Example Mastcam Left (M34)", "APPENDIX A: MMM KEY"),
}
# The words of the label language, and what the scans misspell or break off.
NO_NAMES = {"OBJECT", "GROUP", "ENDOBJECT", "ENDGROUP", "END", "BJECT", "SJECT", "RPRODUCTID"}
NO_NAMES |= {"LTST", "METHOD", "PARTITION", "MSBUNSIGNEDINTEGER", "EIITEDNIIMPED", "DOCITIVEAZIMUTUDIDECT"}
LABELS = {
    "real/msl_labels/*": 1,
    "real/msl_mastcam_*/*.[lL][bB][lL]": 1,
    "real/msl_mastcam_3778ML_edr/*.IMG": 1,
    "real/hirise_?SP_*/*.LBL": 1,
    "real/hirise_RDRCUMINDEX*/*.LBL": 1,
    "real/hirise_EDR*/*.IMG": 0.55,
    "real/mer_*/*": 1,
    "real/msl_navcam*/*.LBL": 1,
    "made/apxs/*.LBL": 1,
    "made/minites/*.QUB": 1,
    "made/mmm/*.LBL": 1,
    "made/hirise/*.LBL": 1,
}


def glossary_of(family):
    return Glossary(
        (*next(each for each in FAMILIES if each.name == family).glossary, "formats/pds3/glossary.toml")
    )


def squeezed(name):
    """A name without the underscores and spaces that the scans confuse."""
    return re.sub(r"^MSL:|[\s_]", "", name.strip())


def names_in(text, examples, listed):
    text = text[: text.rfind("APPENDIX B: MMM")] if "APPENDIX B: MMM" in text else text
    names = re.findall(r"^ *(\^?[A-Z][A-Z0-9_: ]{2,}?)\s*=", text[text.rindex(examples) :], re.M)
    names += re.findall(r"^\s*(?:NAME|GROUP|OBJECT)\s*= *([A-Z]\w+) *$", text[text.rindex(examples) :], re.M)
    names += re.findall(r"\w+", " ".join(re.findall(r"BAND_SUFFIX_NAME\s*= \(([^)]*)\)", text)))
    table = text[text.rindex(listed) :].partition("Example Mastcam Left (M34)")[0]
    names += re.findall(r"^(\^?[A-Z][A-Z0-9_: ]{3,})\t", table, re.M)
    # Mini-TES's table has a cell to a line, and a name is followed by its definition.
    names += re.findall(r"^([A-Z][A-Z0-9_]+)\n+(?=[A-Z][a-z]+ [^(]{12})", table, re.M)
    return set(map(squeezed, names)) - NO_NAMES


def members(block, prefix=""):
    for path, member in member_paths(block, prefix):
        yield path, member
        if not isinstance(member, Statement):
            yield from members(member, f"{path}.")


@pytest.mark.parametrize("family", SPECIFICATIONS)
def test_every_name_in_a_specification_has_a_meaning(shared, family):
    file, *starts = SPECIFICATIONS[family]
    names = names_in((shared / "specs" / file).read_text(encoding="utf-8"), *starts)
    tables = [
        read_tables(file).get(title, {})
        for file in glossary_of(family).files
        for title in ("keywords", "columns")
    ]
    known = {squeezed(name) for table in tables for name in table}
    # A scanned name may have lost its last letters.
    unknown = {
        name
        for name in names
        if not name.startswith("^")
        and re.sub(r"\d+", "#", name) not in known
        and not any(each == name or (len(name) > 14 and each.startswith(name)) for each in known)
    }
    assert len(names) > 80
    assert unknown == set()


@pytest.mark.parametrize("pattern", LABELS)
def test_archived_and_made_labels_are_explained_and_valid(shared, pattern):
    products = [open_product(path) for path in sorted((shared / "data").glob(pattern))]
    found = [(product, *each) for product in products for each in members(product.document.root)]
    statements = [(product, path, member) for product, path, member in found if isinstance(member, Statement)]
    names = {member.name for _, _, member in found}
    unknown = {member.name for product, path, member in found if not product.explain(path)}
    assert 1 - len(unknown) / len(names) >= LABELS[pattern], unknown
    rules = (
        (path, member.value, product.glossary.valid_values(path)) for product, path, member in statements
    )
    assert [(path, value) for path, value, valid in rules if valid and not valid.accepts(value)] == []


def test_no_meaning_shares_six_words_in_a_row_with_a_specification(shared):
    def runs(text):
        words = re.findall(r"[a-z0-9_]+", text.lower())
        return {" ".join(words[at : at + 6]) for at in range(len(words) - 5)}

    theirs = set().union(*(runs(path.read_text(encoding="utf-8")) for path in shared.glob("specs/*.txt")))
    files = {file for family in FAMILIES for file in family.glossary}
    files |= {f"formats/{name}/glossary.toml" for name in ("pds3", "pds4", "vicar")}
    texts = []
    for tables in map(read_tables, files):
        texts += [*tables["keywords"].values(), *tables.get("columns", {}).values()]
        texts += [
            words
            for codes in tables.get("codes", {}).values()
            if isinstance(codes, dict)
            for words in codes.values()
        ]
    assert len(theirs) > 50_000
    assert [run for text in texts for run in runs(text) & theirs] == []
