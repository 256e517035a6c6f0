"""Read the labels that say which rows may depend on each other."""

from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data.rows.block import Block
from ...errors import InputError
from ...numerics.labels import shared_labels


def refuse_other_index(cluster: object, row_labels: object) -> None:
    shared_labels(**{"the fitted rows": SimpleNamespace(_labels=row_labels), "cluster": cluster})


def read_clusters(cluster: Any, block: Block) -> NDArray[np.intp]:
    """A number from 0 for each row. A row of weight zero counts for nothing, so it joins the first cluster."""
    labels = np.asarray(cluster.to_list() if hasattr(cluster, "to_list") else cluster, dtype=object)
    if labels.shape != (len(block),) or np.ma.is_masked(cluster):
        raise InputError(f"cluster needs one label for each of the {len(block):,} rows of the fit, in their order")
    numbers: dict[object, int] = {}
    clusters = np.zeros(len(block), dtype=np.intp)
    for row in range(len(block)) if block.weights is None else np.flatnonzero(block.weights.near[0] > 0):
        if _is_missing(label := labels[row]):
            raise InputError(f"the cluster of row {row} is missing; give it a label, or leave the row out of the fit")
        clusters[row] = numbers.setdefault(label, len(numbers))
    if len(numbers) < 2:
        raise InputError("clustered confidence intervals need at least two clusters, and are accurate only with many")
    return clusters


def _is_missing(label: Any) -> bool:
    try:
        return label is None or label == "" or bool(label != label)
    except TypeError:  # pandas.NA has no truth value
        return True
