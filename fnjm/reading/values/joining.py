"""Several files as one: which hold the same feature, which follow each other, and which ids are one node."""

from __future__ import annotations

import re
from collections import Counter, defaultdict

import numpy as np

from fnjm.errors import DataError
from fnjm.reading import names
from fnjm.reading.blocks import Block, Series
from fnjm.reading.names import id_key, tidy
from fnjm.reading.report import Context, counted, listing, shown
from fnjm.reading.table import Labels

_PERIOD = re.compile(
    r"(?i)(^|[-_ .])((19|20)\d\d([-_.]?\d\d){0,3}|(day|week|month|part|chunk)[-_ ]?\d+)(?=$|[-_ .])"
)


def _overlap(a: Block, b: Block) -> bool:
    """Whether the blocks mostly cover the same times and nodes."""

    def shared(first: set[object], second: set[object]) -> bool:
        return 2 * len(first & second) > min(len(first), len(second))

    nodes = [{id_key(text) for text in block.node.texts} for block in (a, b)]
    if not shared(set(nodes[0]), set(nodes[1])):
        return False
    return not a.has_times or shared(set(np.unique(a.time.codes)), set(np.unique(b.time.codes)))


def _any_overlap(blocks: list[Block]) -> bool:
    return any(
        _overlap(blocks[k - 1], block) or _overlap(blocks[0], block) for k, block in enumerate(blocks) if k
    )


def name_features(blocks: list[Block], context: Context) -> None:
    """Files that cover the same cells are different features; files that do not are pieces of one."""
    unnamed = [block for block in blocks if block.series[0].unnamed]
    groups: dict[str, list[Block]] = defaultdict(list)
    for block in unnamed:
        groups[_PERIOD.sub("", block.part.stem).strip("-_ .")].append(block)
    measures = {tuple(w for w in names.words(title) if w in names.MEASURES) for title in groups}
    if len(groups) > 1 and len(measures) == 1 and not _any_overlap(unnamed):
        groups = {" ".join(measures.pop()): unnamed}
    for title, group in groups.items():
        apart = group[0].has_times and _any_overlap(group)
        for block in group:
            series = block.series[0]
            if len(groups) > 1 or apart or block.is_grid:
                series.name = (
                    block.part.stem if apart else "value" if title in ("", "values", "data") else title
                )
    given = context.options.feature_names
    if given:
        _rename(
            [s for b in blocks for s in b.series if s.unnamed or s.array is not None], list(map(tidy, given))
        )


def _rename(series: list[Series], given: list[str]) -> None:
    current = list(dict.fromkeys(one.name for one in series))
    if len(given) == len(current) == len(set(given)):
        given = [given[current.index(one.name)] for one in series]
    elif len(given) == 1 and all(one.unnamed for one in series):
        given = given * len(series)
    if len(given) != len(series) or not series or not all(given):
        raise DataError(
            f"`feature_names` has {counted(len(given), 'name')}, and arrays and wide tables give "
            f"{counted(len(current), 'feature')} here. Give one name each, or choose columns with `features`."
        )
    for one, name in zip(series, given, strict=True):
        one.name = name


def chain_untimed(blocks: list[Block], context: Context) -> None:
    """Without times, files of the same features and nodes follow each other in the order of their names."""
    ends: Counter[object] = Counter()
    by_name = sorted(
        blocks, key=lambda b: [w.zfill(20) if w.isdigit() else w for w in names.words(b.part.name)]
    )
    # A day's list may lack some of the nodes.
    are_days = all(len(b.time.texts) == 1 and not b.is_grid for b in blocks) and _any_overlap(blocks)
    for block in by_name:
        nodes = None if are_days else frozenset(map(id_key, block.node.texts))
        key = (frozenset(id_key(s.name) for s in block.series), nodes)
        if ends[key]:
            context.note(
                "With no times, the files were joined in this order: "
                f"{listing(b.part.name for b in by_name)}."
            )
        block.time.texts = [str(ends[key] + k) for k in range(len(block.time.texts))]
        ends[key] += len(block.time.texts)
    if len(set(ends.values())) > 1:
        context.caution(
            "The files have no times and differ in length. Their first rows were taken to be simultaneous."
        )


def join_nodes(blocks: list[Block], context: Context) -> list[str]:
    """The nodes in order of first appearance. The blocks' node codes become positions among them."""
    labels = Labels.of([text for block in blocks for text in block.node.texts])
    end = 0
    for block in blocks:
        block.node.codes = labels.codes[end : (end := end + len(block.node.texts))][block.node.codes]
    keys = Labels.of([id_key(text) for text in labels.texts])
    if len(keys.texts) == len(labels.texts):
        return labels.texts
    # Two spellings are one node, unless one file has both at one time.
    distinct = np.zeros(len(keys.texts), bool)
    has_twin = np.bincount(keys.codes)[keys.codes] > 1
    for block in blocks:
        nodes, times = block.spread(block.node.codes), block.spread(block.time.codes).astype(np.int64)
        cells = np.unique((times * len(has_twin) + nodes)[has_twin[nodes]])
        merged, counts = np.unique(
            cells // len(has_twin) * len(distinct) + keys.codes[cells % len(has_twin)], return_counts=True
        )
        distinct[merged[counts > 1] % len(distinct)] = True
    first = np.unique(keys.codes, return_index=True)[1]
    usual = [
        text if distinct[key] else labels.texts[first[key]]
        for text, key in zip(labels.texts, keys.codes, strict=True)
    ]
    respelled = [(text, other) for text, other in zip(labels.texts, usual, strict=True) if text != other]
    if respelled:
        text, other = respelled[0]
        context.note(
            f"{counted(len(respelled), 'id')} had a second spelling: {shown(text)} is node {shown(other)}."
        )
    joined = Labels.of(usual)
    for block in blocks:
        block.node.codes = joined.codes[block.node.codes]
    return joined.texts
