"""Small work arrays on the stack, for kernels that may not allocate.

The size is a constant. The array lives until its function returns, so never return it.
"""

from typing import Any

import numba
import numpy as np
from numba.core import cgutils, types
from numba.extending import intrinsic
from numba.np.arrayobj import make_array, populate_array


def _on_stack(element: Any) -> Any:
    if numba.config.DISABLE_JIT:
        return lambda size: np.empty(size, element.name)

    def typed(typing_context: Any, size: Any) -> Any:
        if not isinstance(size, types.IntegerLiteral):
            return None
        array_type = types.Array(element, 1, "C")

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            data = cgutils.alloca_once(builder, context.get_data_type(element), size=size.literal_value)
            array = make_array(array_type)(context, builder)
            count, width = (context.get_constant(types.intp, n) for n in (size.literal_value, element.bitwidth // 8))
            populate_array(array, data=data, shape=[count], strides=[width], itemsize=width, meminfo=None)
            return array._getvalue()

        return array_type(size), generate

    return intrinsic(prefer_literal=True)(typed)


stack_floats = _on_stack(types.float64)
stack_ints = _on_stack(types.int64)
