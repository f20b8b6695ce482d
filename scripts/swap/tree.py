#!/usr/bin/env python3
"""lstree --via tree.py: NetworkX's spanning forest of greatest conductance."""

import sys

import networkx

graph = networkx.Graph()
for line in sys.stdin:
    u, v, conductance = line.rstrip("\n").split("\t")[:3]
    graph.add_edge(u, v, weight=float(conductance))
for u, v in networkx.maximum_spanning_edges(graph, data=False):
    print(u, v, sep="\t")
