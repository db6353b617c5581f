haltere_folder_library(PUBLIC Eigen3::Eigen PRIVATE fmt::fmt)
# Otherwise -march=native on one side of the library's interface would change a Pose's layout.
target_compile_definitions(haltere_core PUBLIC EIGEN_MAX_STATIC_ALIGN_BYTES=16)
# Otherwise Eigen splits its long sums by the size of the processor's caches.
target_compile_definitions(haltere_core PUBLIC EIGEN_NO_CPUID)
