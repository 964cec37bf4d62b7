"""An ARG's events as a written history and as a graph."""

from collections.abc import Sequence

from parsiflow.core.events import Event, Link
from parsiflow.formats.graphs import Edges, Nodes


def format_history(events: Sequence[Event]) -> str:
    def lineage(link: Link) -> str:
        below = events[link.event]
        name = f"sample {below.label}" if below.kind == "sample" else f"node {link.event}"
        return f"the {link.side} part of {name}" if link.side else name

    lines = ["# Events backwards in time. A right part starts at its breakpoint."]
    for number, (kind, label, links) in enumerate(events):
        for link in links:
            lines += [
                f"{what.replace('_', ' ')} at {at:.12g} above {lineage(link)}"
                for at, what in link.mutations
            ]
        if kind in ("coalescence", "recombination"):
            where = f" at {label}" if label else ""
            lines.append(f"node {number}: {kind} of {' and '.join(map(lineage, links))}{where}")
    return "\n".join(lines) + "\n"


def event_graph(events: Sequence[Event]) -> tuple[Nodes, Edges]:
    """Edges point from older events to younger ones, and list their mutations."""
    nodes = [
        (str(number), {"kind": event.kind, "text": event.label})
        for number, event in enumerate(events)
    ]
    edges = []
    for number, event in enumerate(events):
        for link in event.links:
            changes = (
                f"{at:.12g}" + ("" if what == "mutation" else f" ({what})")
                for at, what in link.mutations
            )
            edges.append(
                (str(number), str(link.event), {"side": link.side, "text": ", ".join(changes)})
            )
    return nodes, edges
