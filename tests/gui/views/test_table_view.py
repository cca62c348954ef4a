from tests.support import pds3


def test_long_integers_beside_a_blank_are_shown_and_sorted_by_every_digit(user, tmp_path):
    cells = [("12345678901234569", "1234567890123"), ("", ""), ("12345678901234567", "7")]
    data = "".join(f"{long:>17},{short:>13}\r\n" for long, short in cells).encode()
    columns = pds3.column("ID", "ASCII_INTEGER", 1, 17), pds3.column("CLOCK", "ASCII_INTEGER", 19, 13)
    view = user.drop(pds3.table(tmp_path, 3, 33, data, *columns, form="ASCII"))

    def shown():
        return [tuple(view.model.index(row, at).data() for at in range(2)) for row in range(3)]

    assert shown() == cells
    user.press("Return")
    assert shown() == [cells[2], cells[0], cells[1]]
    user.press("Return")
    assert shown() == [cells[0], cells[2], cells[1]]
    assert view.chart.curves
