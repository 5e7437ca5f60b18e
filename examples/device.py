#!/usr/bin/env python3
"""A driver in the line protocol of docs/devices.md, for a fibre switch of four ports.

This switch is a file, named by the first argument. For a real one, make load()
and save() talk to it.
"""
import json
import os
import sys

PORTS = ["1", "2", "3", "4"]


def load():
    if not os.path.exists(sys.argv[1]):
        return []
    with open(sys.argv[1]) as file:
        return json.load(file)


def save(connections):
    with open(sys.argv[1] + ".new", "w") as file:
        json.dump(connections, file)
    os.replace(file.name, sys.argv[1])


def answer(request):
    op = request["op"]
    if op == "hello":
        return {"version": 1, "model": "example", "lacks": ["channels", "bridges"],
                "ports": [{"name": name} for name in PORTS]}
    if op == "connections":
        return {"connections": load()}
    if op == "dark":
        return {"dark": []}  # such as [{"port": "2"}]
    if op == "change":
        kept = [c for c in load() if c not in request.get("remove", [])]
        save(kept + request.get("add", []))  # each has "ours": true, which must be kept
        return {}
    raise ValueError(f"no such operation: {op}")


for line in sys.stdin:
    request = json.loads(line)
    try:
        reply = answer(request)
    except (OSError, ValueError) as error:
        reply = {"error": str(error)}
    print(json.dumps({"id": request["id"], **reply}), flush=True)
