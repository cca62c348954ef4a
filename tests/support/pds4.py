"""Small PDS4 products."""


def element(tag, /, *inner, **values):
    leaves = "".join(f"<{name}>{value}</{name}>\n" for name, value in values.items())
    return f"<{tag}>\n{leaves}{''.join(inner)}</{tag}>\n"


def product(folder, data, *objects, observation="", name="product"):
    (folder / f"{name}.dat").write_bytes(data)
    identity = element("Identification_Area", logical_identifier=f"urn:nasa:pds:synthetic:data:{name}")
    area = element("File_Area_Observational", element("File", file_name=f"{name}.dat"), *objects)
    (path := folder / f"{name}.xml").write_text(
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1">\n'
        f"{identity}<Observation_Area>{observation}</Observation_Area>{area}</Product_Observational>\n"
    )
    return path


def array(kind, axes, *inner, offset=0, **scaling):
    """`axes` is name → length, slowest first."""
    described = (
        element("Axis_Array", axis_name=name, elements=length, sequence_number=at)
        for at, (name, length) in enumerate(axes.items(), 1)
    )
    values = {"offset": offset, "axes": len(axes), "axis_index_order": "Last Index Fastest"}
    elements = element("Element_Array", data_type=kind, **scaling)
    return element(f"Array_{len(axes)}D_Image", elements, *described, *inner, **values)
