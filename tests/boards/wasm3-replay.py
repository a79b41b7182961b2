"""Replays a transcript under the wasm3 interpreter: wasm3-replay.py MODULE.wasm < transcript.json

Prints, as JSON, what each call returned and each read gave.
"""

import json
import sys
from pathlib import Path

import wasm3

STACK_BYTES = 4096


def instantiate(wasm):
    environment = wasm3.Environment()
    runtime = environment.new_runtime(STACK_BYTES)
    runtime.load(environment.parse_module(wasm))
    return runtime, runtime.find_function("dmpc_io")()


def replay(wasm, transcript):
    runtime, io = instantiate(wasm)
    for entry in transcript:
        if entry["kind"] == "reset":
            runtime, io = instantiate(wasm)
        elif entry["kind"] == "call":
            function = runtime.find_function(entry["name"])
            yield function(*entry["values"][: function.num_args])
        elif entry["kind"] == "write":
            start, data = io + entry["offset"], bytes.fromhex(entry["hex"])
            runtime.get_memory(0)[start : start + len(data)] = data
        else:
            start = io + entry["offset"]
            yield runtime.get_memory(0)[start : start + entry["count"]].hex()


json.dump(list(replay(Path(sys.argv[1]).read_bytes(), json.load(sys.stdin))), sys.stdout)
