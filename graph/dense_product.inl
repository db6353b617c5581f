// Highway compiles this file once for each instruction set, so it has no include guard.
#include <cstddef>

#include <hwy/highway.h>

#ifndef HALTERE_PRODUCT_OPERANDS
#define HALTERE_PRODUCT_OPERANDS
namespace haltere {

/// Column-major c (rows x cols), a (rows x depth) and b (cols x depth).
struct ProductOperands {
  double* c;
  const double* a;
  const double* b;
  std::ptrdiff_t c_stride, a_stride, b_stride;
  std::ptrdiff_t rows, cols, depth;
  bool lower;  ///< What lies above the diagonal may be skipped.
};

}  // namespace haltere
#endif

HWY_BEFORE_NAMESPACE();
namespace haltere::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Works down `Cols` columns in tiles of `Vectors` vectors, kept in registers. Returns the first row
// that no whole tile covered.
template <int Cols, int Vectors, typename Tag>
HWY_INLINE std::ptrdiff_t SubtractTiles(Tag tag, const ProductOperands& in, std::ptrdiff_t row,
                                        std::ptrdiff_t col) {
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(tag));
  for (; row + Vectors * lanes <= in.rows; row += Vectors * lanes) {
    const auto c_at = [&](int tile) {
      return in.c + (col + tile / Vectors) * in.c_stride + row + tile % Vectors * lanes;
    };
    hn::Vec<Tag> sums[Cols * Vectors];  // NOLINT(modernize-avoid-c-arrays): aligned vector types
#pragma GCC unroll 16
    for (int tile = 0; tile < Cols * Vectors; ++tile) sums[tile] = hn::LoadU(tag, c_at(tile));
    const double* a = in.a + row;
    const double* b = in.b + col;
    for (std::ptrdiff_t k = 0; k < in.depth; ++k, a += in.a_stride, b += in.b_stride) {
#pragma GCC unroll 16
      for (int tile = 0; tile < Cols * Vectors; ++tile) {
        sums[tile] = hn::NegMulAdd(hn::LoadU(tag, a + tile % Vectors * lanes),
                                   hn::Set(tag, b[tile / Vectors]), sums[tile]);
      }
    }
#pragma GCC unroll 16
    for (int tile = 0; tile < Cols * Vectors; ++tile) hn::StoreU(sums[tile], tag, c_at(tile));
  }
  return row;
}

template <int Cols>
HWY_INLINE void SubtractColumns(const ProductOperands& in, std::ptrdiff_t col) {
  std::ptrdiff_t row = in.lower ? col : 0;
  row = SubtractTiles<Cols, 3>(hn::ScalableTag<double>(), in, row, col);
  row = SubtractTiles<Cols, 1>(hn::ScalableTag<double>(), in, row, col);
  row = SubtractTiles<Cols, 1>(hn::CappedTag<double, 2>(), in, row, col);
  SubtractTiles<Cols, 1>(hn::CappedTag<double, 1>(), in, row, col);
}

static void SubtractColumnMajorProduct(const ProductOperands& in) {
  std::ptrdiff_t col = 0;
  for (; col + 3 <= in.cols; col += 3) SubtractColumns<3>(in, col);
  for (; col < in.cols; ++col) SubtractColumns<1>(in, col);
}

}  // namespace haltere::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
