//! Tensors, and the arithmetic on their shapes.

navi::navi! {
    /// Tensors, and the arithmetic on shapes that several operators share.
    pub mod tensor {
        /// The size along each axis.
        let Sizes = list(uint);
        /// A distance along each axis.
        let Steps = list(int(1..));
        /// How a window is padded. With `"NOTSET"`, the pads are given.
        let Padding = "NOTSET" | "VALID" | "SAME_UPPER" | "SAME_LOWER";

        /// Networks compute shapes as small integer tensors, so those carry their values.
        struct Tensor { shape: Sizes, values: list(int) | null }

        /// A batch of images, sounds or volumes: its count, its channels, and then its extents.
        let Batch = Tensor { shape: List { length: int(3..) } };

        /// A tensor whose values do not matter.
        def sized(shape: Sizes) = Tensor { shape, values: null };

        /// The values of a tensor that carries them.
        def valuesOf(x: Tensor { values: list(int) }) = x.values;

        /// An entry of an attribute that may be left out.
        def entry(items: list(int), at: uint, otherwise: int) {
            if at < items.length { items[at] } else { otherwise }
        }

        /// A negative axis counts from the end.
        def axisOf(axis: int, rank: uint) = if axis < 0 { axis + rank } else { axis };

        /// Whether a tensor of this rank has all these axes.
        def hasAxes(rank: uint, axes: list(int)) {
            bool::and(...[for axis in axes => -rank <= axis and axis < rank])
        }

        /// The positions at which `axes` names an axis.
        def mentions(axes: list(int), axis: int, rank: uint) {
            [for at in list::range(axes.length) if axisOf(axes[at], rank) == axis => at]
        }

        def areDistinct(rank: uint, axes: list(int)) {
            bool::and(...[for axis in axes => mentions(axes, axisOf(axis, rank), rank).length == 1])
        }

        /// A shape with another size along one axis.
        def withSize(shape: Sizes, axis: int, size: uint) {
            let along = axisOf(axis, shape.length);
            [for at in list::range(shape.length) => if at == along { size } else { shape[at] }]
        }

        /// The size that lies `back` axes before the last. Missing axes have the size 1.
        def fromEnd(shape: Sizes, back: uint) = if back < shape.length {
            shape[-1 - back]
        } else {
            1
        };

        /// The common size of two that broadcast. That is the larger, unless one is 0.
        def stretched(a: uint, b: uint) = max(a, b) * min(a, b, 1);

        /// Whether one shape broadcasts to another without changing it.
        def stretchesTo(from: Sizes, to: Sizes) {
            from.length <= to.length
                and bool::and(
                    ...[
                        for back in list::range(from.length) => fromEnd(from, back) == 1
                            or fromEnd(from, back) == fromEnd(to, back)
                    ]
                )
        }

        /// Shapes are aligned at their ends, and a size of 1 stretches to any other.
        def broadcast(a: Sizes, b: Sizes): Sizes {
            let rank = max(a.length, b.length);
            [
                for at in list::range(rank) => {
                    let back = (rank - 1 - at) & uint;
                    stretched(fromEnd(a, back), fromEnd(b, back))
                }
            ]
        }

        def canBroadcast(a: Sizes, b: Sizes) {
            bool::and(
                ...[
                    for back in list::range(min(a.length, b.length)) => {
                        let left = a[-1 - back];
                        let right = b[-1 - back];
                        left == right or left == 1 or right == 1
                    }
                ]
            )
        }

        /// The values of two vectors or scalars, side by side.
        def pairs(a: Tensor, b: Tensor): list([int, int]) | null {
            if a.values != null and b.values != null and max(a.shape.length, b.shape.length) <= 1 {
                [
                    for at in list::range(stretched(a.values.length, b.values.length)) => [
                        a.values[min(at, a.values.length - 1)],
                        b.values[min(at, b.values.length - 1)],
                    ]
                ]
            } else {
                null
            }
        }

        /// Whether each attribute is left out, or has an entry for each extent of a kernel.
        def suitsKernel(
            extents: uint,
            strides: Steps,
            pads: list(uint),
            dilations: Steps,
            padding: Padding,
        ) {
            (strides == [] or strides.length == extents)
                and (dilations == [] or dilations.length == extents)
                and (
                    pads == []
                        or (
                            pads.length == 2 * extents
                                and (padding == "NOTSET" or number::add(...pads) == 0)
                        )
                )
        }

        /// How often a kernel fits along each extent of a batch.
        def windows(
            shape: Sizes,
            kernel: Steps,
            strides: Steps,
            pads: list(uint),
            dilations: Steps,
            padding: Padding,
            roundsUp: 0 | 1,
        ): Sizes {
            [
                for at in list::range(kernel.length) => {
                    let stride = entry(strides, at, 1);
                    let lastStart = shape[at + 2] + entry(pads, at, 0) - 1;
                    let reach = (kernel[at] - 1) * entry(dilations, at, 1);
                    let room = lastStart + entry(pads, at + kernel.length, 0) - reach;
                    let steps = if padding == "SAME_UPPER" or padding == "SAME_LOWER" {
                        floor(lastStart / stride)
                    } else if roundsUp == 0 {
                        floor(room / stride)
                    } else {
                        min(ceil(room / stride), floor(lastStart / stride))
                    };
                    (steps + 1) & int(1..)
                }
            ]
        }

        /// Which items of an axis a slice takes.
        struct Stretch { first: int, step: int, count: uint }

        def stretchOf(size: uint, start: int, end: int, step: int): Stretch {
            let shift = if step < 0 { 1 } else { 0 };
            let first = min(max(axisOf(start, size), 0), size - shift);
            let limit = min(max(axisOf(end, size), -shift), size - shift);
            Stretch { first, step, count: max(ceil((limit - first) / step), 0) & uint }
        }

        /// An input of a network.
        node Source {
            input x: Tensor;
            output y = x;
        }

        /// Shows a shape.
        node SizesOf {
            input x: Tensor;
            output sizes = x.shape;
        }
    }
}
