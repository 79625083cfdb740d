"""A hooks handler with no dependencies, which shows the whole protocol. Usage: handler.py HOOKFILE..."""
import json
import os
import runpy
import socket
import sys
import types

# For each event: what registers a hook for all transactions, and what registers one by name.
EVENTS = {
    "beforeAll": ("before_all", None),
    "beforeEach": ("before_each", "before"),
    "beforeEachValidation": ("before_each_validation", "before_validation"),
    "afterEach": ("after_each", "after"),
    "afterAll": ("after_all", None),
}
registered = []


def decorator(event, name=None):
    return lambda hook: registered.append((event, name, hook)) or hook


api = sys.modules["dredd_hooks"] = types.ModuleType("dredd_hooks")
for event, (general, named) in EVENTS.items():
    setattr(api, general, decorator(event))
    if named:
        setattr(api, named, lambda name, event=event: decorator(event, name))
for path in sys.argv[1:]:
    runpy.run_path(path)
registered.sort(key=lambda entry: entry[1] is not None)

with socket.create_server(("127.0.0.1", int(os.environ.get("HOOKS_PORT", 61321)))) as server:
    connection, _ = server.accept()
    for line in connection.makefile(encoding="utf-8"):
        message = json.loads(line)
        for event, name, hook in registered:
            if event == message["event"] and (name is None or name == message["data"]["name"]):
                hook(message["data"])
        connection.sendall(json.dumps(message).encode() + b"\n")
