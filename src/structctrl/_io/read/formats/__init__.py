"""The bundled formats: a plugin like any other, with one module for each format.

Every module is imported to recognise a file, so each imports a library only when it reads.
"""

from structctrl._io.read.formats import (
    edge_list,
    gml,
    graphml,
    matlab,
    matpower,
    matrix_market,
    matrix_table,
    npz,
    pajek,
    sif,
)
from structctrl.backends import hookimpl


@hookimpl
def structctrl_formats() -> list[object]:
    """In the order in which they are asked: binary signatures, then marks in text, then tables."""
    return [npz, matlab, matrix_market, graphml, pajek, gml, matpower, sif, edge_list, matrix_table]
