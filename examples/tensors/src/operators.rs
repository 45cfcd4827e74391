//! What each ONNX operator does to the shapes of its tensors.

use ahash::HashMap;
use navi::graph::NodeDefinition;
use once_cell::sync::Lazy;

use crate::shapes::tensor;

static OPERATORS: Lazy<HashMap<String, NodeDefinition>> = Lazy::new(|| {
    let imported = tensor::scope().nodes();
    let own = onnx::scope().nodes().into_iter().filter(|it| !imported.contains(it));
    own.map(|it| (it.name().to_owned(), it)).collect()
});

/// The node for an operator, by ONNX's name.
pub fn definition(operator: &str) -> Option<&'static NodeDefinition> {
    OPERATORS.get(operator)
}

navi::navi! {
    /// The operators. Their inputs come first, in ONNX's order, and then their attributes.
    pub mod onnx {
        use crate::shapes::tensor;

        node Relu {
            input x: Tensor;
            output y = sized(x.shape);
        }

        node Erf {
            input x: Tensor;
            output y = sized(x.shape);
        }

        node Sqrt {
            input x: Tensor;
            output y = sized(x.shape);
        }

        node Softmax {
            input x: Tensor;
            input axis: int = -1;
            require hasAxes(x.shape.length, [axis]) else "The tensor has no such axis";
            output y = sized(x.shape);
        }

        node Dropout {
            input x: Tensor;
            input ratio: Tensor | null;
            input training_mode: Tensor | null;
            input seed: int | null;
            output y = sized(x.shape);
            output mask = y;
        }

        node LRN {
            input x: Batch;
            input size: int(1..);
            output y = sized(x.shape);
        }

        node BatchNormalization {
            input x: Tensor { shape: List { length: int(2..) } };
            input scale: Tensor { shape: [any] };
            input bias: Tensor { shape: [any] };
            input mean: Tensor { shape: [any] };
            input variance: Tensor { shape: [any] };
            input spatial: 1 = 1;
            input training_mode: 0 | 1 = 0;
            let channels = [x.shape[1]];
            require scale.shape == channels
                and bias.shape == channels
                and mean.shape == channels
                and variance.shape == channels
                else "Each parameter needs one value for each channel";
            output y = sized(x.shape);
            output running_mean = mean;
            output running_variance = variance;
        }

        node Cast {
            input x: Tensor;
            /// ONNX's number for the type. The integers of 32 and 64 bits are 6 and 7.
            input to: uint;
            input saturate: 0 | 1 = 1;
            input round_mode: string | null;
            def wrapped(value: int) = value - 4294967296 * floor((value + 2147483648) / 4294967296);
            output y = match to {
                7 => x,
                6 => if x.values == null {
                    x
                } else {
                    Tensor { ...x, values: [for value in x.values => wrapped(value) & int] }
                },
                _ => sized(x.shape),
            };
        }

        node Add {
            input a: Tensor;
            input b: Tensor;
            require canBroadcast(a.shape, b.shape) else "The shapes do not broadcast";
            let values = match pairs(a, b) {
                null => null,
                _ as all => [for it in all => it[0] + it[1]],
            };
            output y = Tensor { shape: broadcast(a.shape, b.shape), values };
        }

        node Sub {
            input a: Tensor;
            input b: Tensor;
            require canBroadcast(a.shape, b.shape) else "The shapes do not broadcast";
            let values = match pairs(a, b) {
                null => null,
                _ as all => [for it in all => it[0] - it[1]],
            };
            output y = Tensor { shape: broadcast(a.shape, b.shape), values };
        }

        node Mul {
            input a: Tensor;
            input b: Tensor;
            require canBroadcast(a.shape, b.shape) else "The shapes do not broadcast";
            let values = match pairs(a, b) {
                null => null,
                _ as all => [for it in all => it[0] * it[1]],
            };
            output y = Tensor { shape: broadcast(a.shape, b.shape), values };
        }

        node Div {
            input a: Tensor;
            input b: Tensor;
            require canBroadcast(a.shape, b.shape) else "The shapes do not broadcast";
            def truncated(ratio: number) = (if ratio < 0 { ceil(ratio) } else { floor(ratio) })
                & int;
            let values = match pairs(a, b) {
                null => null,
                _ as all => [for it in all => truncated(it[0] / it[1])],
            };
            output y = Tensor { shape: broadcast(a.shape, b.shape), values }
                else "It divides by zero";
        }

        node Pow {
            input a: Tensor;
            input b: Tensor;
            require canBroadcast(a.shape, b.shape) else "The shapes do not broadcast";
            output y = sized(broadcast(a.shape, b.shape));
        }

        node Sum {
            input ...terms: Tensor;
            def upTo(last: int): Sizes {
                if last <= 0 {
                    terms[0].shape
                } else {
                    broadcast(upTo(last - 1), terms[last].shape)
                }
            }
            let shape = upTo(terms.length - 1);
            require bool::and(...[for term in terms => canBroadcast(term.shape, shape)])
                else "The shapes do not broadcast";
            output y = sized(shape);
        }

        node Conv {
            input x: Batch;
            input w: Batch;
            input b: Tensor { shape: [any] } | null;
            input group: int(1..) = 1;
            input kernel_shape: Steps = [];
            input strides: Steps = [];
            input pads: list(uint) = [];
            input dilations: Steps = [];
            input auto_pad: Padding = "NOTSET";
            let kernel = list::slice(w.shape, 2, inf) & Steps;
            require x.shape.length == w.shape.length
                and (kernel_shape == [] or kernel_shape == kernel)
                else "The kernel does not suit the input or the weights";
            require suitsKernel(kernel.length, strides, pads, dilations, auto_pad)
                else "The strides, pads or dilations do not suit the kernel";
            require number::mod(w.shape[0], group) == 0
                else "The filters do not divide into the groups";
            require x.shape[1] == w.shape[1] * group
                else "The weights are for another number of channels";
            require b == null or b.shape[0] == w.shape[0]
                else "The bias needs one value for each filter";
            output y = sized(
                [
                    x.shape[0],
                    w.shape[0],
                    ...windows(x.shape, kernel, strides, pads, dilations, auto_pad, 0),
                ]
            ) else "The kernel is larger than the padded input";
        }

        node MaxPool {
            input x: Batch;
            input kernel_shape: Steps;
            input strides: Steps = [];
            input pads: list(uint) = [];
            input dilations: Steps = [];
            input auto_pad: Padding = "NOTSET";
            input ceil_mode: 0 | 1 = 0;
            input storage_order: 0 | 1 = 0;
            require x.shape.length == kernel_shape.length + 2
                else "The kernel does not suit the input";
            require suitsKernel(kernel_shape.length, strides, pads, dilations, auto_pad)
                else "The strides, pads or dilations do not suit the kernel";
            let extents = windows(
                x.shape,
                kernel_shape,
                strides,
                pads,
                dilations,
                auto_pad,
                ceil_mode,
            );
            output y = sized([x.shape[0], x.shape[1], ...extents])
                else "The kernel is larger than the padded input";
            output indices = y;
        }

        node AveragePool {
            input x: Batch;
            input kernel_shape: Steps;
            input strides: Steps = [];
            input pads: list(uint) = [];
            input dilations: Steps = [];
            input auto_pad: Padding = "NOTSET";
            input ceil_mode: 0 | 1 = 0;
            input count_include_pad: 0 | 1 = 0;
            require x.shape.length == kernel_shape.length + 2
                else "The kernel does not suit the input";
            require suitsKernel(kernel_shape.length, strides, pads, dilations, auto_pad)
                else "The strides, pads or dilations do not suit the kernel";
            let extents = windows(
                x.shape,
                kernel_shape,
                strides,
                pads,
                dilations,
                auto_pad,
                ceil_mode,
            );
            output y = sized([x.shape[0], x.shape[1], ...extents])
                else "The kernel is larger than the padded input";
        }

        node GlobalAveragePool {
            input x: Batch;
            output y = sized(
                [x.shape[0], x.shape[1], ...[for _ in list::slice(x.shape, 2, inf) => 1]]
            );
        }

        node Gemm {
            input a: Tensor { shape: List { length: int(1..) } };
            input b: Tensor { shape: [any, any] };
            input c: Tensor | null;
            input transA: 0 | 1 = 0;
            input transB: 0 | 1 = 0;
            let isSwapped = transA == 1 and a.shape.length > 1;
            let kept = if isSwapped {
                [...list::slice(a.shape, 0, a.shape.length - 2), a.shape[-1]]
            } else {
                list::slice(a.shape, 0, a.shape.length - 1)
            };
            let shape = [...kept, b.shape[1 - transB]];
            require a.shape[if isSwapped { -2 } else { -1 }] == b.shape[transB]
                else "The inner sizes differ";
            require c == null or stretchesTo(c.shape, shape) else "The addend does not broadcast";
            output y = sized(shape);
        }

        node MatMul {
            input a: Tensor { shape: List { length: int(1..) } };
            input b: Tensor { shape: List { length: int(1..) } };
            def stack(shape: Sizes) = list::slice(shape, 0, max(shape.length - 2, 0));
            // A vector is a row on the left and a column on the right, and that axis is dropped.
            let rows = if a.shape.length > 1 { [a.shape[-2]] } else { [] };
            let columns = if b.shape.length > 1 { [b.shape[-1]] } else { [] };
            require a.shape[-1] == b.shape[-min(b.shape.length, 2)] else "The inner sizes differ";
            require canBroadcast(stack(a.shape), stack(b.shape)) else "The stacks do not broadcast";
            output y = sized([...broadcast(stack(a.shape), stack(b.shape)), ...rows, ...columns]);
        }

        node ReduceMean {
            input x: Tensor;
            input axes: list(int) via valuesOf = [];
            input keepdims: 0 | 1 = 1;
            input noop_with_empty_axes: 0 | 1 = 0;
            let rank = x.shape.length;
            def isReduced(axis: uint) {
                if axes == [] {
                    noop_with_empty_axes == 0
                } else {
                    mentions(axes, axis, rank) != []
                }
            }
            require hasAxes(rank, axes) else "The tensor has no such axis";
            output y = sized(
                [
                    for axis in list::range(rank) if keepdims == 1
                        or not isReduced(axis) => if isReduced(axis) {
                        1
                    } else {
                        x.shape[axis]
                    }
                ]
            );
        }

        node Transpose {
            input x: Tensor;
            input perm: list(uint) = [];
            let rank = x.shape.length;
            let order = if perm == [] {
                [for axis in list::range(rank) => rank - 1 - axis]
            } else {
                perm
            };
            require order.length == rank
                and bool::and(
                    ...[for axis in list::range(rank) => mentions(order, axis, rank) != []]
                ) else "The order must name each axis once";
            output y = sized([for axis in order => x.shape[axis]]);
        }

        node Unsqueeze {
            input x: Tensor;
            input axes: list(int) via valuesOf;
            let rank = x.shape.length + axes.length;
            let kept = [for axis in list::range(rank) if mentions(axes, axis, rank) == [] => axis];
            require kept.length == x.shape.length else "The new axes must differ, and be in range";
            let shape = [
                for axis in list::range(rank) => {
                    let found = mentions(kept, axis, rank);
                    if found == [] { 1 } else { x.shape[found[0]] }
                }
            ];
            output y = Tensor { ...x, shape };
        }

        node Reshape {
            input x: Tensor;
            /// A 0 copies the input's size, and a -1 takes whatever is left.
            input shape: list(int(-1..)) via valuesOf;
            input allowzero: 0 | 1 = 0;
            let sizes = [
                for axis in list::range(shape.length) => if shape[axis] == 0 and allowzero == 0 {
                    x.shape[axis]
                } else {
                    shape[axis]
                }
            ];
            let given = [for size in sizes if size != -1 => size];
            let left = number::mul(...x.shape) / number::mul(...given);
            require given.length >= sizes.length - 1 else "Only one size can be -1";
            require given.length < sizes.length or number::mul(...x.shape) == number::mul(...given)
                else "The number of values would change";
            output y = Tensor {
                ...x,
                shape: [for size in sizes => (if size == -1 { left } else { size }) & uint],
            } else "The values do not divide into this shape";
        }

        node Concat {
            input ...parts: Tensor;
            input axis: int;
            let first = parts[0].shape;
            let along = axisOf(axis, first.length);
            require hasAxes(first.length, [axis]) else "The tensors have no such axis";
            require bool::and(
                ...[
                    for part in parts => withSize(part.shape, along, 1) == withSize(first, along, 1)
                ]
            ) else "The shapes differ on another axis";
            let values = match [for part in parts => part.values] {
                list(List) as all => if along == 0 { list::concat(...all) } else { null },
                _ => null,
            };
            output y = Tensor {
                shape: withSize(
                    first,
                    along,
                    number::add(...[for part in parts => part.shape[axis]]),
                ),
                values,
            };
        }

        node Split {
            input x: Tensor;
            input split: list(uint) via valuesOf = [];
            input axis: int = 0;
            /// Without sizes, the parts are equal, but the last may be smaller.
            input num_outputs: int(1..) = 1;
            let size = x.shape[axis];
            let step = ceil(size / num_outputs);
            let sizes = if split == [] {
                [for at in list::range(num_outputs) => min(step, size - at * step) & uint]
            } else {
                split
            };
            require hasAxes(x.shape.length, [axis]) else "The tensor has no such axis";
            require split == [] or number::add(...split) == size else "The sizes do not add up";
            output ...parts = [for size in sizes => sized(withSize(x.shape, axis, size))];
        }

        node Gather {
            input x: Tensor;
            input indices: Tensor;
            input axis: int = 0;
            let along = axisOf(axis, x.shape.length) & uint;
            require hasAxes(x.shape.length, [axis]) else "The tensor has no such axis";
            require indices.values == null
                or bool::and(
                    ...[
                        for index in indices.values => -x.shape[axis] <= index
                            and index < x.shape[axis]
                    ]
                ) else "An index is out of range";
            let values = if x.values != null and indices.values != null and x.shape.length == 1 {
                [for index in indices.values => x.values[index]]
            } else {
                null
            };
            let shape = [
                ...list::slice(x.shape, 0, along),
                ...indices.shape,
                ...list::slice(x.shape, along + 1, inf),
            ];
            output y = Tensor { shape, values } else "An index is out of range";
        }

        node Slice {
            input x: Tensor;
            input starts: list(int) via valuesOf;
            input ends: list(int) via valuesOf;
            input axes: list(int) via valuesOf = [];
            input steps: list(int) via valuesOf = [];
            let rank = x.shape.length;
            let cut = if axes == [] { list::range(starts.length) } else { axes };
            require hasAxes(rank, cut) else "The tensor has no such axis";
            require starts.length == cut.length and ends.length == cut.length
                else "Each axis needs a start and an end";
            require areDistinct(rank, cut) else "An axis is sliced twice";
            require steps == []
                or (steps.length == cut.length and bool::and(...[for step in steps => step != 0]))
                else "Each axis needs a step other than 0";
            let stretches = [
                for axis in list::range(rank) => match mentions(cut, axis, rank) {
                    [] => Stretch { first: 0, step: 1, count: x.shape[axis] },
                    _ as at => stretchOf(
                        x.shape[axis],
                        starts[at[0]],
                        ends[at[0]],
                        entry(steps, at[0], 1),
                    ),
                }
            ];
            let values = if x.values != null and rank == 1 {
                let taken = stretches[0];
                [for at in list::range(taken.count) => x.values[taken.first + at * taken.step]]
            } else {
                null
            };
            output y = Tensor { shape: [for taken in stretches => taken.count], values };
        }

        node Shape {
            input x: Tensor;
            input start: int = 0;
            input end: int | null;
            let rank = x.shape.length;
            let taken = stretchOf(rank, start, if end == null { rank } else { end }, 1);
            output y = Tensor {
                shape: [taken.count],
                values: list::slice(x.shape, taken.first, taken.count),
            };
        }

        node ConstantOfShape {
            input shape: Sizes via valuesOf;
            input value: Tensor | null;
            output y = sized(shape);
        }

        node Constant {
            input value: Tensor | null;
            input value_int: int | null;
            input value_ints: list(int) | null;
            output y = if value != null {
                value
            } else if value_int != null {
                Tensor { shape: [], values: [value_int] }
            } else if value_ints != null {
                Tensor { shape: [value_ints.length], values: value_ints }
            } else {
                never
            } else "It has no value";
        }
    }
}
