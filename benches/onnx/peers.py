"""Times ONNX's two shape inferences on a model file, and prints their nanoseconds as JSON."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import onnx
from onnx import TensorProto, helper
from onnxruntime.tools.symbolic_shape_infer import SymbolicShapeInference


def integer_tensors(model: dict[str, Any]) -> set[str]:
    """The files have no element types, so whatever picks rows is taken for an integer."""
    found = {name for name, constant in model["constants"].items() if "values" in constant}
    for node in reversed(model["nodes"]):
        if node["op"] == "Gather":
            found.add(node["inputs"][1])
        elif node["op"] in ("Slice", "Unsqueeze") and node["output"] in found:
            found.add(node["inputs"][0])
    return found


def to_onnx(model: dict[str, Any]) -> onnx.ModelProto:
    """Weights become inputs, so that neither peer has any to copy."""
    integers = integer_tensors(model)
    constants = model["constants"].items()
    shapes = model["inputs"] | {name: it["shape"] for name, it in constants if "values" not in it}
    inputs = [
        helper.make_tensor_value_info(name, TensorProto.INT64 if name in integers else TensorProto.FLOAT, shape)
        for name, shape in shapes.items()
    ]
    values = [
        helper.make_tensor(name, TensorProto.INT64, it["shape"], it["values"])
        for name, it in constants
        if "values" in it
    ]
    nodes = [helper.make_node(it["op"], it["inputs"], [it["output"]], **it["attributes"]) for it in model["nodes"]]
    result = helper.make_empty_tensor_value_info(model["nodes"][-1]["output"])
    graph = helper.make_graph(nodes, "network", inputs, [result], values)
    return helper.make_model(graph, opset_imports=[helper.make_opsetid("", 11)])


def best_nanos(infer: Callable[[], onnx.ModelProto], tensors: int) -> int:
    graph = infer().graph
    shaped = {it.name for it in [*graph.value_info, *graph.output] if it.type.HasField("tensor_type")}
    if len(shaped) < tensors:
        sys.exit(f"a peer reached only {len(shaped)} of {tensors} tensors")
    times: list[int] = []
    while len(times) < 3 or sum(times) < 2e8:
        start = time.perf_counter_ns()
        infer()
        times.append(time.perf_counter_ns() - start)
    return min(times)


def main(path: str) -> None:
    model = json.loads(Path(path).read_text("utf-8"))
    proto, tensors = to_onnx(model), len(model["nodes"])
    plain = best_nanos(lambda: onnx.shape_inference.infer_shapes(proto, data_prop=True), tensors)
    symbolic = best_nanos(lambda: SymbolicShapeInference.infer_shapes(proto, auto_merge=True), tensors)
    print(json.dumps([plain, symbolic]))


if __name__ == "__main__":
    main(*sys.argv[1:])
