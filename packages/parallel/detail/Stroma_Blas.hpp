#pragma once

namespace Stroma::detail {

/// To be called before a library that uses the BLAS. OpenBLAS maps a buffer at its first large
/// product, and tries for ever if the address space has no room. This makes it take the buffer now,
/// or throws std::bad_alloc.
void reserveBlasBuffer();

}  // namespace Stroma::detail
