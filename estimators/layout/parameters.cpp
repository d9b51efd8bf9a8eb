#include "estimators/layout/parameters.hpp"

#include "datasets/sheet.hpp"
#include "support/text.hpp"

namespace runrecon::inline layout {

std::string ParameterName::text() const {
  return std::string(family) + "[" + (label.empty() ? std::to_string(year) : label) + "]";
}

bool ParameterName::matches(std::string_view pattern) const {
  return glob_match(pattern, family) || glob_match(pattern, text()) ||
         glob_match(pattern, ParameterName{family, column_key(label), year}.text());
}

int Parameters::add(ParameterName name, double lowest, double highest) {
  names.push_back(std::move(name));
  lower.push_back(lowest);
  upper.push_back(highest);
  informed.push_back(1);
  return size() - 1;
}

}  // namespace runrecon::inline layout
