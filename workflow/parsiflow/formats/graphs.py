"""Graphs as GraphML, GML and DOT.

These are written directly, and the tests read them back with networkx: its import and its writers
take longer than building a network of thousands of haplotypes.
"""

import re
from collections.abc import Mapping, Sequence

from parsiflow.formats.markup import escape

Attributes = Mapping[str, str | int]
Nodes = Sequence[tuple[str, Attributes]]
Edges = Sequence[tuple[str, str, Attributes]]
_NOT_GML = re.compile(r'[^ -~]|[&"]')


def format_graphml(nodes: Nodes, edges: Edges) -> str:
    def data(attributes: Attributes) -> str:
        return "".join(
            [f'<data key="{key}">{escape(str(value))}</data>' for key, value in attributes.items()]
        )

    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
    ]
    for owner, attributes in (("node", nodes[0][1]), ("edge", edges[0][2] if edges else {})):
        for key, value in attributes.items():
            kind = "long" if isinstance(value, int) else "string"
            lines.append(f'<key id="{key}" for="{owner}" attr.name="{key}" attr.type="{kind}"/>')
    lines.append('<graph edgedefault="undirected">')
    lines += [f'<node id="{escape(name)}">{data(attributes)}</node>' for name, attributes in nodes]
    lines += [
        f'<edge source="{escape(a)}" target="{escape(b)}">{data(attributes)}</edge>'
        for a, b, attributes in edges
    ]
    return "\n".join([*lines, "</graph>", "</graphml>", ""])


def format_gml(nodes: Nodes, edges: Edges, directed: bool = False) -> str:
    def pairs(attributes: Attributes) -> str:
        return " ".join(
            [
                f"{key} {value}"
                if isinstance(value, int)
                else f'{key} "{_NOT_GML.sub(_entity, value)}"'
                for key, value in attributes.items()
            ]
        )

    number = {name: i for i, (name, _) in enumerate(nodes)}
    lines = ["graph [", *(["  directed 1", "  multigraph 1"] if directed else [])]
    lines += [
        f"  node [ {pairs({'id': number[name], 'label': name, **rest})} ]" for name, rest in nodes
    ]
    lines += [
        f"  edge [ {pairs({'source': number[a], 'target': number[b], **rest})} ]"
        for a, b, rest in edges
    ]
    return "\n".join([*lines, "]", ""])


def format_dot(nodes: Nodes, edges: Edges) -> str:
    """A directed graph whose nodes and edges are labelled by their `text`."""

    def quoted(text: object) -> str:
        return '"' + re.sub(r'(["\\])', r"\\\1", str(text)).replace("&", "&amp;") + '"'

    lines = [
        f"  {quoted(name)} [label={quoted(attributes['text'])}];" for name, attributes in nodes
    ]
    lines += [
        f"  {quoted(a)} -> {quoted(b)} [label={quoted(attributes['text'])}];"
        for a, b, attributes in edges
    ]
    return "\n".join(["digraph {", *lines, "}", ""])


def _entity(match: re.Match[str]) -> str:
    return f"&#{ord(match.group())};"
