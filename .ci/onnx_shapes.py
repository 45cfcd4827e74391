"""Runs the tensors example on the networks and the operator cases in the package `onnx`.

Usage: onnx_shapes.py TENSORS
"""

import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy
import onnx
from onnx import numpy_helper
from onnx.backend.test.case.node import collect_testcases

Shapes = dict[str, list[int]]
Case = tuple[str, onnx.ModelProto, Shapes]

# The package has this many networks, and at least this many cases with only our operators.
NETWORKS, LEAST_CASES = 9, 300


def networks() -> Iterator[Case]:
    """Each with the shapes that ONNX infers for it."""
    for path in sorted((Path(onnx.__file__).parent / "backend/test/data/light").glob("*.onnx")):
        model = onnx.load(path)
        graph = onnx.shape_inference.infer_shapes(model, data_prop=True).graph
        tensors = [(it.name, it.type.tensor_type) for it in [*graph.value_info, *graph.output]]
        shapes = {name: [it.dim_value for it in kind.shape.dim] for name, kind in tensors if kind.HasField("shape")}
        yield path.name, model, shapes


def operator_cases() -> Iterator[Case]:
    """Each with the shapes of its real outputs. Integer inputs become constants, since shapes depend on them."""
    with warnings.catch_warnings(action="ignore"):
        cases = collect_testcases(None)  
    for case in cases:
        if case.model is None or not case.data_sets:
            continue
        (inputs, outputs), graph = case.data_sets[0], case.model.graph
        for port, value in zip(graph.input, inputs):
            if isinstance(value, (numpy.ndarray, numpy.generic)) and value.dtype in (numpy.int32, numpy.int64):
                graph.initializer.append(numpy_helper.from_array(numpy.asarray(value), port.name))
        shapes = (it.dims if isinstance(it, onnx.TensorProto) else getattr(it, "shape", ()) for it in outputs)
        yield case.name, case.model, {port.name: list(shape) for port, shape in zip(graph.output, shapes)}


def run(program: str, model: onnx.ModelProto) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.onnx"
        onnx.save(model, path)
        return subprocess.run([program, path], capture_output=True, text=True, check=False)


def count_right(program: str, cases: Iterator[Case], mistakes: list[str]) -> int:
    """Adds to the mistakes each case that is wrong, or is refused though it has only our operators."""
    right, unknown = 0, set[str]()
    for name, model, expected in cases:
        if any(f"`{node.op_type}`" in unknown for node in model.graph.node):
            continue
        result = run(program, model)
        shapes = dict(line.split("\t") for line in result.stdout.splitlines())
        wrong = [f"{it} is not {real}" for it, real in expected.items() if shapes.get(it) != str(real)]
        if "the operator" in result.stderr or "has no shape" in result.stderr:
            unknown.update(result.stderr.replace(",", "").split() if "the operator" in result.stderr else [])
        elif wrong:
            mistakes.append(f"{name}: {result.stderr.strip() or wrong[0]}")
        else:
            right += 1
    return right


def main(program: str) -> int:
    mistakes: list[str] = []
    right = [count_right(program, cases, mistakes) for cases in (networks(), operator_cases())]
    print(*mistakes, f"{right[0]} networks and {right[1]} operator cases are right", sep="\n")
    return int(bool(mistakes) or right[0] < NETWORKS or right[1] < LEAST_CASES)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
