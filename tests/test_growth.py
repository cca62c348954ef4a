"""Work grows in proportion to a label. It is counted in lines of Python run, which no noise can change."""

import sys
from functools import partial

import pytest

from mertools_gui import ProductError, open_product
from mertools_gui.base.notes import Notes
from tests.support import crowded, pds3
from tests.support.damage import use

WRITERS = {
    "PDS4 arrays": crowded.pds4_arrays,
    "PDS4 fields": crowded.pds4_fields,
    "PDS3 images": crowded.pds3_images,
    "PDS3 images under longer names": partial(crowded.pds3_images, described="RAW_N{}_IMAGE"),
    "PDS3 images that are not described": partial(crowded.pds3_images, described="OTHER{}"),
    "PDS3 texts": crowded.pds3_texts,
    "PDS3 files": crowded.pds3_files,
}


def lines_run(work):
    count = 0

    def trace(frame, event, argument):
        nonlocal count
        count += 1
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        work()
    finally:
        sys.settrace(before)
    return count


@pytest.mark.parametrize("kind", WRITERS)
def test_five_times_the_label_is_five_times_the_work(tmp_path_factory, kind):
    first, small, large = (WRITERS[kind](tmp_path_factory.mktemp("p"), count) for count in (2, 60, 300))
    use(first)  # whatever is imported on first use
    assert lines_run(lambda: use(large)) < 5.2 * lines_run(lambda: use(small))


@pytest.mark.parametrize(
    "kind", ["PDS4 arrays", "PDS3 images", "PDS3 images under longer names", "PDS3 files"]
)
def test_each_of_1500_images_has_its_own_pixels(tmp_path, kind):
    product = open_product(WRITERS[kind](tmp_path, 1500))
    assert [int(image.read().max()) for image in product.objects.values()] == [at % 251 for at in range(1500)]
    assert len(set(product.files)) == len(product.files)


def test_a_text_ends_where_the_next_begins_in_whatever_order_they_are_listed(tmp_path):
    objects = open_product(crowded.pds3_texts(tmp_path, 20)).objects
    assert [objects[f"N{at}_HEADER"].text for at in range(20)] == [f"{at:05}" for at in range(20)]


@pytest.mark.parametrize("write", [crowded.pds4_arrays, crowded.pds3_images])
def test_a_label_of_too_many_objects_is_refused_with_the_limit(tmp_path, write):
    with pytest.raises(ProductError, match="2,000 objects"):
        open_product(write(tmp_path, 2001))


def test_a_file_is_listed_once_though_the_list_was_changed_from_outside(tmp_path):
    product = open_product(pds3.image(tmp_path, pds3.ramp()))
    a, b, c = (tmp_path / name for name in "abc")
    product.files = [a, b]
    product.add_file(a)
    product.files.append(c)
    product.add_file(c)
    product.add_file(product.path)
    assert product.files == [a, b, c, product.path]


def test_a_new_note_is_not_compared_with_every_other():
    compared = []

    class Watched(str):
        __hash__ = str.__hash__

        def __eq__(self, other):
            compared.append(other)
            return super().__eq__(other)

    notes = Notes()
    notes.add_all(Watched(at) for at in range(500))
    assert len(compared) < 500
    notes[:0] = ["first"]
    notes.add_all(["first", "7", "last", "last"])
    assert notes == ["first", *map(str, range(500)), "last"]
