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
        return "".join([f'<data key="{k}">{escape(str(v))}</data>' for k, v in attributes.items()])

    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
    ]
    for owner, attributes in (("node", nodes[0][1]), ("edge", edges[0][2] if edges else {})):
        for key, value in attributes.items():
            kind = "long" if isinstance(value, int) else "string"
            lines.append(f'<key id="{key}" for="{owner}" attr.name="{key}" attr.type="{kind}"/>')
    lines.append('<graph edgedefault="undirected">')
    for name, attributes in nodes:
        lines.append(f'<node id="{escape(name)}">{data(attributes)}</node>')
    for a, b, attributes in edges:
        lines.append(f'<edge source="{escape(a)}" target="{escape(b)}">{data(attributes)}</edge>')
    return "\n".join([*lines, "</graph>", "</graphml>", ""])


def format_gml(nodes: Nodes, edges: Edges, directed: bool = False) -> str:
    def record(kind: str, /, **attributes: str | int) -> str:
        pairs = [f"{key} {_gml_value(value)}" for key, value in attributes.items()]
        return f"  {kind} [ {' '.join(pairs)} ]"

    number = {name: i for i, (name, _) in enumerate(nodes)}
    lines = ["graph [", *(["  directed 1", "  multigraph 1"] if directed else [])]
    lines += [record("node", id=number[name], label=name, **rest) for name, rest in nodes]
    lines += [record("edge", source=number[a], target=number[b], **rest) for a, b, rest in edges]
    return "\n".join([*lines, "]", ""])


def format_dot(nodes: Nodes, edges: Edges) -> str:
    """A directed graph whose nodes and edges are labelled by their `text`."""

    def quoted(text: object) -> str:
        return '"' + re.sub(r'(["\\])', r"\\\1", str(text)).replace("&", "&amp;") + '"'

    lines = [f"  {quoted(name)} [label={quoted(rest['text'])}];" for name, rest in nodes]
    lines += [
        f"  {quoted(a)} -> {quoted(b)} [label={quoted(rest['text'])}];" for a, b, rest in edges
    ]
    return "\n".join(["digraph {", *lines, "}", ""])


def _gml_value(value: str | int) -> str:
    if isinstance(value, int):
        return str(value)
    return '"' + _NOT_GML.sub(lambda match: f"&#{ord(match[0])};", value) + '"'
