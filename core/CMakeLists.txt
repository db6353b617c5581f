haltere_folder_library(PUBLIC Eigen3::Eigen PRIVATE fmt::fmt)
# Otherwise -march=native on one side of the library's interface would change a Pose's layout.
target_compile_definitions(haltere_core PUBLIC EIGEN_MAX_STATIC_ALIGN_BYTES=16)
