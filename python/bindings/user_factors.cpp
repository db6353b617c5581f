#include <nanobind/stl/string.h>

#include "conversions.h"

namespace haltere {
namespace {

using Numbers = std::vector<double>;

VecX VectorOf(const Numbers& numbers) {
  return Eigen::Map<const VecX>(numbers.data(), std::ssize(numbers));
}
Numbers NumbersOf(const MatX& matrix) { return {matrix.data(), matrix.data() + matrix.size()}; }

// The package keeps the functions themselves, where Python's collector sees their references.
class PythonFactor {
 public:
  PythonFactor(nb::object table, int number) : table_(std::move(table)), number_(number) {}
  PythonFactor(const PythonFactor&) = delete;
  PythonFactor& operator=(const PythonFactor&) = delete;
  ~PythonFactor() {
    const nb::gil_scoped_acquire locked;
    const nb::error_scope pending_error;
    // It fails if the table has gone first, with the whole odometry.
    Py_XDECREF(PyObject_CallMethod(table_.ptr(), "release", "i", number_));
    PyErr_Clear();
    table_.reset();
  }

  /// The table's method gives the count of rows, and the numbers column by column.
  MatX Call(const char* method, const FactorArguments& x) const {
    const nb::gil_scoped_acquire locked;
    nb::list states;
    nb::list variables;
    for (const NavState& state : x.states) states.append(nb::cast(ToTuple(state)));
    for (const UserVector& variable : x.variables) variables.append(nb::cast(NumbersOf(variable)));
    try {
      const auto [rows, numbers] =
          nb::cast<std::tuple<int, Numbers>>(table_.attr(method)(number_, states, variables));
      return VectorOf(numbers).reshaped(rows, rows > 0 ? std::ssize(numbers) / rows : 1);
    } catch (const nb::python_error& error) {
      throw InputError(error.what());
    }
  }

 private:
  nb::object table_;
  int number_;
};

int AddVariableTo(Odometry& odometry, const std::string& name, const Numbers& value,
                  const Numbers& sigma, const Numbers& random_walk, int kind, bool in_world,
                  double correlation_time_s) {
  const nb::gil_scoped_release unlocked;
  return odometry
      .AddVariable({name, VectorOf(value), VectorOf(sigma), VectorOf(random_walk),
                    static_cast<VariableKind>(kind), in_world, correlation_time_s})
      .index;
}

void AddFactorTo(Odometry& odometry, const std::string& name, const std::vector<TimeNs>& t_ns,
                 const std::vector<int>& variables, std::tuple<int, double> loss, nb::object table,
                 int number, bool has_jacobian) {
  const auto python = std::make_shared<const PythonFactor>(std::move(table), number);
  UserFactor factor{
      .name = name,
      .t_ns = t_ns,
      .loss = {static_cast<RobustLoss::Kind>(std::get<0>(loss)), std::get<1>(loss)},
      .residual = [python](const FactorArguments& x) { return VecX(python->Call("residual", x)); }};
  if (has_jacobian)
    factor.jacobian = [python](const FactorArguments& x) { return python->Call("jacobian", x); };
  for (const int index : variables) factor.variables.push_back({index});
  const nb::gil_scoped_release unlocked;
  odometry.AddFactor(std::move(factor));
}

std::tuple<Numbers, Numbers> ValueIn(const Odometry& odometry, int variable) {
  const nb::gil_scoped_release unlocked;
  const auto [value, covariance] = odometry.Value({variable});
  return {NumbersOf(value), NumbersOf(covariance)};
}

}  // namespace

void BindUserFactors(nb::module_& module) {
  module.def("add_variable", AddVariableTo);
  module.def("add_factor", AddFactorTo);
  module.def("value", ValueIn);
}

}  // namespace haltere
