"""Comparing a host's cells with the library's."""

import math


def bits(rows):
    """Rows in a form that is equal only if every number has the same bits. A blank is empty text, as in a sheet."""

    def exact(cell):
        if isinstance(cell, float):
            return "#N/A" if math.isnan(cell) else cell.hex()
        return cell or ""

    return [[exact(cell) for cell in row] for row in rows]
