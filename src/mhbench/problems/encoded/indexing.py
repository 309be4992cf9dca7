"""A numba compiler that tests an array's indices at less cost, and is otherwise the usual one.

numba first adds the length to a negative index, and then tests both ends. Each read waits for that
sum, and objectives are often chains of reads, as in `free[machine[job, step[job]]]`. Here one
unsigned comparison passes an ordinary index, and the rest is in a branch that is seldom taken.
"""

from typing import Any

from numba import types
from numba.core import cgutils, compiler, compiler_machinery, lowering, typed_passes
from numba.np import arrayobj

_SCALARS = types.Number, types.Boolean


class _Lower(lowering.Lower):  # type: ignore[misc]
    def lower_getitem(self, result: Any, expr: Any, array: Any, index: Any, signature: Any) -> Any:
        if not self._is_element(array, index):
            return super().lower_getitem(result, expr, array, index, signature)
        kind = self.typeof(array.name)
        item = arrayobj.load_item(self.context, self.builder, kind, self._address(array, index))
        return self.context.cast(self.builder, item, kind.dtype, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        kind, given = self.typeof(array.name), self.typeof(value.name)
        if not self._is_element(array, index) or not isinstance(given, _SCALARS):
            return super().lower_setitem(array, index, value, signature)
        item = self.context.cast(self.builder, self.loadvar(value.name), given, kind.dtype)
        arrayobj.store_item(self.context, self.builder, kind, item, self._address(array, index))
        return None

    def _is_element(self, array: Any, index: Any) -> bool:
        """Whether this is a tested access to one number, by integers that fit in a signed word."""
        kind, parts = self.typeof(array.name), _parts(self.typeof(index.name))
        return (
            self.context.enable_boundscheck
            and type(kind) is types.Array
            and isinstance(kind.dtype, _SCALARS)
            and len(parts) == kind.ndim
            and all(isinstance(x, types.Integer) and x.maxval <= types.intp.maxval for x in parts)
        )

    def _address(self, array: Any, index: Any) -> Any:
        context, builder = self.context, self.builder
        kind, index_kind = self.typeof(array.name), self.typeof(index.name)
        view = context.make_array(kind)(context, builder, self.loadvar(array.name))
        loaded, many = self.loadvar(index.name), isinstance(index_kind, types.BaseTuple)
        given = cgutils.unpack_tuple(builder, loaded) if many else [loaded]
        lengths = cgutils.unpack_tuple(builder, view.shape)
        places = [
            self._place(context.cast(builder, value, part, types.intp), length)
            for value, part, length in zip(given, _parts(index_kind), lengths, strict=True)
        ]
        return cgutils.get_item_pointer(context, builder, kind, view, places)

    def _place(self, index: Any, length: Any) -> Any:
        """The index, counted from the start. One out of range raises numba's own IndexError."""
        builder = self.builder
        place = cgutils.alloca_once_value(builder, index)
        with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", index, length)):
            negative = builder.icmp_signed("<", index, index.type(0))
            builder.store(builder.select(negative, builder.add(index, length), index), place)
            cgutils.do_boundscheck(self.context, builder, builder.load(place), length)
        return builder.load(place)


def _parts(index_kind: Any) -> list[Any]:
    return list(index_kind) if isinstance(index_kind, types.BaseTuple) else [index_kind]


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "mhbench_lowering"
    lowering_class = _Lower


class Compiler(compiler.Compiler):  # type: ignore[misc]
    """For numba's `pipeline_class`."""

    def define_pipelines(self) -> list[Any]:
        [pipeline] = super().define_pipelines()
        place = [step for step, _ in pipeline.passes].index(typed_passes.NativeLowering)
        pipeline.passes[place] = _Lowering, "lowering, with a quick test of indices"
        pipeline.finalize()
        return [pipeline]
