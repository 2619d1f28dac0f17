#pragma once

namespace Stroma::detail {

/// The least eigenvalue of the Laplacian is about this over the domain's diameter squared: 23 on a
/// disk, and less where some walls are insulated. So diffusion to the walls acts like a reaction of
/// so many times ν/diameter².
inline constexpr double leastEigenvalue = 20;

}  // namespace Stroma::detail
