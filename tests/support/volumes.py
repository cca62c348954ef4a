"""A small archive volume with an index."""

from tests.support import pds3


def write_index(folder, rows):
    """Each row is a volume, a folder, a file's name and a sol."""
    folder.mkdir(parents=True, exist_ok=True)
    data = "".join(f"{volume:8}{path:20}{name:12}{sol:>5}\r\n" for volume, path, name, sol in rows)
    columns = (
        pds3.column("VOLUME_ID", "CHARACTER", 1, 8),
        pds3.column("PATH_NAME", "CHARACTER", 9, 20),
        pds3.column("FILE_NAME", "CHARACTER", 29, 12),
        pds3.column("PLANET_DAY_NUMBER", "ASCII_INTEGER", 41, 5),
    )
    return pds3.table(folder, len(rows), 47, data.encode(), *columns, form="ASCII")


def write_product(folder, name):
    folder.mkdir(parents=True, exist_ok=True)
    return pds3.image(folder, pds3.ramp(), name)
