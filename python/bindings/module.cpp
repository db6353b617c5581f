#include "haltere/core/errors.h"

#include "bindings.h"

// NOLINTNEXTLINE(performance-unnecessary-value-param): the macro writes the signature.
NB_MODULE(_core, module) {
  const nanobind::exception<haltere::InputError> input_error(module, "InputError",
                                                             PyExc_ValueError);
  // Messages quote the user's files, which need not be UTF-8.
  nanobind::register_exception_translator(
      [](const std::exception_ptr& thrown, void* type) {
        try {
          std::rethrow_exception(thrown);
        } catch (const haltere::InputError& error) {
          PyErr_Format(static_cast<PyObject*>(type), "%s", error.what());
        }
      },
      input_error.ptr());
  module.attr("version") = HALTERE_VERSION;
  haltere::BindStreaming(module);
  haltere::BindUserFactors(module);
  haltere::BindCommands(module);
}
