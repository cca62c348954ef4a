"""This module holds the Huffman code of the cameras' lossless compression.

It is complete but not canonical.
"""

from functools import cache

import numpy as np

from mertools_gui.model.values import Array

LONGEST_CODE = 15

# The codes of the differences 0 to 255, in hexadecimal, each behind a leading 1 that marks its length.
_MARKED_CODES = """
11 13 16 1b 1e 29 32 3a 42 56 66 76 81 a9 c1 ef 10f 15f 1c0 1c3 2a0 300 382 402 542 545 706 806 a86
c06 e10 1012 1510 1810 1c25 2021 2a24 33cc 384c 384f 544a 6797 8098 709a cf01 cf00 c0ff c0fe c0fd
c0fc c0fb c0fa c0f9 c0f8 c0f7 c0f6 c0f5 c0f4 c0f3 c0f2 c0f1 c0f0 c0ef c0ee c0ed c0ec c0eb c0ea c0e9
c0e8 c0e7 c0e6 c0e5 c0e4 c0e3 c0e2 c0e1 c0e0 c0df c0de c0dd c0dc c0db c0da c0d9 c0d8 c0d7 c0d6 c0d5
c0d4 c0d3 c0d2 c0d1 c0d0 cf1b cf03 cf1f cf1e cf23 cf22 cf26 cf25 c0c7 c0c6 c0c5 c0c4 c0c3 cf02 c0cf
c0c0 c0bf c0be c0bd c0bc c0bb cf28 cf27 c0b8 c0b7 c0b6 c0b5 c0b4 cf2a cf29 c0b1 c0b0 cf2b cf2c cf2d
c0ac c0ab c0aa c0a9 c0ce c0c2 c0a6 c0a5 c0a4 c0a3 c0a2 c0c1 c0a8 c09f c09e c09d c09c c09b c09a c099
c098 c097 c096 c095 c0a7 c0a1 c092 c0a0 c094 c08f c08e c08d c08c c08b c093 c091 c08a a897 c089 c088
8099 a896 c090 c0cb c0cc c0cd cf04 cf05 cf06 cf07 cf1c c0c9 c0ca cf1d cf08 cf09 cf0a cf0b cf20 c0c8
cf21 cf0c cf0d cf0e cf24 c0ad c0ae c0af c0b2 c0b3 c0b9 c0ba cf0f cf10 cf11 cf12 cf13 cf14 cf15 cf16
cf17 cf18 cf19 cf1a 709b 679d 679c 404d 384e 33cf 33cd 2027 2020 1c24 1513 1511 1011 e11 c07 a87 807
707 602 405 385 33d 2a3 203 200 19f 15e 10e ee ce ae 86 71 61 55 41 39 31 28 1f 1a 17 12
"""


@cache
def codes() -> tuple[Array, Array]:
    """Return the bits and the length of the code of each of the 256 symbols."""
    marked = np.array([int(word, 16) for word in _MARKED_CODES.split()])
    lengths = np.log2(marked).astype(np.int64)
    return marked - (1 << lengths), lengths


@cache
def lookup_tables() -> tuple[Array, Array]:
    """Return, for every run of 15 bits, the symbol whose code begins it and that code's length."""
    symbols = np.zeros(1 << LONGEST_CODE, np.uint8)
    lengths = np.zeros(1 << LONGEST_CODE, np.uint8)
    for symbol, (bits, length) in enumerate(zip(*codes(), strict=True)):
        runs = slice(bits << LONGEST_CODE - length, bits + 1 << LONGEST_CODE - length)
        symbols[runs] = symbol
        lengths[runs] = length
    return symbols, lengths
