"""The three graph families of Gset, as Rinaldi's rudy makes them from Knuth's GraphBase random numbers."""

from collections.abc import Iterator, Sequence

Edge = tuple[int, int]
_MODULUS = 1 << 31


def _stream(seed: int) -> Iterator[int]:
    """The lagged Fibonacci generator x(i) = x(i - 55) - x(i - 24), read backwards in runs of 55."""
    terms = [0] * 54 + [seed]
    before, value, rotated = seed, 1, seed
    for k in range(1, 55):
        terms[21 * k % 55 - 1] = value
        rotated = rotated >> 1 | (rotated & 1) << 30
        before, value = value, (before - value - rotated) % _MODULUS
    run = 1
    while True:
        for i in range(55):
            terms[i] = (terms[i] - terms[i - 24]) % _MODULUS
        run += 1
        if run >= 6:
            yield from reversed(terms[:54] if run == 6 else terms)


def _draw(stream: Iterator[int], bound: int) -> int:
    limit = bound * (_MODULUS // bound)
    while (value := next(stream)) >= limit:
        pass
    return value % bound


def _listed(born: Sequence[Edge]) -> list[Edge]:
    """By low end, and the youngest first among equals."""
    return sorted(reversed(born), key=lambda edge: edge[0])


def random(size: int, edges: int, seed: int) -> list[Edge]:
    stream = _stream(seed)
    born: dict[Edge, None] = {}
    while len(born) < edges:
        a, b = _draw(stream, size), _draw(stream, size)
        if a != b:
            born[(a, b) if a < b else (b, a)] = None
    return _listed(list(born))


def torus(rows: int, columns: int) -> list[Edge]:
    cells = range(rows * columns)
    across = [(v, v - v % columns + (v + 1) % columns) for v in cells]
    down = [(v, (v + columns) % len(cells)) for v in cells]
    return _listed([(min(edge), max(edge)) for edge in across + down])


def _planar(size: int, edges: int, seed: int) -> list[Edge]:
    stream = _stream(seed)
    faces, born = [(0, 1, 2)], [(0, 1), (0, 2), (1, 2)]
    for vertex in range(3, size):
        face = _draw(stream, len(faces))
        a, b, c = faces[face]
        born += [(a, vertex), (b, vertex), (c, vertex)]
        faces[face] = (a, b, vertex)
        faces += [(a, c, vertex), (b, c, vertex)]
    while len(born) > edges:
        born[_draw(stream, len(born))] = born[-1]
        born.pop()
    return _listed(born)


def two_planar(size: int, edges: int, first_seed: int, second_seed: int) -> list[Edge]:
    union = dict.fromkeys(_planar(size, edges, first_seed) + _planar(size, edges, second_seed))
    return _listed(list(union))


def signs(count: int, seed: int | None) -> list[int]:
    if seed is None:
        return [1] * count
    stream = _stream(seed)
    return [1 if next(stream) & 1 else -1 for _ in range(count)]
