import numpy as np

from finwake.postproc.scientific import scientific_rows


def rows(random, count):
    values = random.normal(size=(count, 4)) * 10.0 ** random.integers(-40, 40, (count, 4))
    values[0] = 0, -0.0, 9.999999e-17, 1e6
    return "".join(
        f"{k / 8:<12g}\t" + " ".join(f"{v:.6e}" for v in row) + "\n" for k, row in enumerate(values)
    ).encode()


def plainly(text):
    return np.array([[float(word) for word in line.split()] for line in text.splitlines()]).T


def test_the_numbers_are_exactly_those_that_float_reads():
    text = rows(np.random.default_rng(0), 3000)
    assert scientific_rows(text, 5).tobytes() == plainly(text).tobytes()


def test_a_damaged_row_is_read_rightly_or_left_to_the_careful_reader():
    random, left = np.random.default_rng(1), 0
    text = rows(random, 3)
    for place in range(len(text)):
        for new in (b"", b"7", b"-", b"e", b".", b" ", b"\n", b"#", b"x", b"_", b"/", b":", b"\xff", b"\x00"):
            for damaged in (text[:place] + new + text[place + 1 :], text[:place] + new + text[place:]):
                found = scientific_rows(damaged, 5)
                left += found is None
                assert found is None or np.array_equal(found, plainly(damaged)), damaged
    assert left > 3000
