#pragma once

#include <memory>

#include "haltere/factors/bundle/bundle.h"

namespace haltere {

inline TypedKey<Vec3> PointKey(int index) { return {{index, 'l'}}; }

/// Gives a bundle's landmarks to a graph as plain variables and factors, one per residual.
class LandmarkExpander {
 public:
  /// The bundle must outlive the factors, which one thread at a time may evaluate.
  explicit LandmarkExpander(const Bundle& bundle);

  /// The variable is the landmark's AnchoredPoint::parameters.
  void Add(Key key, const Landmark& landmark, Graph& graph) const;

 private:
  class Cameras;
  class ObservationFactor;

  const Bundle& bundle_;
  std::shared_ptr<Cameras> cameras_;
};

}  // namespace haltere
