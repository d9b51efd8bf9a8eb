#pragma once

#include <string>

#include "support/table.hpp"

namespace runrecon::inline pages {

/// For the document that `compare_with_record` returns.
std::string realism_report(const Document& realism, const std::string& command);

}  // namespace runrecon::inline pages
