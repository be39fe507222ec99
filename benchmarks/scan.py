"""A linear parameterized scan in NumPy. It shares no code with plst, and checks its answers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from corpora import Corpus

BORDER = -1


class Scan:
    def __init__(self, corpus: Corpus) -> None:
        self.parameters = corpus.parameters
        self.numbers = {s: n for n, s in enumerate(sorted(set().union(*corpus.documents)), 1)}
        #: Each document's symbols as numbers from 1, with a 0 after it.
        self.joined = np.concatenate([np.append(self.numbered(d), 0) for d in corpus.documents])
        self.joined = self.joined.astype(np.int32)
        self.borders = np.flatnonzero(self.joined == 0)
        is_parameter = np.array([False, *(s in self.parameters for s in self.numbers)])
        order = np.argsort(self.joined, kind="stable")
        distances = np.zeros(len(order), np.int32)
        distances[order[1:]] = np.where(np.diff(self.joined[order]) == 0, np.diff(order), 0)
        self.encoded = np.where(is_parameter[self.joined], distances, BORDER - self.joined)

    def numbered(self, text: Any) -> NDArray[np.int32]:  # noqa: ANN401
        return np.fromiter(map(self.numbers.__getitem__, text), np.int32, len(text))

    def find(self, pattern: Any) -> list[int]:  # noqa: ANN401
        """The starts, counted through the documents laid end to end."""
        starts, last = None, {}
        for j, symbol in enumerate(pattern):
            column = self.encoded if starts is None else self.encoded[starts + j]
            if symbol not in self.parameters:
                agrees = column == BORDER - self.numbers.get(symbol, len(self.numbers) + 1)
            elif symbol in last:
                agrees = column == j - last[symbol]
            else:
                agrees = (column == 0) | (column > j)
            last[symbol] = j
            starts = np.flatnonzero(agrees) if starts is None else starts[agrees]
        return (starts - np.searchsorted(self.borders, starts)).tolist()
