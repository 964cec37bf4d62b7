"""A history with its mutations as a tskit tree sequence, and the replay that checks it."""

import json
import math
from collections import Counter

import numpy as np
import tskit

from parsiflow.arg.data import Biallelic
from parsiflow.arg.history import ABSENT, ancestral_material
from parsiflow.arg.mutations import ERROR, KINDS, RECURRENT, Placement
from parsiflow.core.version import VERSION

RECOMBINATION_NODE = 1 << 17  # msprime's NODE_IS_RE_EVENT; as there, an event has two nodes
_JSON = tskit.MetadataSchema.permissive_json()


def to_tree_sequence(
    data: Biallelic, history: np.ndarray, placement: Placement
) -> tskit.TreeSequence:
    """Node i is lineage i. Times are ranks. A breakpoint lies at the first site to its right."""
    bounds = [0.0, *data.positions[1:].tolist(), math.floor(data.positions[-1]) + 1.0]
    tables = tskit.TableCollection(bounds[-1])
    tables.time_units = "uncalibrated"
    material = ancestral_material(history)
    times: list[int] = []
    for row, (first, second, start, stop) in enumerate(history.tolist()):
        children = [child for child in (first, second) if child != ABSENT]
        times.append(max((times[child] + 1 for child in children), default=0))
        flags, metadata = 0, {}
        if not children:
            flags, metadata = tskit.NODE_IS_SAMPLE, {"name": data.names[row]}
        elif second == ABSENT:
            flags, metadata = RECOMBINATION_NODE, {"breakpoint": bounds[start or stop]}
        tables.nodes.add_row(flags, times[-1], metadata=json.dumps(metadata).encode())
        for child in children:
            for left, right in _runs(material[child] & material[row]):
                tables.edges.add_row(bounds[left], bounds[right], row, child)
    ancestral = [data.alleles[site][a] for site, a in enumerate(placement.ancestral.tolist())]
    tables.sites.set_columns(data.positions, *tskit.pack_strings(ancestral))
    kinds = {kind: json.dumps({"kind": kind}).encode() for kind in KINDS}
    for site, lineage, allele, kind in placement.mutations:
        tables.mutations.add_row(site, lineage, data.alleles[site][allele], metadata=kinds[kind])
    tables.nodes.metadata_schema = tables.mutations.metadata_schema = tables.metadata_schema = _JSON
    tables.metadata = {"format": "parsiflow-arg", "format_version": 1, "parsiflow": VERSION}
    tables.sort()
    tables.build_index()
    tables.compute_mutation_parents()
    return tables.tree_sequence()


def replay(
    sequence: tskit.TreeSequence, data: Biallelic, recombinations: int, errors: int, recurrent: int
) -> None:
    """Check, through tskit alone, that the tree sequence gives the data by just these events."""
    decoded = np.empty(data.matrix.shape, np.int8)
    for variant in sequence.variants(isolated_as_missing=False, copy=False):
        site = variant.site.id
        codes = np.array([data.alleles[site].index(allele) for allele in variant.alleles])
        decoded[:, site] = codes[variant.genotypes]
    links = set(zip(sequence.edges_child, sequence.edges_parent, strict=True))
    parents_of = Counter(child for child, _ in links)
    starts_at_root = all(s.ancestral_state == data.alleles[s.id][0] for s in sequence.sites())
    kinds = [mutation.metadata["kind"] for mutation in sequence.mutations()]
    error_nodes = sequence.mutations_node[[kind == ERROR for kind in kinds]] if kinds else []
    checks = {
        "genotypes": np.array_equal(decoded[data.matrix >= 0], data.matrix[data.matrix >= 0]),
        "one root in each tree": all(tree.num_roots == 1 for tree in sequence.trees()),
        "recombinations": sum(count - 1 for count in parents_of.values()) == recombinations,
        "kinds of mutation": (kinds.count(ERROR), kinds.count(RECURRENT)) == (errors, recurrent),
        "extra mutations": len(kinds) - len(set(sequence.mutations_site)) == errors + recurrent,
        "errors on samples": all(node < len(data.names) for node in error_nodes),
        "the root": starts_at_root or not data.rooted,
    }
    if failed := [name for name, passed in checks.items() if not passed]:
        raise RuntimeError(f"the replay of an inferred ARG failed on: {', '.join(failed)}")


def _runs(bits: int) -> list[tuple[int, int]]:
    """The runs of set bits, as half-open ranges."""
    changes, edges = bits ^ (bits << 1), []
    while changes:
        edges.append((changes & -changes).bit_length() - 1)
        changes &= changes - 1
    return list(zip(edges[::2], edges[1::2], strict=True))
