#pragma once

#include <string>

#include "simulation/review/review.hpp"

namespace runrecon::inline pages {

/// A review as one HTML file.
std::string review_report(const Review& review, const std::string& command);

}  // namespace runrecon::inline pages
